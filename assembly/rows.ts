// Makes entries straight from plain rows of text. A row with anything amiss is left to the host whole, so that it
// alone words the errors.

import { HEADER_BYTES, itemAt, MAX_KEY_BYTES, ORIGIN_BYTES, setItem, sharedLength } from './records';
import { ABSENT_FIELD, columnOf, placeSlots, writeSlot } from './slots';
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

/** Slots are the key's parts and then the fields. */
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
  placeSlots(names + <usize>columns * 8);
  columnCount = columns;
  keySlotCount = keySlots;
  slotCount = allSlots;
  fieldColumns = fields;
  fieldCount = count;
  hasPairs = false;
  clearSpans();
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
    const span = spans + <usize>columnOf(slot) * 8;
    at = inline.always(writeSlot(slot, itemAt(span, 0), itemAt(span, 1), at, row));
    if (at === 0) return 0;
    if (slot < keySlotCount) keyEnd = at;
  }
  store<u16>(record, keyEnd - key);
  store<u32>(record, at - keyEnd, 2);
  return keyEnd - key > MAX_KEY_BYTES ? 0 : at;
}
