import type { FieldSchema, KeyedBatch } from '../../storage/entry-batch.js';
import { Tree } from '../../storage/merge/tree.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import { openLayer, type SharedLayer } from '../read/layers.js';
import { defineTask, type TaskContext } from '../tasks/task.js';

/** Layers of one tree to be written as one run, newest first. */
export interface MergeJob {
  readonly layers: readonly SharedLayer[];
  readonly fields: readonly FieldSchema[];
  /** Tombstones can be dropped only when no older layer is left for them to hide anything in. */
  readonly tombstones: 'keep' | 'drop';
}

/** Gives each job's segments. If one job fails, none leaves a file behind. Flushes and compactions are both this. */
export const writeRuns = defineTask(import.meta.url, 'writeRuns', async (jobs: readonly MergeJob[], context) => {
  const runs: SegmentInfo[][] = [];
  try {
    for (const job of jobs) runs.push(await writeRun(job, context));
    return runs;
  } catch (error) {
    context.segments.discard(runs.flat());
    throw error;
  }
});

async function writeRun({ layers, fields, tombstones }: MergeJob, context: TaskContext): Promise<SegmentInfo[]> {
  const cursor = new Tree(layers.map((layer) => openLayer(layer, context.segments))).scanAll(fields, tombstones);
  const writer = context.segments.createRun(fields);
  try {
    for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
      if (batch.rowCount > 0) writer.append(batch as KeyedBatch);
      await context.pause();
    }
    return await writer.finish();
  } catch (error) {
    writer.abandon();
    throw error;
  }
}
