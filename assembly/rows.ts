// Makes entries straight from plain rows of text. Text and plain integers are converted here, and anything else by
// the host. A row with anything amiss is left to the host whole, so that it alone words the errors.

import { copy, HEADER_BYTES, itemAt, MAX_KEY_BYTES, ORIGIN_BYTES, setItem, sharedLength } from './records';
import {
  fieldEnd,
  fieldStart,
  NULL_FIELD,
  passLineEnd,
  passSeparator,
  readField,
  readName,
  singleQuoted,
  startRow,
} from './split';

/** Writes a slot's value at `out`, and returns the address after it, or 0 to leave the row. */
declare function convert(slot: i32, start: usize, end: usize, out: usize, row: i32): usize;

/** As in src/ingest/kernels/kernels.ts. */
const TEXT = 1;
const INTEGER = 2;
const NULLABLE = 4;
const NULL_IF_ABSENT = 8;
const ABSENT_FIELD: usize = 1;

const SLOT_BYTES: usize = 16;
const MAX_PLAIN_DIGITS: usize = 18;
const MINUS: u8 = 0x2d;

/** The key's parts and then the fields: for each, its column, its flags and a limit. */
let slots: usize = 0;
let keySlotCount = 0;
let slotCount = 0;
/** For each column, the start and end of its value in the current row. */
let spans: usize = 0;
/** For each column, the start and length of its name. */
let names: usize = 0;
let columnCount = 0;
/** The columns of the leading fields, or -1 for a field that must be empty. Pairs follow if there are names. */
let fieldColumns: usize = 0;
let fieldCount = 0;
let hasPairs = false;

let textCursor: usize = 0;
let outCursor: usize = 0;
let singleQuotedTotal = 0;

/** `space` needs 16 bytes for each column and each slot. */
export function defineRows(space: usize, columns: i32, keySlots: i32, allSlots: i32, fields: usize, count: i32): void {
  spans = space;
  names = spans + <usize>columns * 8;
  slots = names + <usize>columns * 8;
  columnCount = columns;
  keySlotCount = keySlots;
  slotCount = allSlots;
  fieldColumns = fields;
  fieldCount = count;
  hasPairs = false;
  clearSpans();
}

/** `limit` is the most bytes of text that surely fit, or the least magnitude of an integer that may not. */
export function defineSlot(slot: i32, column: i32, flags: i32, limit: f64): void {
  const at = slots + <usize>slot * SLOT_BYTES;
  store<i32>(at, column);
  store<i32>(at, flags, 4);
  store<i64>(at, <i64>limit, 8);
}

/** For format V, which needs a name for every column. */
export function defineName(column: i32, start: usize, length: usize): void {
  setItem(names, 2 * column, start);
  setItem(names, 2 * column + 1, length);
  hasPairs = true;
}

/**
 * Turns rows into entries from `out` on, and lists their records. It stops at `rowLimit` rows, on passing `outLimit`,
 * or before a row that is not plain or that reaches `end`, where the text must have a zero. Returns their number.
 */
export function readRows(
  start: usize,
  end: usize,
  out: usize,
  outLimit: usize,
  records: usize,
  rowLimit: i32,
  line: u32,
): i32 {
  let at = start;
  let entry = out;
  let row = 0;
  singleQuotedTotal = 0;
  for (; row < rowLimit && entry < outLimit; row++) {
    const next = inline.always(splitRow(at));
    if (next === 0 || next >= end) break;
    const entryEnd = writeRecord(entry + ORIGIN_BYTES, row);
    if (entryEnd === 0) break;
    store<u32>(entry, line + <u32>row);
    setItem(records, row, entry + ORIGIN_BYTES);
    singleQuotedTotal += singleQuoted;
    entry = entryEnd;
    at = next;
  }
  textCursor = at;
  outCursor = entry;
  return row;
}

// Where the last `readRows` stopped, and what it met.

export function textEnd(): usize {
  return textCursor;
}

export function entriesEnd(): usize {
  return outCursor;
}

export function singleQuotedCount(): i32 {
  return singleQuotedTotal;
}

function clearSpans(): void {
  for (let column = 0; column < columnCount; column++) setItem(spans, 2 * column, ABSENT_FIELD);
}

function keepField(column: i32): void {
  setItem(spans, 2 * column, fieldStart);
  setItem(spans, 2 * column + 1, fieldEnd);
}

/** Returns the address of the next row, or 0. */
function splitRow(start: usize): usize {
  let at = start;
  startRow();
  if (hasPairs) clearSpans();
  for (let field = 0; field < fieldCount; field++) {
    if (field > 0) at = passSeparator(at);
    if (at !== 0) at = inline.always(readField(at));
    if (at === 0) return 0;
    const column = <i32>itemAt(fieldColumns, field);
    if (column >= 0) keepField(column);
    else if (fieldStart !== NULL_FIELD) return 0;
  }
  if (hasPairs) at = splitPairs(at, fieldCount === 0 ? at : passSeparator(at));
  return at === 0 ? 0 : passLineEnd(at);
}

/** Returns the address after the last pair, or 0. */
function splitPairs(keyEnd: usize, firstPair: usize): usize {
  let at = keyEnd;
  for (let pair = firstPair, column = -1; pair !== 0; pair = passSeparator(at)) {
    const value = readName(pair);
    column = value === 0 ? -1 : findColumn(pair, value - 1 - pair, column);
    if (column < 0 || itemAt(spans, 2 * column) !== ABSENT_FIELD) return 0;
    at = readField(value);
    if (at === 0) return 0;
    keepField(column);
  }
  return at;
}

/** Searches from the column after the last, since pairs mostly come in the table's order. */
function findColumn(name: usize, length: usize, last: i32): i32 {
  for (let tried = 0, column = last; tried < columnCount; tried++) {
    column = column + 1 === columnCount ? 0 : column + 1;
    if (itemAt(names, 2 * column + 1) !== length) continue;
    if (sharedLength(name, itemAt(names, 2 * column), length) === length) return column;
  }
  return -1;
}

/** Returns the record's end, or 0. */
function writeRecord(record: usize, row: i32): usize {
  const key = record + HEADER_BYTES;
  let keyEnd = key;
  let at = key;
  for (let slot = 0; slot < slotCount; slot++) {
    at = inline.always(writeSlot(slot, at, row));
    if (at === 0) return 0;
    if (slot < keySlotCount) keyEnd = at;
  }
  store<u16>(record, keyEnd - key);
  store<u32>(record, at - keyEnd, 2);
  return keyEnd - key > MAX_KEY_BYTES ? 0 : at;
}

function writeSlot(slot: i32, out: usize, row: i32): usize {
  const definition = slots + <usize>slot * SLOT_BYTES;
  const column = load<i32>(definition);
  const flags = load<i32>(definition, 4);
  const start = itemAt(spans, 2 * column);
  const end = itemAt(spans, 2 * column + 1);
  if (start <= ABSENT_FIELD) {
    if ((flags & (start === NULL_FIELD ? NULLABLE : NULL_IF_ABSENT)) === 0) return convert(slot, start, end, out, row);
    store<u8>(out, 0);
    return out + 1;
  }
  const limit = load<i64>(definition, 8);
  if ((flags & TEXT) !== 0 && <i64>(end - start) <= limit)
    return inline.always(writeText(start, end - start, out, slot < keySlotCount));
  const value = (flags & INTEGER) === 0 ? limit : readInteger(start, end, limit);
  if (abs(value) >= limit) return convert(slot, start, end, out, row);
  if (slot < keySlotCount) return writeIntegerKey(value, out);
  store<u8>(out, 9);
  store<i64>(out, value, 1);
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

/** Gives `otherwise` for anything but digits with an optional minus. */
function readInteger(start: usize, end: usize, otherwise: i64): i64 {
  const first = load<u8>(start) === MINUS ? start + 1 : start;
  if (first >= end || end - first > MAX_PLAIN_DIGITS) return otherwise;
  let value: i64 = 0;
  for (let at = first; at < end; at++) {
    const digit = <u32>load<u8>(at) - 0x30;
    if (digit > 9) return otherwise;
    value = value * 10 + <i64>digit;
  }
  return first === start ? value : -value;
}

/** As src/types/key-encoding.ts does. */
function writeIntegerKey(value: i64, out: usize): usize {
  const count = (71 - <i32>clz(value ^ (value >> 63))) >> 3;
  store<u8>(out, value < 0 ? 0x7f - count : 0x80 + count);
  store<i64>(out, bswap(value << (<i64>(64 - 8 * count))), 1);
  return out + 1 + <usize>count;
}
