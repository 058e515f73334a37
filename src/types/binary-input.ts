// Reads the forms that binary-output.ts describes.

import { NUMERIC_NEGATIVE } from './binary-output.js';
import { type DataType, isTextType } from './data-type.js';
import { checkDate, checkTimestamp, isFiniteDate, isFiniteTimestamp } from './datetime/calendar.js';
import { Interval } from './datetime/interval.js';
import { Decimal } from './decimal.js';
import { fitValue } from './fit.js';
import { poll } from './interrupts.js';
import { checkArrayLength, multidimensionalArray } from './list-text.js';
import { nonFiniteNumeric, roundDecimal, tenTo } from './numbers/decimal-math.js';
import type { Integer } from './numbers/integer.js';
import { objectReference } from './object-reference.js';
import { notSupported, SqlError, SqlState } from './sql-error.js';
import { typeName } from './type-names.js';
import { typeFromOid, typeLength } from './type-oids.js';
import { decodeUtf8 } from './utf8.js';
import { narrowInteger, type Value } from './value.js';

const NUMERIC_HEADER_BYTES = 8;
const NUMERIC_NAN = 0xc000;
const MAX_NUMERIC_SCALE = 0x3fff;
const ARRAY_HEADER_BYTES = 12;
const ARRAY_DIMENSION_BYTES = 8;

/** Reads PostgreSQL's binary form, and fits the value to the type. The result shares no memory with `bytes`. */
export function parseBinary(type: DataType, bytes: Buffer, start: number, end: number): Value {
  return fitValue(type, parseUnfitted(type, bytes, start, end));
}

function malformed(type: DataType): SqlError {
  return new SqlError(SqlState.invalidBinaryRepresentation, `incorrect binary data format for type ${typeName(type)}`);
}

function parseUnfitted(type: DataType, bytes: Buffer, start: number, end: number): Value {
  if (type.kind === 'char' && end - start === 1 && bytes[start] === 0) return '';
  if (isTextType(type) || type.kind === 'unknown') return decodeUtf8(bytes, start, end);
  const length = typeLength(type);
  if (length > 0 && end - start !== length) throw malformed(type);
  switch (type.kind) {
    case 'boolean':
      return bytes[start] !== 0;
    case 'smallint':
      return bytes.readInt16BE(start);
    case 'integer':
      return bytes.readInt32BE(start);
    case 'bigint':
      return readInt64(bytes, start);
    case 'oid':
      return bytes.readUInt32BE(start);
    case 'real':
      return bytes.readFloatBE(start);
    case 'double':
      return bytes.readDoubleBE(start);
    case 'numeric':
      return readNumeric(type, bytes.subarray(start, end));
    case 'bytea':
      return Buffer.from(bytes.subarray(start, end));
    case 'date': {
      const days = bytes.readInt32BE(start);
      return isFiniteDate(days) ? checkDate(days) : days;
    }
    case 'timestamp':
    case 'timestamptz': {
      const timestamp = readInt64(bytes, start);
      return isFiniteTimestamp(timestamp) ? checkTimestamp(timestamp) : timestamp;
    }
    case 'interval':
      return new Interval(bytes.readInt32BE(start + 12), bytes.readInt32BE(start + 8), bytes.readBigInt64BE(start));
    case 'array':
      return readArray(type, bytes.subarray(start, end));
    case 'record':
      throw notSupported('input of a record');
    default:
      return objectReference(bytes.readUInt32BE(start));
  }
}

function readInt64(bytes: Buffer, at: number): Integer {
  const value = bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
  return Number.isSafeInteger(value) ? value : narrowInteger(bytes.readBigInt64BE(at));
}

function readNumeric(type: DataType, bytes: Buffer): Decimal {
  if (bytes.length < NUMERIC_HEADER_BYTES) throw malformed(type);
  const [count, sign, scale] = [0, 4, 6].map((at) => bytes.readUInt16BE(at));
  if (sign >= NUMERIC_NAN) throw nonFiniteNumeric();
  const isValid = bytes.length === NUMERIC_HEADER_BYTES + 2 * count && (sign === 0 || sign === NUMERIC_NEGATIVE);
  if (!isValid || scale > MAX_NUMERIC_SCALE) throw malformed(type);
  let digits = sign === 0 ? '0' : '-0';
  for (let at = NUMERIC_HEADER_BYTES; at < bytes.length; at += 2) {
    const group = bytes.readUInt16BE(at);
    if (group > 9999) throw malformed(type);
    digits += String(group).padStart(4, '0');
  }
  const zeros = 4 * (bytes.readInt16BE(2) + 1 - count);
  const exact = zeros >= 0 ? new Decimal(BigInt(digits) * tenTo(zeros), 0) : new Decimal(BigInt(digits), -zeros);
  return roundDecimal(exact, scale, 'towardZero');
}

function readArray(type: Extract<DataType, { kind: 'array' }>, bytes: Buffer): Value[] {
  if (bytes.length < ARRAY_HEADER_BYTES) throw malformed(type);
  const dimensions = bytes.readUInt32BE(0);
  if (dimensions > 1) throw multidimensionalArray();
  const sent = typeFromOid(bytes.readUInt32BE(8));
  const isExpected = sent?.kind === type.element.kind || (sent && isTextType(sent) && isTextType(type.element));
  let at = ARRAY_HEADER_BYTES + dimensions * ARRAY_DIMENSION_BYTES;
  if (!isExpected || at > bytes.length) throw malformed(type);
  const items: Value[] = [];
  for (let left = dimensions === 0 ? 0 : bytes.readUInt32BE(ARRAY_HEADER_BYTES); left > 0; left--) {
    if (at + 4 > bytes.length) throw malformed(type);
    const length = bytes.readInt32BE(at);
    const start = at + 4;
    at = start + Math.max(length, 0);
    if (length < -1 || at > bytes.length) throw malformed(type);
    poll(at - start + 1);
    checkArrayLength(items.push(length < 0 ? null : parseUnfitted(type.element, bytes, start, at)));
  }
  if (at !== bytes.length) throw malformed(type);
  return items;
}
