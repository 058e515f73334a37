// The numbers by which the block cache knows the parts of one segment.

import type { SegmentIndex } from './segment-index.js';

/** A block's Bloom filter. */
export function filterItem(block: number): number {
  return 2 * block;
}

/** All of a block but its filter, for lookups. */
export function rowsItem(block: number): number {
  return 2 * block + 1;
}

/** One chunk, for scans. */
export function chunkItem({ blockCount }: SegmentIndex, block: number, chunk: number): number {
  return (2 + chunk) * blockCount + block;
}
