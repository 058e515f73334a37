// Moving the entries of runs out of memory, and finding them again.

import { copy, HEADER_BYTES, itemAt, ORIGIN_BYTES, recordEnd, setItem, TOUCHED_RECORDS, touch } from './records';

let gatheredLength: usize = 0;

/** Copies the entries of some records end to end, as many as fit. Returns the number of the first that did not. */
export function gather(records: usize, from: i32, to: i32, target: usize, capacityBytes: usize): i32 {
  let at = target;
  let i = from;
  for (; i < to; i++) {
    if ((i - from) % TOUCHED_RECORDS === 0) touch(records, i, min(i + TOUCHED_RECORDS, to));
    const entry = itemAt(records, i) - ORIGIN_BYTES;
    const length = recordEnd(entry + ORIGIN_BYTES) - entry;
    if (at + length > target + capacityBytes) break;
    at = copy(entry, length, at);
  }
  gatheredLength = at - target;
  return i;
}

/** Of the last `gather`. */
export function gatheredBytes(): usize {
  return gatheredLength;
}

/**
 * Lists the records of the whole entries in a range, or else of the one that starts it, and adds `originBase` to
 * their origins. Returns their number.
 */
export function listRecords(start: usize, end: usize, records: usize, limit: i32, originBase: u32): i32 {
  let count = 0;
  for (let entry = start; count < limit && entry + ORIGIN_BYTES + HEADER_BYTES <= end; count++) {
    const next = recordEnd(entry + ORIGIN_BYTES);
    if (next > end && count > 0) break;
    const origin = load<u32>(entry);
    // A line beyond the range of the field goes without a number.
    if (origin !== 0) store<u32>(entry, origin + originBase < origin ? 0 : origin + originBase);
    setItem(records, count, entry + ORIGIN_BYTES);
    entry = next;
  }
  return count;
}
