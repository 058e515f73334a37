import { rm } from 'node:fs/promises';
import { defineTask } from '../../engine/tasks/task.js';
import { ALL_KEYS } from '../../types/key-range.js';
import { Workspace } from '../kernels/workspace.js';
import type { RunSlice, SortedRun } from './run.js';
import { RunFileWriter } from './run-file-writer.js';
import { mergeRuns } from './run-merger.js';

interface MergeRunsInput {
  /** Whole runs. */
  readonly slices: readonly RunSlice[];
  readonly path: string;
}

/** Replaces several runs with one. */
export const mergeRunsTask = defineTask(import.meta.url, 'mergeRunsTask', ({ slices, path }: MergeRunsInput, context) =>
  Workspace.use(async (space): Promise<SortedRun> => {
    const sizeBytes = slices.reduce((sum, slice) => sum + slice.end, 0);
    const writer = new RunFileWriter(space, path, sizeBytes);
    for (const { memory, offsets, count } of mergeRuns(space, slices, ALL_KEYS)) {
      writer.append(memory, offsets, count);
      await context.pause();
    }
    for (const slice of slices) await rm(slice.path);
    return writer.finish();
  }),
);
