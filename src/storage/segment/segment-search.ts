import type { SegmentInfo } from '../segment-info.js';

/** How a key from the manifest sorts against the one at `start` to `end` of `other`. */
export function compareKey(key: Uint8Array, other: DataView, start: number, end: number): number {
  const shared = Math.min(key.length, end - start);
  for (let i = 0; i < shared; i++) {
    const difference = key[i] - other.getUint8(start + i);
    if (difference !== 0) return difference;
  }
  return key.length - (end - start);
}

/** The first segment of a run whose last key is at least the given one, or the run's length. */
export function firstSegmentReaching(
  segments: readonly SegmentInfo[],
  key: DataView,
  start: number,
  end: number,
): number {
  let low = 0;
  let high = segments.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareKey(segments[middle].lastKey, key, start, end) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
