// Writes one part of a record from a field of text. The usual spellings are converted here, and any other by the host.

import { copy } from './records';
import { NULL_FIELD } from './split';
import { decimals, LEFT, mayBeGrouped, powerOfTen, readBoolean, readDecimal, readInteger } from './values/numbers';
import { readDate, readMoment, readTimestamp } from './values/times';

/** Writes a slot's value at `out`, and returns the address after it, or 0 to leave the row. */
declare function convert(slot: i32, start: usize, end: usize, out: usize, row: i32): usize;

/** As in src/ingest/kernels/kernels.ts. */
const TEXT = 1;
const INTEGER = 2;
const SCALED = 3;
const DOUBLE = 4;
const REAL = 5;
const BOOLEAN = 6;
const DATE = 7;
const TIMESTAMP = 8;
const MOMENT = 9;
const MOMENT_OR_UTC = 10;

const NULLABLE = 1;
const NULL_IF_ABSENT = 2;
const IS_KEY = 4;
const TAKES_POINTS = 8;
/** Set here, once the host has been shown a number with a point that is surely decimal, or one that may not be. */
const SHOWED_POINT = 16;
const SHOWED_GROUPED_POINT = 32;

export const ABSENT_FIELD: usize = 1;

/** A slot's column, kind, flags, scale and limit. */
const SLOT_BYTES: usize = 16;
const MAX_EXACT_DOUBLE: i64 = 1 << 53;
const MAX_SCALED_DIGITS: usize = 18;
const MINUS: u8 = 0x2d;

let slots: usize = 0;

/** `space` needs 16 bytes for each slot. */
export function placeSlots(space: usize): void {
  slots = space;
}

/** `limit` is the most bytes of text that surely fit, or the least magnitude of a stored integer that may not. */
export function defineSlot(slot: i32, column: i32, kind: i32, flags: i32, scale: i32, limit: f64): void {
  const at = slots + <usize>slot * SLOT_BYTES;
  store<i32>(at, column);
  store<u8>(at, kind, 4);
  store<u8>(at, flags, 5);
  store<u16>(at, scale, 6);
  store<i64>(at, <i64>limit, 8);
}

export function columnOf(slot: i32): i32 {
  return load<i32>(slots + <usize>slot * SLOT_BYTES);
}

/** Returns the address after the value, or 0 to leave the row. */
export function writeSlot(slot: i32, start: usize, end: usize, out: usize, row: i32): usize {
  const definition = slots + <usize>slot * SLOT_BYTES;
  const flags = <i32>load<u8>(definition, 5);
  if (start <= ABSENT_FIELD) {
    if ((flags & (start === NULL_FIELD ? NULLABLE : NULL_IF_ABSENT)) === 0) return convert(slot, start, end, out, row);
    store<u8>(out, 0);
    return out + 1;
  }
  if (load<u8>(definition, 4) === TEXT && <i64>(end - start) <= load<i64>(definition, 8)) {
    return inline.always(writeText(start, end - start, out, (flags & IS_KEY) !== 0));
  }
  return writeTyped(slot, start, end, out, row);
}

function writeTyped(slot: i32, start: usize, end: usize, out: usize, row: i32): usize {
  const definition = slots + <usize>slot * SLOT_BYTES;
  const kind = <i32>load<u8>(definition, 4);
  const flags = <i32>load<u8>(definition, 5);
  let value = inline.always(readValue(kind, start, end));
  if (value === LEFT) return convert(slot, start, end, out, row);
  if (kind >= SCALED && kind <= REAL && decimals > 0) {
    // The host learns a file's decimal mark from the first number of each sort.
    const showed = mayBeGrouped ? SHOWED_GROUPED_POINT : SHOWED_POINT;
    if ((flags & showed) === 0) {
      const after = convert(slot, start, end, out, row);
      if (after !== 0 && (flags & TAKES_POINTS) !== 0) store<u8>(definition, flags | showed, 5);
      return after;
    }
  }
  if (kind === DOUBLE || kind === REAL) {
    if (abs(value) > MAX_EXACT_DOUBLE || (flags & IS_KEY) !== 0) return convert(slot, start, end, out, row);
    // The quotient of two exact doubles is correctly rounded.
    const size = <f64>abs(value) / <f64>powerOfTen(decimals);
    const float = load<u8>(start) === MINUS ? -size : size;
    return writeWord(reinterpret<i64>(kind === REAL ? <f64>(<f32>float) : float), out);
  }
  if (kind === SCALED) {
    const missing = <i32>load<u16>(definition, 6) - decimals;
    const fits = missing >= 0 && end - start + <usize>missing <= MAX_SCALED_DIGITS;
    value = fits ? value * powerOfTen(missing) : LEFT;
  }
  if (abs(value) >= load<i64>(definition, 8)) return convert(slot, start, end, out, row);
  return (flags & IS_KEY) !== 0 ? writeIntegerKey(value, out) : writeWord(value, out);
}

function readValue(kind: i32, start: usize, end: usize): i64 {
  switch (kind) {
    case INTEGER:
      return inline.always(readInteger(start, end));
    case SCALED:
    case DOUBLE:
    case REAL:
      return readDecimal(start, end);
    case BOOLEAN:
      return readBoolean(start, end);
    case DATE:
      return readDate(start, end);
    case TIMESTAMP:
      return readTimestamp(start, end);
    case MOMENT:
      return readMoment(start, end);
    case MOMENT_OR_UTC: {
      const moment = readMoment(start, end);
      return moment === LEFT ? readTimestamp(start, end) : moment;
    }
    default:
      return LEFT;
  }
}

function writeWord(bits: i64, out: usize): usize {
  store<u8>(out, 9);
  store<i64>(out, bits, 1);
  return out + 9;
}

function writeText(start: usize, length: usize, out: usize, isKey: bool): usize {
  if (isKey) {
    store<u8>(copy(start, length, out), 0);
    return out + length + 1;
  }
  let at = out;
  let rest = length + 1;
  for (; rest >= 0x80; rest >>= 7) store<u8>(at++, rest | 0x80);
  store<u8>(at, rest);
  return copy(start, length, at + 1);
}

/** As src/types/key-encoding.ts does. */
function writeIntegerKey(value: i64, out: usize): usize {
  const count = (71 - <i32>clz(value ^ (value >> 63))) >> 3;
  store<u8>(out, value < 0 ? 0x7f - count : 0x80 + count);
  store<i64>(out, bswap(value << (<i64>(64 - 8 * count))), 1);
  return out + 1 + <usize>count;
}
