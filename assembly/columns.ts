// Turning records into columns.

import { copy, HEADER_BYTES, isTombstone, itemAt, keyLength, recordEnd, TOUCHED_RECORDS, touch } from './records';
import { lengthOf, SPAN_BYTES, setSpan, startOf } from './spans';

const MAX_SAFE_INTEGER: i64 = 9007199254740991;

let anyDeleted = false;
let locatedLength: usize = 0;

/**
 * Finds the key and the fields of each record, stopping once their bytes reach `limitBytes`, and returns how many
 * records that took. The keys' spans are first, and each field's are `stride` bytes on. A missing field is null.
 */
export function locateFields(
  records: usize,
  count: i32,
  fieldCount: i32,
  spans: usize,
  stride: usize,
  deleted: usize,
  limitBytes: usize,
): i32 {
  let totalBytes: usize = 0;
  let row = 0;
  anyDeleted = false;
  for (; row < count && totalBytes < limitBytes; row++) {
    if ((row & (TOUCHED_RECORDS - 1)) === 0) touch(records, row, min(row + TOUCHED_RECORDS, count));
    const record = itemAt(records, row);
    const end = recordEnd(record);
    let span = spans + <usize>row * SPAN_BYTES;
    let at = record + HEADER_BYTES + keyLength(record);
    setSpan(span, 0, record + HEADER_BYTES, keyLength(record));
    totalBytes += keyLength(record);
    store<u8>(deleted + <usize>row, isTombstone(record));
    if (isTombstone(record)) anyDeleted = true;
    for (let field = 0; field < fieldCount; field++) {
      let tag: usize = at < end ? load<u8>(at++) : 0;
      for (let shift: usize = 7; tag >> shift !== 0; shift += 7) {
        tag = (tag ^ (1 << shift)) | ((<usize>load<u8>(at++)) << shift);
      }
      span += stride;
      if (tag === 0) {
        setSpan(span, 0, 0, 0);
        continue;
      }
      setSpan(span, 0, at, tag - 1);
      at += tag - 1;
      totalBytes += tag - 1;
    }
  }
  locatedLength = totalBytes;
  return row;
}

/** The bytes of the keys and values that the last `locateFields` found. */
export function locatedBytes(): usize {
  return locatedLength;
}

/** Whether the last `locateFields` met a tombstone. */
export function hasTombstones(): bool {
  return anyDeleted;
}

/** Copies a column's values end to end, and points its spans at the copies. Returns the address after them. */
export function moveValues(spans: usize, count: i32, target: usize): usize {
  let at = target;
  for (let row = 0; row < count; row++) {
    const start = startOf(spans, row);
    if (start === 0) continue;
    setSpan(spans, row, at, lengthOf(spans, row));
    at = copy(start, lengthOf(spans, row), at);
  }
  return at;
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
