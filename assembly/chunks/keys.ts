// What a block holds about its keys.

import { sharedLength } from '../records';
import { lengthOf, startOf } from '../spans';
import { STRINGS } from './format';
import { hashBytes } from './hash';
import { survey, writeStringTable } from './strings';

const BLOOM_BITS_PER_KEY = 10;

/** As src/storage/block/bloom-filter.ts probes it. Returns the address after it. */
export function writeBloomFilter(spans: usize, count: i32, out: usize): usize {
  const cellCount = <u32>(count * BLOOM_BITS_PER_KEY + 63) >> 6;
  memory.fill(out, 0, 8 * cellCount);
  for (let row = 0; row < count; row++) {
    const hash = hashBytes(startOf(spans, row), lengthOf(spans, row));
    const cell = out + 8 * (((hash >> 16) * cellCount) >> 16);
    const product = hash * 0x9e3779b1;
    const bits = product ^ (product >> 16);
    store<u64>(cell, load<u64>(cell) | <u64>threeBits(bits) | ((<u64>threeBits(bits >> 15)) << 32));
  }
  return out + 8 * cellCount;
}

function threeBits(bits: u32): u32 {
  return (1 << bits) | (1 << (bits >> 5)) | (1 << (bits >> 10));
}

/** Keys are distinct and never null, so they are always a plain table. Returns the address after it. */
export function writeKeyChunk(spans: usize, count: i32, scratch: usize, out: usize): usize {
  store<u8>(out, STRINGS);
  store<u8>(out, 0, 1);
  survey(spans, count);
  return writeStringTable(spans, count, scratch, out + 2);
}

/** Whether each key sorts after the one before it. */
export function keysRise(spans: usize, count: i32): bool {
  for (let row = 1; row < count; row++) {
    const before = startOf(spans, row - 1);
    const key = startOf(spans, row);
    const limit = min(lengthOf(spans, row - 1), lengthOf(spans, row));
    const shared = sharedLength(before, key, limit);
    if (shared === limit ? lengthOf(spans, row) === limit : load<u8>(before + shared) > load<u8>(key + shared)) {
      return false;
    }
  }
  return true;
}
