// Makes the entries of an index on ascending text, as src/engine/write/record-encoder.ts does for any index.

import { copy, HEADER_BYTES, MAX_KEY_BYTES, ORIGIN_BYTES, setItem } from './records';
import { COLUMN_BYTES, isNullAt, lengthAt, startAt, tagOf } from './staged';

const NOT_NULL_MARK: u8 = 1;

let outCursor: usize = 0;

/**
 * Writes entries with no origin for the rows `from` to `to - 1`, and lists their records. `columns` has the indexed
 * ones, each tagged with its null's mark or -1, and then the row's key.
 * It stops on passing `outLimit`, or before a key that is too long, and returns the row.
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
      const nullMark = tagOf(column);
      const isNull = isNullAt(column, row);
      if (nullMark >= 0) store<u8>(at++, isNull ? <u8>nullMark : NOT_NULL_MARK);
      if (isNull) continue;
      at = copy(startAt(column, row), min(lengthAt(column, row), MAX_KEY_BYTES + 1), at);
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
