import { ownedCopy } from './bytes.js';

/** The encoded keys from `start` up to, but not including, `end`. A null end has no limit. Plain data. */
export interface KeyRange {
  readonly start: Uint8Array;
  readonly end: Uint8Array | null;
}

export const ALL_KEYS: KeyRange = { start: new Uint8Array(0), end: null };

/** The least key above every key that starts with `prefix`, or null if there is none. */
export function prefixSuccessor(prefix: Uint8Array): Uint8Array | null {
  let length = prefix.length;
  while (length > 0 && prefix[length - 1] === 0xff) length--;
  if (length === 0) return null;
  const successor = ownedCopy(prefix, 0, length);
  successor[length - 1]++;
  return successor;
}

export function prefixRange(prefix: Uint8Array): KeyRange {
  return { start: prefix, end: prefixSuccessor(prefix) };
}

export function isEmptyRange({ start, end }: KeyRange): boolean {
  return end !== null && Buffer.compare(start, end) >= 0;
}

/** The result may be empty. */
export function intersectRanges(a: KeyRange, b: KeyRange): KeyRange {
  const start = Buffer.compare(a.start, b.start) >= 0 ? a.start : b.start;
  const end = b.end === null || (a.end !== null && Buffer.compare(a.end, b.end) <= 0) ? a.end : b.end;
  return { start, end };
}

/** The same keys as ranges that are sorted, disjoint and not empty, which is what a scan takes. */
export function normalizeRanges(ranges: readonly KeyRange[]): KeyRange[] {
  const merged: KeyRange[] = [];
  for (const range of ranges.filter((r) => !isEmptyRange(r)).sort((a, b) => Buffer.compare(a.start, b.start))) {
    const last = merged.at(-1);
    if (last === undefined || (last.end !== null && Buffer.compare(last.end, range.start) < 0)) {
      merged.push(range);
    } else if (last.end !== null && (range.end === null || Buffer.compare(last.end, range.end) < 0)) {
      merged[merged.length - 1] = { start: last.start, end: range.end };
    }
  }
  return merged;
}
