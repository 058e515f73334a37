import type { ByteWriter } from './byte-writer.js';
import type { DataType } from './data-type.js';
import type { FormatSettings } from './format-settings.js';
import type { Value } from './value.js';
import type { Vector } from './vector.js';

/** Appends a value that is not null, with no length before it. */
export type ValueWriter = (out: ByteWriter, value: Value, settings: FormatSettings) => void;
/** The same for a row of a vector. */
export type RowWriter = (out: ByteWriter, vector: Vector, row: number, settings: FormatSettings) => void;
export type WireFormat = 'text' | 'binary';

export declare function valueWriter(type: DataType, format: WireFormat): ValueWriter;
export declare function rowWriter(type: DataType, format: WireFormat): RowWriter;
/** Whether both wire forms are the stored bytes, so that a caller may copy them itself. */
export declare function isSentAsStored(type: DataType): boolean;
