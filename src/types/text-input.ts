import type { DataType } from './data-type.js';
import type { FormatSettings } from './format-settings.js';
import type { Value } from './value.js';

/** Reads PostgreSQL's text form, and fits the value to the type as an assignment does. */
export declare function parseText(type: DataType, text: string, settings: FormatSettings): Value;
