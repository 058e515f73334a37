import { keyEnd, keyStart } from '../../storage/record.js';
import { memoryOf } from '../../types/bytes.js';
import type { KeyRange } from '../../types/key-range.js';
import { MAX_SORTED_RECORDS, type Workspace } from '../kernels/workspace.js';
import { compareKeys, ORIGIN_BYTES, type RunSlice, type SortedBatch } from './run.js';
import { RunWindow } from './run-window.js';

/** The windows of a merge stay in the processor's cache, unless that leaves each too small to be worth refilling. */
const USUAL_ARENA_BYTES = 4 * 2 ** 20;
const WORTHWHILE_WINDOW_BYTES = 48 * 2 ** 10;
const MAX_ARENA_BYTES = 24 * 2 ** 20;
/** More than the longest key. */
const MIN_WINDOW_BYTES = 16 * 2 ** 10;
export const MAX_WINDOW_BYTES = 512 * 2 ** 10;
/** A window lists one record for this many of its bytes at most. */
const BYTES_PER_RECORD = 24;

/**
 * Gives the entries of several runs that lie in a range of keys, in order. Equal keys come in the order of `slices`.
 *
 * Each run has a window in memory. No later entry can sort before the least of the windows' last keys, so a round
 * takes everything up to that key and radix-sorts it. That is several times as fast as a heap, and memory is the
 * same however the keys are spread.
 */
export function* mergeRuns(space: Workspace, slices: readonly RunSlice[], range: KeyRange): Generator<SortedBatch> {
  const arenaBytes = Math.min(Math.max(USUAL_ARENA_BYTES, slices.length * WORTHWHILE_WINDOW_BYTES), MAX_ARENA_BYTES);
  const windowBytes = Math.max(MIN_WINDOW_BYTES, Math.min(Math.floor(arenaBytes / slices.length), MAX_WINDOW_BYTES));
  const perWindow = Math.floor(Math.min(windowBytes / BYTES_PER_RECORD, MAX_SORTED_RECORDS / slices.length));
  const limits = { start: memoryOf(range.start).view, end: range.end === null ? null : memoryOf(range.end).view };
  const all = slices.map(
    (slice) =>
      new RunWindow(slice, limits, space, space.allocate(windowBytes), windowBytes, space.allocateList(perWindow)),
  );
  try {
    yield* mergeWindows(space, all, space.allocateList(perWindow * slices.length));
  } finally {
    for (const window of all) window.close();
  }
}

function* mergeWindows(space: Workspace, all: readonly RunWindow[], batch: Int32Array): Generator<SortedBatch> {
  for (let windows = refilled(all); windows.length > 0; windows = refilled(windows)) {
    const limiter = limitingWindow(space.view, windows);
    const count = takeUpTo(limiter, space.view, windows, batch);
    const hasTies = space.sort(batch, count);
    // A record that is cut short is taken only as the limit, and so it is the last of its batch.
    const isLastCutShort = limiter?.isCutShort ?? false;
    yield { memory: space, offsets: batch, count: isLastCutShort ? count - 1 : count, hasTies };
    if (limiter !== undefined && isLastCutShort) {
      yield { memory: limiter.readLargeEntry(), offsets: Int32Array.of(ORIGIN_BYTES), count: 1, hasTies: false };
    }
  }
}

/** Refills each window that is half used, and drops those that are finished. */
function refilled(windows: readonly RunWindow[]): RunWindow[] {
  for (const window of windows) {
    if (!window.isLast && 2 * window.taken >= window.count) window.refill();
    while (!window.isLast && window.taken === window.count) window.refill();
  }
  return windows.filter((window) => window.taken < window.count);
}

/** Of the windows that have more to come, the first whose last key is least. */
function limitingWindow(view: DataView, windows: readonly RunWindow[]): RunWindow | undefined {
  let limiter: RunWindow | undefined;
  for (const window of windows) {
    if (window.isLast && !window.isCutShort) continue;
    if (limiter === undefined || compareKeys(view, lastRecord(window), lastRecord(limiter)) < 0) limiter = window;
  }
  return limiter;
}

function lastRecord({ records, count }: RunWindow): number {
  return records[count - 1];
}

function takeUpTo(limiter: RunWindow | undefined, view: DataView, windows: RunWindow[], batch: Int32Array): number {
  let count = 0;
  // The limiter may have more entries with the limit's key, and those of later runs must wait for them.
  let takesEqual = true;
  for (const window of windows) {
    let end = window.count;
    if (limiter !== undefined) {
      const limit = lastRecord(limiter);
      end = window.search(view, keyStart(limit), keyEnd(view, limit), takesEqual ? 1 : 0);
    }
    batch.set(window.records.subarray(window.taken, end), count);
    count += end - window.taken;
    window.taken = end;
    if (window === limiter) takesEqual = false;
  }
  return count;
}
