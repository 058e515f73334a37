import type { Index, Table } from '../../engine/catalog/schema.js';
import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { DuplicatePolicy, IngestContext } from '../ingest-context.js';
import type { RunSet } from '../sort/run-set.js';
import { TaskQueue } from '../task-queue.js';
import { addTally, DuplicateKeyError, emptyTally, type WriteTally } from './duplicates.js';
import { writeStripeTask } from './write-stripe-task.js';

interface TreeJob {
  readonly table: Table;
  readonly index?: Index;
  /** Its order of ties must suit `onDuplicate`. */
  readonly entries: RunSet;
  readonly onDuplicate: DuplicatePolicy;
  /** When a table is written, the entries that its rows make for each of its indexes go here. */
  readonly indexEntries?: readonly RunSet[];
}

/** Merges sorted runs into segments on the pool, hands those to the transaction, and deletes the runs. */
export async function writeTree(context: IngestContext, job: TreeJob): Promise<WriteTally> {
  const { table, index, entries, onDuplicate, indexEntries = [] } = job;
  const view = context.transaction.view().share([table]);
  const inputs = (await entries.stripes()).map((stripe) => {
    const indexTargets = indexEntries.map((runs) => runs.newTarget());
    return { table, index, view, stripe, onDuplicate, indexTargets };
  });
  const tally = emptyTally();
  const segments: SegmentInfo[] = [];
  const queue = new TaskQueue(context, writeStripeTask);
  try {
    await queue.runAll(inputs, async (output) => {
      if (output.kind === 'duplicate') throw new DuplicateKeyError(TreeLayout.of(table, index), output.duplicate);
      segments.push(...output.segments);
      addTally(tally, output.tally);
      for (const [i, runs] of output.indexRuns.entries()) await indexEntries[i].add(runs);
    });
    await entries.remove();
  } catch (error) {
    const untaken = (await queue.stop()).flatMap((output) => (output.kind === 'written' ? output.segments : []));
    context.engine.segments.discard([...segments, ...untaken]);
    throw error;
  }
  await queue.stop();
  if (segments.length > 0) await context.transaction.attachRun(table, index, segments);
  return tally;
}
