// The parts that chunks are made of, as src/storage/block/chunk-format.ts and packed.ts lay them out.

import { itemAt } from '../records';

export const NULLS: u8 = 0;
export const OFFSETS: u8 = 1;
export const DOUBLES: u8 = 2;
export const INT64S: u8 = 3;
export const STRINGS: u8 = 4;
export const DICTIONARY: u8 = 5;

export const MAX_BLOCK_ROWS: usize = 4096;
export const ANCHOR_INTERVAL = 16;

/** A wider value could straddle five bytes. */
const MAX_PARTIAL_WIDTH = 24;

export function widthFor(most: u32): i32 {
  const bits = 32 - <i32>clz(most);
  return bits > MAX_PARTIAL_WIDTH ? 32 : bits;
}

/** Writes a list of numbers, none above `most`, as a packed array. Returns the address after it. */
export function writePacked(values: usize, count: i32, most: u32, out: usize): usize {
  const width = widthFor(most);
  store<u8>(out, width);
  if (width === 0) return out + 1;
  // Storing the whole word each time, and stepping over only its full bytes, needs no branch.
  let at = out + 1;
  let pending: u64 = 0;
  let pendingBits = 0;
  for (let i = 0; i < count; i++) {
    pending |= (<u64>itemAt(values, i)) << (<u64>pendingBits);
    pendingBits += width;
    store<u64>(at, pending);
    at += <usize>(pendingBits >> 3);
    pending >>= <u64>(pendingBits & ~7);
    pendingBits &= 7;
  }
  if (pendingBits > 0) at++;
  store<u32>(at, 0);
  return at + 3;
}
