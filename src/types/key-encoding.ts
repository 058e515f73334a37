// Keys are encoded so that byte order is SQL order. A key is its parts end to end, and no part is a
// prefix of another, so the encoding of a key's leading columns is a prefix of the whole key's.
//
//   integer  0x80 + n, then n big-endian bytes; a negative number has 0x7f - n and its low n bytes
//   float    the 8 big-endian bytes with the sign flipped, or all of them if negative; NaN is largest
//   text     the UTF-8 bytes, then 0x00 (text cannot hold a zero byte)
//   bytea    the bytes with 0x00 and 0x01 as 01 01 and 01 02, then 0x00
//   decimal  0x80 for zero; else 0x81, the exponent as an integer, the significant digits in ASCII and
//            0x00; a negative number has 0x7f and the rest inverted
//
// A nullable part starts with 0x00 (null, sorting first), 0x01 (a value) or 0x02 (null, sorting last).
// A descending part has the bytes of its value inverted.

import type { ByteWriter } from './byte-writer.js';
import { memoryOf } from './bytes.js';
import { type DataType, storageClassOf } from './data-type.js';
import { Decimal } from './decimal.js';
import { narrowInteger, type StoredValue } from './value.js';
import { isNullAt, type Vector } from './vector.js';

export type KeyEncoding = 'integer' | 'float' | 'text' | 'bytea' | 'decimal';

/** How one column of a key is encoded. Plain data. */
export interface KeyPart {
  readonly encoding: KeyEncoding;
  readonly descending: boolean;
  /** Where nulls sort, whatever the direction. `never` is for a column that has none, and saves a byte. */
  readonly nulls: 'never' | 'first' | 'last';
}

export const NOT_NULL_MARK = 1;
const TWO_TO_32 = 2 ** 32;

export function keyEncodingOf(type: DataType): KeyEncoding {
  const storageClass = storageClassOf(type);
  if (storageClass !== 'bytes') return storageClass;
  if (type.kind === 'numeric') return 'decimal';
  return type.kind === 'bytea' ? 'bytea' : 'text';
}

/** Whether equal values of the two types have equal keys, so that a join may compare their bytes. */
export function haveSameKeys(a: DataType, b: DataType): boolean {
  if (a.kind === 'array' && b.kind === 'array') return haveSameKeys(a.element, b.element);
  const scaleOf = (type: DataType): number => (type.kind === 'numeric' ? (type.scale ?? 0) : 0);
  const encoding = keyEncodingOf(a);
  return encoding === keyEncodingOf(b) && (encoding !== 'integer' || scaleOf(a) === scaleOf(b));
}

/** Whether a value can be read back from its key. Equal keys lose the difference of 1.0 and 1.00, or 0 and -0. */
export function isDecodable(encoding: KeyEncoding): boolean {
  return encoding === 'integer' || encoding === 'text';
}

export function writeKeyPart(out: ByteWriter, part: KeyPart, value: StoredValue): void {
  if (!writeNullMark(out, part, value === null)) return;
  const start = out.length;
  if (typeof value === 'number' || typeof value === 'bigint') {
    writeNumber(out, part.encoding, value);
  } else if (typeof value === 'string' && part.encoding === 'text') {
    out.utf8(value);
    out.uint8(0);
  } else {
    const { bytes, view } = memoryOf(typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array));
    writeBytes(out, part.encoding, view, 0, bytes.length);
  }
  if (part.descending) invertFrom(out, start);
}

/** As `writeKeyPart`, for a row of a vector. */
export function writeKeyPartAt(out: ByteWriter, part: KeyPart, vector: Vector, row: number): void {
  if (!writeNullMark(out, part, isNullAt(vector, row))) return;
  const start = out.length;
  if (vector.kind === 'bytes') writeBytes(out, part.encoding, vector.view, vector.starts[row], vector.ends[row]);
  else writeNumber(out, part.encoding, vector.values[row]);
  if (part.descending) invertFrom(out, start);
}

/** Returns whether a value must follow. */
function writeNullMark(out: ByteWriter, part: KeyPart, isNull: boolean): boolean {
  if (part.nulls === 'never') {
    if (isNull) throw new TypeError('a null was given for a key part that has none');
    return true;
  }
  out.uint8(isNull ? (part.nulls === 'first' ? 0 : 2) : NOT_NULL_MARK);
  return !isNull;
}

function writeNumber(out: ByteWriter, encoding: KeyEncoding, value: number | bigint): void {
  if (encoding === 'float') writeFloatKey(out, value as number);
  else if (typeof value === 'number') writeIntegerKey(out, value);
  else writeInt64Key(out, Number(value >> 32n), Number(BigInt.asUintN(32, value)));
}

function writeBytes(out: ByteWriter, encoding: KeyEncoding, view: DataView, start: number, end: number): void {
  if (encoding === 'decimal') {
    const text = Buffer.from(view.buffer, view.byteOffset + start, end - start).toString('latin1');
    writeDecimalKey(out, Decimal.fromPlainText(text));
    return;
  }
  if (encoding === 'text') {
    out.copy(view, start, end);
  } else {
    for (let i = start; i < end; i++) {
      const byte = view.getUint8(i);
      if (byte <= 1) out.uint8(1);
      out.uint8(byte <= 1 ? byte + 1 : byte);
    }
  }
  out.uint8(0);
}

/** `value` must be a safe integer. */
export function writeIntegerKey(out: ByteWriter, value: number): void {
  writeInt64Key(out, Math.floor(value / TWO_TO_32), value >>> 0);
}

/** The same encoding from the signed high and the low 32 bits, so that no BigInt is needed. */
export function writeInt64Key(out: ByteWriter, high: number, low: number): void {
  const sign = high >> 31;
  const bits = (high ^ sign) === 0 ? 32 - Math.clz32(low ^ sign) : 64 - Math.clz32(high ^ sign);
  const count = (bits + 7) >> 3;
  out.reserve(9);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = sign === 0 ? 0x80 + count : 0x7f - count;
  for (let i = count - 1; i >= 0; i--) bytes[at++] = i >= 4 ? high >> (8 * (i - 4)) : low >>> (8 * i);
  out.length = at;
}

function writeFloatKey(out: ByteWriter, value: number): void {
  out.reserve(8);
  const start = out.length;
  out.length += 8;
  if (Number.isNaN(value)) {
    out.bytes.fill(0xff, start, out.length);
    return;
  }
  out.view.setFloat64(start, value === 0 ? 0 : value);
  if (value < 0) invertFrom(out, start);
  else out.bytes[start] ^= 0x80;
}

function writeDecimalKey(out: ByteWriter, { unscaled, scale }: Decimal): void {
  const negative = unscaled < 0n;
  out.uint8(unscaled === 0n ? 0x80 : negative ? 0x7f : 0x81);
  if (unscaled === 0n) return;
  const start = out.length;
  const digits = (negative ? -unscaled : unscaled).toString();
  let significant = digits.length;
  while (digits[significant - 1] === '0') significant--;
  writeIntegerKey(out, digits.length - scale);
  out.utf8(digits.slice(0, significant));
  out.uint8(0);
  if (negative) invertFrom(out, start);
}

function invertFrom({ bytes, length }: ByteWriter, start: number): void {
  for (let i = start; i < length; i++) bytes[i] ^= 0xff;
}

/** The offset just after the part that starts at `at`. */
export function skipKeyPart(bytes: Uint8Array, at: number, part: KeyPart): number {
  let next = at;
  if (part.nulls !== 'never' && bytes[next++] !== NOT_NULL_MARK) return next;
  const mask = part.descending ? 0xff : 0;
  switch (part.encoding) {
    case 'integer':
      return next + integerKeyLength(bytes[next] ^ mask);
    case 'float':
      return next + 8;
    case 'decimal': {
      const sign = bytes[next++] ^ mask;
      if (sign === 0x80) return next;
      const digitMask = sign === 0x7f ? mask ^ 0xff : mask;
      return skipPast(bytes, next + integerKeyLength(bytes[next] ^ digitMask), digitMask);
    }
    default:
      return skipPast(bytes, next, mask);
  }
}

function skipPast(bytes: Uint8Array, at: number, terminator: number): number {
  let next = at;
  while (next < bytes.length && bytes[next] !== terminator) next++;
  return next + 1;
}

function integerKeyLength(tag: number): number {
  return 1 + (tag >= 0x80 ? tag - 0x80 : 0x7f - tag);
}

/** Reads an integer part's value, which starts at `at`. `mask` is 0xff for a descending part, else 0. */
export function readIntegerKey(bytes: Uint8Array, at: number, mask: number): number | bigint {
  const tag = bytes[at] ^ mask;
  const end = at + integerKeyLength(tag);
  let value = tag >= 0x80 ? 0 : -1;
  for (let i = at + 1; i < end; i++) value = value * 256 + (bytes[i] ^ mask);
  // Seven bytes can pass 2^53, where the sum above is rounded. Just below it, it is exact.
  if (end - at <= 7 || Math.abs(value) < 2 ** 53 - 256) return value;
  let wide = tag >= 0x80 ? 0n : -1n;
  for (let i = at + 1; i < end; i++) wide = wide * 256n + BigInt(bytes[i] ^ mask);
  return narrowInteger(wide);
}
