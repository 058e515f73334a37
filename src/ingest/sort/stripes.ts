import { defineTask } from '../../engine/tasks/task.js';
import { keyEnd, keyStart, recordEnd } from '../../storage/record.js';
import { compareBytes, memoryOf, ownedCopy } from '../../types/bytes.js';
import type { KeyRange } from '../../types/key-range.js';
import { Workspace } from '../kernels/workspace.js';
import type { RunSlice, SortedRun } from './run.js';
import { WRITE_BYTES } from './run-file-writer.js';

/** One task's share of a merge: a range of keys, and where the runs hold it. Plain data. */
export interface Stripe {
  readonly range: KeyRange;
  readonly slices: readonly RunSlice[];
  /** How far the files of its slices can be cut back once only the stripes of lower keys are still to be read. */
  readonly cuts: readonly FileCut[];
}

export interface FileCut {
  readonly path: string;
  readonly sizeBytes: number;
}

interface StripesInput {
  readonly runs: readonly SortedRun[];
  readonly shares: readonly number[];
}

/** A large sort has too many samples to go through on a session's thread. */
export const cutIntoStripesTask = defineTask(import.meta.url, 'cutIntoStripesTask', ({ runs, shares }: StripesInput) =>
  cutIntoStripes(runs, shares),
);

/** Cuts runs into stripes, in key order, at about the given rising shares of their bytes. Slices keep the order of `runs`. */
export async function cutIntoStripes(runs: readonly SortedRun[], shares: readonly number[]): Promise<Stripe[]> {
  const splitters = shares.length > 0 ? await Workspace.use(async (space) => chooseSplitters(space, runs, shares)) : [];
  const ranges = [new Uint8Array(0), ...splitters].map((start, i) => ({ start, end: splitters.at(i) ?? null }));
  const views = splitters.map((splitter) => memoryOf(splitter).view);
  const slicesByRun = runs.map((run) => sliceAt(views, run));
  const stripes = ranges.map((range, i) => {
    const involved = slicesByRun.filter((slices) => slices[i].start < slices[i].end);
    const cuts = involved.map((slices) => ({
      path: slices[i].path,
      sizeBytes: i === 0 ? 0 : wholeWrites(slices[i - 1].end),
    }));
    return { range, slices: involved.map((slices) => slices[i]), cuts };
  });
  return stripes.filter(({ slices }) => slices.length > 0);
}

/** Rounds a size up, so that a cut does not make the kernel split a piece of its cache. */
function wholeWrites(sizeBytes: number): number {
  return Math.ceil(sizeBytes / WRITE_BYTES) * WRITE_BYTES;
}

function fileOffsetOf(view: DataView, sample: number): number {
  return view.getFloat64(keyEnd(view, sample), true);
}

/** Distinct rising keys, with about the given shares of the entries' bytes below them. */
function chooseSplitters(space: Workspace, runs: readonly SortedRun[], shares: readonly number[]): Uint8Array[] {
  const { bytes, view } = space;
  const samples: number[] = [];
  let totalBytes = 0;
  for (const run of runs) {
    for (let at = space.hold(run.samples), end = at + run.samples.length; at < end; at = recordEnd(view, at)) {
      // In this copy, a sample's value becomes the number of bytes that it stands for.
      const next = recordEnd(view, at);
      const nextOffset = next < end ? fileOffsetOf(view, next) : run.sizeBytes;
      view.setFloat64(keyEnd(view, at), nextOffset - fileOffsetOf(view, at), true);
      samples.push(at);
    }
    totalBytes += run.sizeBytes;
  }
  const sorted = space.allocateList(samples.length);
  sorted.set(samples);
  space.sort(sorted, sorted.length);
  const splitters: Uint8Array[] = [];
  let passedBytes = 0;
  for (const sample of sorted) {
    if (splitters.length < shares.length && passedBytes >= shares[splitters.length] * totalBytes) {
      const key = ownedCopy(bytes, keyStart(sample), keyEnd(view, sample));
      const previous = splitters.at(-1);
      if (previous === undefined || Buffer.compare(previous, key) < 0) splitters.push(key);
    }
    passedBytes += view.getFloat64(keyEnd(view, sample), true);
  }
  return splitters;
}

/** A slice for each range. Neighbours overlap by the entries between the two samples around their splitter. */
function sliceAt(splitters: readonly DataView[], { path, originBase, sizeBytes, samples }: SortedRun): RunSlice[] {
  const { view } = memoryOf(samples);
  const slices: RunSlice[] = [];
  let sample = 0;
  let lastBelow = 0;
  for (const splitter of splitters) {
    const start = lastBelow;
    for (; sample < samples.length; sample = recordEnd(view, sample)) {
      if (compareBytes(view, keyStart(sample), keyEnd(view, sample), splitter, 0, splitter.byteLength) >= 0) break;
      lastBelow = fileOffsetOf(view, sample);
    }
    // The last sample is the last entry, so once it is passed the run has nothing for later ranges.
    const isSpent = sample === samples.length;
    if (isSpent) lastBelow = sizeBytes;
    slices.push({ path, originBase, start, end: isSpent ? sizeBytes : fileOffsetOf(view, sample) });
  }
  return [...slices, { path, originBase, start: lastBelow, end: sizeBytes }];
}
