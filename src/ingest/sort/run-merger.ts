import { keyEnd, keyStart } from '../../storage/record.js';
import { type Memory, memoryOf } from '../../types/bytes.js';
import type { KeyRange } from '../../types/key-range.js';
import { COPY_OVERRUN_BYTES } from '../copy-words.js';
import { Recycler } from '../recycler.js';
import { ORIGIN_BYTES, type RunSlice, type SortedBatch } from './run.js';
import { RunWindow } from './run-window.js';
import { compareKeys, SORT_PADDING_BYTES, sortRecords } from './sort-records.js';

const USUAL_ARENA_BYTES = 4 * 2 ** 20;
/** More than the longest key, and enough to be worth a system call. */
const MIN_WINDOW_BYTES = 24 * 2 ** 10;
const MAX_WINDOW_BYTES = 512 * 2 ** 10;
/** A window lists one record for this many of its bytes at most. */
const BYTES_PER_RECORD = 24;

interface Arena {
  readonly memory: Memory;
  /** The windows' lists of records, side by side. */
  readonly records: Int32Array;
  readonly batch: Int32Array;
}

function createArena(sizeBytes: number): Arena {
  const recordCount = Math.ceil(sizeBytes / BYTES_PER_RECORD);
  return {
    memory: memoryOf(Buffer.allocUnsafeSlow(sizeBytes + Math.max(SORT_PADDING_BYTES, COPY_OVERRUN_BYTES))),
    records: new Int32Array(recordCount),
    batch: new Int32Array(recordCount),
  };
}

const arenas = new Recycler(() => createArena(USUAL_ARENA_BYTES), 2);

/**
 * Gives the entries of several runs that lie in a range of keys, in order. Equal keys come in the order of `slices`.
 *
 * Each run has a window in memory. No later entry can sort before the least of the windows' last keys, so a round
 * takes everything up to that key and radix-sorts it. That is several times as fast as a heap, and memory is the
 * same however the keys are spread.
 */
export function* mergeRuns(slices: readonly RunSlice[], range: KeyRange): Generator<SortedBatch> {
  const share = Math.floor(USUAL_ARENA_BYTES / slices.length);
  const windowBytes = Math.max(MIN_WINDOW_BYTES, Math.min(share, MAX_WINDOW_BYTES));
  const neededBytes = windowBytes * slices.length;
  let arena = arenas.take();
  if (arena.memory.bytes.length < neededBytes + SORT_PADDING_BYTES) arena = createArena(neededBytes);
  try {
    const limits = { start: memoryOf(range.start).view, end: range.end === null ? null : memoryOf(range.end).view };
    const perWindow = Math.floor(windowBytes / BYTES_PER_RECORD);
    const windows = slices.map((slice, i) => {
      const records = arena.records.subarray(i * perWindow, (i + 1) * perWindow);
      return new RunWindow(slice, limits, arena.memory, i * windowBytes, windowBytes, records);
    });
    yield* mergeWindows(windows, arena);
  } finally {
    arenas.giveBack(arena);
  }
}

function* mergeWindows(all: readonly RunWindow[], { memory, batch }: Arena): Generator<SortedBatch> {
  for (let windows = refilled(all); windows.length > 0; windows = refilled(windows)) {
    const limiter = limitingWindow(memory.view, windows);
    const count = takeUpTo(limiter, memory.view, windows, batch);
    const hasTies = sortRecords(memory.view, batch, count);
    // A record that is cut short is taken only as the limit, and so it is the last of its batch.
    const isLastCutShort = limiter?.isCutShort ?? false;
    yield { memory, offsets: batch, count: isLastCutShort ? count - 1 : count, hasTies };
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
