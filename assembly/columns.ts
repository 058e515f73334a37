// Turning records into columns. A column's spans are a start and a length for each row, and a null has no start.

import { copy, HEADER_BYTES, isTombstone, itemAt, keyLength, recordEnd, TOUCHED_RECORDS, touch } from './records';

const SPAN_BYTES: usize = 8;
const MAX_SAFE_INTEGER: i64 = 9007199254740991;

let anyDeleted = false;

/**
 * Finds the key and the fields of each record, stopping once they pass `limitBytes`, and returns how many records
 * that took. `spans` has room for `count` keys and then for as many of each field. A missing field is null.
 */
export function locateFields(
  records: usize,
  count: i32,
  fieldCount: i32,
  spans: usize,
  deleted: usize,
  limitBytes: usize,
): i32 {
  const stride = <usize>count * SPAN_BYTES;
  let totalBytes: usize = 0;
  let row = 0;
  anyDeleted = false;
  for (; row < count && totalBytes < limitBytes; row++) {
    if (row % TOUCHED_RECORDS === 0) touch(records, row, min(row + TOUCHED_RECORDS, count));
    const record = itemAt(records, row);
    const end = recordEnd(record);
    let span = spans + <usize>row * SPAN_BYTES;
    let at = record + HEADER_BYTES + keyLength(record);
    store<u32>(span, record + HEADER_BYTES);
    store<u32>(span, keyLength(record), 4);
    store<u8>(deleted + <usize>row, isTombstone(record));
    if (isTombstone(record)) anyDeleted = true;
    for (let field = 0; field < fieldCount; field++) {
      let tag: usize = 0;
      for (let shift: usize = 0; at < end; shift += 7) {
        const byte = <usize>load<u8>(at++);
        tag |= (byte & 0x7f) << shift;
        if (byte < 0x80) break;
      }
      const length = max<usize>(tag, 1) - 1;
      span += stride;
      store<u32>(span, select<usize>(0, at, tag === 0));
      store<u32>(span, length, 4);
      at += length;
    }
    totalBytes += end - record;
  }
  return row;
}

/** Whether the last `locateFields` met a tombstone. */
export function hasTombstones(): bool {
  return anyDeleted;
}

/** Copies a column's values end to end, and lists their `count + 1` bounds. Returns whether any is null. */
export function packBytes(spans: usize, count: i32, nulls: usize, bounds: usize, target: usize): bool {
  let hasNulls = false;
  let at = target;
  store<u32>(bounds, at);
  for (let row: usize = 0; row < <usize>count; row++) {
    const start = <usize>load<u32>(spans + row * SPAN_BYTES);
    store<u8>(nulls + row, start === 0);
    if (start === 0) hasNulls = true;
    at = copy(start, load<u32>(spans + row * SPAN_BYTES, 4), at);
    store<u32>(bounds + row * 4, at, 4);
  }
  return hasNulls;
}

/** Copies a column of integers or floats as they are. Returns whether any is null. */
export function packWords(spans: usize, count: i32, nulls: usize, target: usize): bool {
  let hasNulls = false;
  for (let row: usize = 0; row < <usize>count; row++) {
    const start = <usize>load<u32>(spans + row * SPAN_BYTES);
    store<u8>(nulls + row, start === 0);
    if (start === 0) hasNulls = true;
    store<i64>(target + row * 8, start === 0 ? 0 : load<i64>(start));
  }
  return hasNulls;
}

/** Turns 64-bit integers into doubles where they lie, if every one is safe. Returns whether it did. */
export function narrowIntegers(values: usize, count: i32): bool {
  const end = values + <usize>count * 8;
  for (let at = values; at < end; at += 8) {
    if (load<i64>(at) > MAX_SAFE_INTEGER || load<i64>(at) < -MAX_SAFE_INTEGER) return false;
  }
  for (let at = values; at < end; at += 8) store<f64>(at, <f64>load<i64>(at));
  return true;
}
