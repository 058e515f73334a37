// A record is one row, or the deletion of one, as the log, the memtable and a sort hold it.
//
//   u16  key length
//   u32  value length, or 0xffffffff for a tombstone
//        the key, as in types/key-encoding.ts
//        the value: one field for each column that is not read from the key
//
// A field is a LEB128 number that is 0 for null and otherwise the length plus one, then that many
// bytes. Integers and floats take 8 little-endian bytes. A record may end early: the columns that
// it lacks were added after it was written.

import type { ByteWriter } from '../types/byte-writer.js';
import { copyBytes } from '../types/bytes.js';
import type { StorageClass } from '../types/data-type.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import type { StoredValue } from '../types/value.js';
import { isNullAt, type Vector } from '../types/vector.js';

export const RECORD_HEADER_BYTES = 6;
export const MAX_KEY_BYTES = 8192;
export const MAX_VALUE_BYTES = 32 * 2 ** 20;

const TOMBSTONE = -1;
const WORD_FIELD_TAG = 9;
const TWO_TO_32 = 2 ** 32;

/** Starts a record and returns its offset. Write the key, call `endKey`, write the fields, call `endRecord`. */
export function beginRecord(out: ByteWriter): number {
  out.reserve(RECORD_HEADER_BYTES);
  out.length += RECORD_HEADER_BYTES;
  return out.length - RECORD_HEADER_BYTES;
}

export function endKey(out: ByteWriter, record: number): void {
  const length = out.length - record - RECORD_HEADER_BYTES;
  if (length > MAX_KEY_BYTES) throw tooLarge('key', length, MAX_KEY_BYTES);
  out.view.setUint16(record, length, true);
}

export function endRecord(out: ByteWriter, record: number): void {
  const length = out.length - keyEnd(out.view, record);
  if (length > MAX_VALUE_BYTES) throw tooLarge('row', length, MAX_VALUE_BYTES);
  out.view.setInt32(record + 2, length, true);
}

/** As `endRecord`, for a row that is being read. The defaults of added columns may have taken it past the limit. */
export function endStoredRecord(out: ByteWriter, record: number): void {
  out.view.setInt32(record + 2, out.length - keyEnd(out.view, record), true);
}

/** Ends the key and the record, which deletes that key. */
export function endTombstone(out: ByteWriter, record: number): void {
  endKey(out, record);
  out.view.setInt32(record + 2, TOMBSTONE, true);
}

function tooLarge(what: string, sizeBytes: number, limitBytes: number): SqlError {
  return new SqlError(
    SqlState.programLimitExceeded,
    `a ${what} of ${sizeBytes} bytes exceeds the limit of ${limitBytes}`,
  );
}

export function keyStart(record: number): number {
  return record + RECORD_HEADER_BYTES;
}

/** Also where the value starts. */
export function keyEnd(view: DataView, record: number): number {
  return record + RECORD_HEADER_BYTES + view.getUint16(record, true);
}

export function recordEnd(view: DataView, record: number): number {
  return keyEnd(view, record) + Math.max(view.getInt32(record + 2, true), 0);
}

export function isTombstone(view: DataView, record: number): boolean {
  return view.getInt32(record + 2, true) === TOMBSTONE;
}

export function writeNullField(out: ByteWriter): void {
  out.uint8(0);
}

/** An integer from its high and low 32 bits. */
export function writeInt64Field(out: ByteWriter, high: number, low: number): void {
  out.reserve(9);
  const { view, length } = out;
  view.setUint8(length, WORD_FIELD_TAG);
  view.setInt32(length + 1, low, true);
  view.setInt32(length + 5, high, true);
  out.length = length + 9;
}

export function writeIntegerField(out: ByteWriter, value: number | bigint): void {
  if (typeof value === 'number') writeInt64Field(out, Math.floor(value / TWO_TO_32), value | 0);
  else writeInt64Field(out, Number(value >> 32n), Number(BigInt.asIntN(32, value)));
}

export function writeFloatField(out: ByteWriter, value: number): void {
  out.uint8(WORD_FIELD_TAG);
  out.float64(value);
}

export function writeBytesField(out: ByteWriter, source: DataView, start: number, end: number): void {
  writeFieldLength(out, end - start);
  out.length = copyBytes(source, start, end, out.view, out.length);
}

/** Also reserves room for the field's bytes. */
export function writeFieldLength(out: ByteWriter, length: number): void {
  out.reserve(length + 5);
  let rest = length + 1;
  for (; rest >= 0x80; rest >>>= 7) out.bytes[out.length++] = rest | 0x80;
  out.bytes[out.length++] = rest;
}

export function writeField(out: ByteWriter, storageClass: StorageClass, value: StoredValue): void {
  if (value === null) {
    writeNullField(out);
  } else if (typeof value === 'string') {
    writeFieldLength(out, Buffer.byteLength(value));
    out.utf8(value);
  } else if (typeof value === 'object') {
    writeFieldLength(out, value.length);
    out.append(value);
  } else if (storageClass === 'float') {
    writeFloatField(out, value as number);
  } else {
    writeIntegerField(out, value);
  }
}

/** As `writeField`, for a row of a vector. */
export function writeFieldAt(out: ByteWriter, storageClass: StorageClass, vector: Vector, row: number): void {
  if (isNullAt(vector, row)) writeNullField(out);
  else if (vector.kind === 'bytes') writeBytesField(out, vector.view, vector.starts[row], vector.ends[row]);
  else writeField(out, storageClass, vector.values[row]);
}
