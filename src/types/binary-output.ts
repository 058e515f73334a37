// PostgreSQL's binary forms. Numbers are big-endian.
//
//   numeric   u16 group count, i16 weight of the first group, u16 sign, u16 scale, then groups of four digits as u16
//   interval  i64 microseconds, i32 days, i32 months
//   array     i32 dimensions, i32 has nulls, u32 item OID, i32 length and i32 lower bound for each dimension, items
//   record    i32 field count, then each field's u32 OID and item
//   item      i32 length or -1 for null, then the value

import type { ByteWriter } from './byte-writer.js';
import type { DataType } from './data-type.js';
import type { Interval } from './datetime/interval.js';
import type { Decimal } from './decimal.js';
import { magnitudeOf } from './numbers/decimal-math.js';
import type { Integer } from './numbers/integer.js';
import { referencedOid } from './object-reference.js';
import { typeOid } from './type-oids.js';
import type { Value } from './value.js';

export const NUMERIC_NEGATIVE = 0x4000;

/** Appends a value that is not null. */
export function writeBinary(out: ByteWriter, type: DataType, value: Value): void {
  switch (type.kind) {
    case 'boolean':
      out.uint8(value ? 1 : 0);
      break;
    case 'smallint':
      writeInt16(out, value as number);
      break;
    case 'integer':
    case 'oid':
    case 'date':
      writeInt32(out, value as number);
      break;
    case 'bigint':
    case 'timestamp':
    case 'timestamptz':
      writeInt64(out, value as Integer);
      break;
    case 'real':
      out.reserve(4);
      out.length = out.bytes.writeFloatBE(value as number, out.length);
      break;
    case 'double':
      out.reserve(8);
      out.view.setFloat64(out.length, value as number);
      out.length += 8;
      break;
    case 'numeric':
      writeNumeric(out, value as Decimal);
      break;
    case 'bytea':
      out.append(value as Uint8Array);
      break;
    case 'interval':
      writeInt64(out, (value as Interval).micros);
      writeInt32(out, (value as Interval).days);
      writeInt32(out, (value as Interval).months);
      break;
    case 'regclass':
    case 'regtype':
    case 'regnamespace':
    case 'regproc':
      writeInt32(out, referencedOid(value as string));
      break;
    case 'array':
      writeArray(out, type.element, value as readonly Value[], type.zeroBased ? 0 : 1);
      break;
    case 'record':
      writeInt32(out, type.fields.length);
      for (const [position, field] of type.fields.entries()) {
        writeInt32(out, typeOid(field.type));
        writeItem(out, field.type, (value as readonly Value[])[position]);
      }
      break;
    default:
      out.utf8(type.kind === 'char' && value === '' ? '\0' : (value as string));
  }
}

function writeInt16(out: ByteWriter, value: number): void {
  out.reserve(2);
  out.view.setInt16(out.length, value);
  out.length += 2;
}

function writeInt32(out: ByteWriter, value: number): void {
  out.reserve(4);
  out.view.setInt32(out.length, value);
  out.length += 4;
}

function writeInt64(out: ByteWriter, value: Integer): void {
  out.reserve(8);
  if (typeof value === 'bigint') {
    out.view.setBigInt64(out.length, value);
  } else {
    out.view.setInt32(out.length, Math.floor(value / 2 ** 32));
    out.view.setInt32(out.length + 4, value | 0);
  }
  out.length += 8;
}

function writeNumeric(out: ByteWriter, { unscaled, scale }: Decimal): void {
  const fractionGroups = Math.ceil(scale / 4);
  const digits = unscaled === 0n ? '' : magnitudeOf(unscaled).toString() + '0'.repeat(fractionGroups * 4 - scale);
  const groups: number[] = [];
  for (let end = digits.length % 4 || 4; end <= digits.length; end += 4) {
    groups.push(Number(digits.slice(Math.max(end - 4, 0), end)));
  }
  const weight = groups.length === 0 ? 0 : groups.length - fractionGroups - 1;
  while (groups.at(-1) === 0) groups.pop();
  for (const word of [groups.length, weight, unscaled < 0n ? NUMERIC_NEGATIVE : 0, scale]) writeInt16(out, word);
  for (const group of groups) writeInt16(out, group);
}

function writeArray(out: ByteWriter, element: DataType, items: readonly Value[], lowerBound: number): void {
  const dimension = items.length === 0 ? [] : [items.length, lowerBound];
  for (const word of [dimension.length / 2, Number(items.includes(null)), typeOid(element), ...dimension]) {
    writeInt32(out, word);
  }
  for (const item of items) writeItem(out, element, item);
}

function writeItem(out: ByteWriter, type: DataType, item: Value): void {
  writeInt32(out, -1);
  if (item === null) return;
  const start = out.length;
  writeBinary(out, type, item);
  out.view.setInt32(start - 4, out.length - start);
}
