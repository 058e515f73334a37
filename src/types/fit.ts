import type { DataType } from './data-type.js';
import type { Value } from './value.js';

/** Applies a type's range, length, precision and scale to a value of its kind, as an assignment does. */
export declare function fitValue(type: DataType, value: Value): Value;
