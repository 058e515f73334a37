// Records as src/storage/record.ts lays them out, and entries as src/ingest/sort/run.ts does.

export const ORIGIN_BYTES: usize = 4;
export const HEADER_BYTES: usize = 6;
export const MAX_KEY_BYTES: usize = 8192;

/** How many records `touch` should be given at a time. */
export const TOUCHED_RECORDS = 32;

export function keyLength(record: usize): usize {
  return load<u16>(record);
}

export function isTombstone(record: usize): bool {
  return load<i32>(record, 2) < 0;
}

export function recordEnd(record: usize): usize {
  return record + HEADER_BYTES + keyLength(record) + <usize>max(load<i32>(record, 2), 0);
}

export function itemAt(list: usize, i: i32): usize {
  return load<u32>(list + ((<usize>i) << 2));
}

export function setItem(list: usize, i: i32, value: usize): void {
  store<u32>(list + ((<usize>i) << 2), value);
}

/** Returns the address after the copy. */
export function copy(source: usize, length: usize, target: usize): usize {
  v128.store(target, v128.load(source));
  for (let i: usize = 16; i < length; i += 16) v128.store(target + i, v128.load(source + i));
  return target + length;
}

/** The number of leading bytes, at most `limit`, that two ranges share. */
export function sharedLength(a: usize, b: usize, limit: usize): usize {
  for (let i: usize = 0; i < limit; i += 16) {
    const unequal = i8x16.bitmask(i8x16.ne(v128.load(a + i), v128.load(b + i)));
    if (unequal !== 0) return min(i + <usize>ctz(unequal), limit);
  }
  return limit;
}

/**
 * Brings some scattered records into the cache. WebAssembly has no prefetch, but a loop that does nothing else
 * lets the processor wait for all of their misses at once. The store keeps the loads from being optimised away.
 */
export function touch(records: usize, from: i32, to: i32): void {
  let sum = 0;
  for (let i = from; i < to; i++) {
    const record = itemAt(records, i);
    sum += <i32>load<u8>(record - ORIGIN_BYTES) + <i32>load<u8>(record, 40) + <i32>load<u8>(record, 84);
  }
  store<i32>(0, sum);
}
