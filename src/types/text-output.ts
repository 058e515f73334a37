import type { DataType } from './data-type.js';
import type { FormatSettings } from './format-settings.js';
import type { Value } from './value.js';

/** PostgreSQL's text form of a value that is not null. */
export declare function formatText(type: DataType, value: Value, settings: FormatSettings): string;
