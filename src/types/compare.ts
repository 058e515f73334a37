import type { DataType } from './data-type.js';
import type { Value } from './value.js';

/** Orders two values that are not null. */
export type Comparator = (a: Value, b: Value) => number;

export declare function comparatorOf(type: DataType): Comparator;
