// JavaScript has no prefetch. But in a loop that does nothing except read, the processor waits for a dozen cache misses
// at once, where a loop with real work in it waits for each in turn. On scattered reads that halves the time.

import type { Vector } from '../../../types/vector.js';

/** Written only so that the reads are not optimised away. */
const sink = new Int32Array(1);

/** Brings `slots[(hashes[i] << 1) & mask]` into the cache. */
export function prefetchSlots(slots: Int32Array, mask: number, hashes: Int32Array, count: number): void {
  let bits = 0;
  for (let i = 0; i < count; i++) bits |= slots[(hashes[i] << 1) & mask];
  sink[0] = bits;
}

/** Brings the start of these rows' bytes into the cache. A negative row is passed over. */
export function prefetchBytes(column: Vector, rows: Int32Array, count: number): void {
  if (column.kind !== 'bytes' || column.bytes.length === 0) return;
  const { bytes, starts } = column;
  const last = bytes.length - 1;
  let bits = 0;
  for (let i = 0; i < count; i++) bits |= bytes[Math.min(starts[Math.max(rows[i], 0)], last)];
  sink[0] = bits;
}
