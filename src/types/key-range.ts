import { poll, sortedWithPolls } from './interrupts.js';

/** The encoded keys from `start` up to, but not including, `end`. A null end has no limit. Plain data. */
export interface KeyRange {
  readonly start: Uint8Array;
  readonly end: Uint8Array | null;
}

export const ALL_KEYS: KeyRange = { start: new Uint8Array(0), end: null };

/** V8 keeps a small array on its heap, and `Buffer.compare` or `subarray` would first move it off, at great cost. */
export function compareKeys(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) if (a[at] !== b[at]) return a[at] - b[at];
  return a.length - b.length;
}

/** The least key above every key that starts with `prefix`, or null if there is none. */
export function prefixSuccessor(prefix: Uint8Array): Uint8Array | null {
  let length = prefix.length;
  while (length > 0 && prefix[length - 1] === 0xff) length--;
  if (length === 0) return null;
  const successor = new Uint8Array(length);
  for (let at = 0; at < length; at++) successor[at] = prefix[at];
  successor[length - 1]++;
  return successor;
}

export function prefixRange(prefix: Uint8Array): KeyRange {
  return { start: prefix, end: prefixSuccessor(prefix) };
}

export function isEmptyRange({ start, end }: KeyRange): boolean {
  return end !== null && compareKeys(start, end) >= 0;
}

/** The result may be empty. */
export function intersectRanges(a: KeyRange, b: KeyRange): KeyRange {
  const start = compareKeys(a.start, b.start) >= 0 ? a.start : b.start;
  const end = b.end === null || (a.end !== null && compareKeys(a.end, b.end) <= 0) ? a.end : b.end;
  return { start, end };
}

/** The same keys as ranges that are sorted, disjoint and not empty, which is what a scan takes. */
export function normalizeRanges(ranges: readonly KeyRange[]): KeyRange[] {
  const merged: KeyRange[] = [];
  for (const range of sortedWithPolls(ranges, (a, b) => compareKeys(a.start, b.start))) {
    poll();
    if (isEmptyRange(range)) continue;
    const last = merged.at(-1);
    if (last === undefined || (last.end !== null && compareKeys(last.end, range.start) < 0)) {
      merged.push(range);
    } else if (last.end !== null && (range.end === null || compareKeys(last.end, range.end) < 0)) {
      merged[merged.length - 1] = { start: last.start, end: range.end };
    }
  }
  return merged;
}
