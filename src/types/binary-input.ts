import type { DataType } from './data-type.js';
import type { Value } from './value.js';

/** Reads PostgreSQL's binary form, and fits the value to the type. The result shares no memory with `bytes`. */
export declare function parseBinary(type: DataType, bytes: Buffer, start: number, end: number): Value;
