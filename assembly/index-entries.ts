// Makes the entries of an index on ascending text, as src/engine/write/record-encoder.ts does for any index.

import { copy, HEADER_BYTES, itemAt, MAX_KEY_BYTES, ORIGIN_BYTES, setItem } from './records';

/** A column is five words: what to add to its offsets, its starts, its ends, its nulls or 0, and a null's mark or -1. */
const COLUMN_BYTES: usize = 20;
const NOT_NULL_MARK: u8 = 1;

let outCursor: usize = 0;

/**
 * Writes entries with no origin for the rows `from` to `to - 1`, and lists their records. `columns` has the indexed
 * ones and then the row's key. It stops on passing `outLimit`, or before a key that is too long, and returns the row.
 */
export function writeIndexEntries(
  columns: usize,
  indexedCount: i32,
  from: i32,
  to: i32,
  out: usize,
  outLimit: usize,
  records: usize,
): i32 {
  const rowKeys = columns + <usize>indexedCount * COLUMN_BYTES;
  let entry = out;
  let row = from;
  for (; row < to && entry < outLimit; row++) {
    const record = entry + ORIGIN_BYTES;
    const keyLimit = record + HEADER_BYTES + MAX_KEY_BYTES;
    let at = record + HEADER_BYTES;
    for (let column = columns; column <= rowKeys && at <= keyLimit; column += COLUMN_BYTES) {
      const nulls = itemAt(column, 3);
      const nullMark = <i32>itemAt(column, 4);
      const isNull = nulls !== 0 && load<u8>(nulls + <usize>row) !== 0;
      if (nullMark >= 0) store<u8>(at++, isNull ? <u8>nullMark : NOT_NULL_MARK);
      if (isNull) continue;
      const start = itemAt(itemAt(column, 1), row);
      at = copy(itemAt(column, 0) + start, min(itemAt(itemAt(column, 2), row) - start, MAX_KEY_BYTES + 1), at);
      if (column < rowKeys) store<u8>(at++, 0);
    }
    if (at >= keyLimit) break;
    store<u32>(entry, 0);
    store<u16>(record, at - record - HEADER_BYTES);
    store<u32>(record, 0, 2);
    setItem(records, row - from, record);
    entry = at;
  }
  outCursor = entry;
  return row;
}

/** Where the last `writeIndexEntries` stopped. */
export function indexEntriesEnd(): usize {
  return outCursor;
}
