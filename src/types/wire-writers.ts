import { writeBinary } from './binary-output.js';
import type { ByteWriter } from './byte-writer.js';
import { type DataType, isIntegerType, storageClassOf } from './data-type.js';
import { writePlainDate, writePlainTimestamp, writeScaledInteger } from './digits-output.js';
import type { FormatSettings } from './format-settings.js';
import { formatText } from './text-output.js';
import type { Value } from './value.js';
import { type BytesVector, type Vector, valueAt } from './vector.js';

/** Appends a value that is not null, with no length before it. */
export type ValueWriter = (out: ByteWriter, value: Value, settings: FormatSettings) => void;
/** The same for a row of a vector. */
export type RowWriter = (out: ByteWriter, vector: Vector, row: number, settings: FormatSettings) => void;
export type WireFormat = 'text' | 'binary';

/** Appends the text of a stored safe integer, or returns false to leave the value to `formatText`. */
type DigitsWriter = (out: ByteWriter, stored: number, settings: FormatSettings) => boolean;

/** Whether both wire forms are the stored bytes, so that a caller may copy them itself. */
export function isSentAsStored({ kind }: DataType): boolean {
  return kind === 'text' || kind === 'varchar' || kind === 'name' || kind === 'unknown';
}

export function valueWriter(type: DataType, format: WireFormat): ValueWriter {
  if (isSentAsStored(type)) return (out, value) => out.utf8(value as string);
  if (format === 'binary') return (out, value) => writeBinary(out, type, value);
  const writeDigits = digitsWriter(type);
  return (out, value, settings) => {
    if (typeof value !== 'number' || !writeDigits?.(out, value, settings)) out.utf8(formatText(type, value, settings));
  };
}

export function rowWriter(type: DataType, format: WireFormat): RowWriter {
  const isPrinted = format === 'text' && type.kind === 'numeric' && storageClassOf(type) === 'bytes';
  if (isSentAsStored(type) || isPrinted || (format === 'binary' && type.kind === 'bytea')) return copyRow;
  const writeValue = valueWriter(type, format);
  const writeDigits = format === 'text' ? digitsWriter(type) : undefined;
  return (out, vector, row, settings) => {
    if (vector.kind === 'number' && writeDigits?.(out, vector.values[row], settings)) return;
    writeValue(out, valueAt(type, vector, row), settings);
  };
}

function copyRow(out: ByteWriter, vector: Vector, row: number): void {
  const { view, starts, ends } = vector as BytesVector;
  out.copy(view, starts[row], ends[row]);
}

function digitsWriter(type: DataType): DigitsWriter | undefined {
  if (isIntegerType(type) || type.kind === 'numeric') {
    const scale = type.kind === 'numeric' ? (type.scale ?? 0) : 0;
    return (out, stored) => {
      writeScaledInteger(out, stored, scale);
      return true;
    };
  }
  if (type.kind === 'date') return writePlainDate;
  if (type.kind !== 'timestamp' && type.kind !== 'timestamptz') return undefined;
  const hasZone = type.kind === 'timestamptz';
  return (out, stored, { timeZone }) => {
    if (hasZone && timeZone !== 'UTC') return false;
    writePlainTimestamp(out, stored);
    if (hasZone) out.utf8('+00');
    return true;
  };
}
