import type { Index, Table } from '../../engine/catalog/schema.js';
import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { DuplicatePolicy, IngestContext } from '../ingest-context.js';
import type { RunSet } from '../sort/run-set.js';
import type { FileCut } from '../sort/stripes.js';
import { TaskQueue } from '../task-queue.js';
import { addTally, DuplicateKeyError, emptyTally, type WriteTally } from './duplicates.js';
import { type StripeInput, writeStripeTask } from './write-stripe-task.js';

interface TreeJob {
  readonly table: Table;
  readonly index?: Index;
  /** Its order of ties must suit `onDuplicate`. */
  readonly entries: RunSet;
  readonly onDuplicate: DuplicatePolicy;
  /** When a table is written, the entries that its rows make for each of its indexes go here. */
  readonly indexEntries?: readonly RunSet[];
}

/**
 * Merges sorted runs into segments on the pool, hands those to the transaction, and deletes the runs.
 *
 * It goes from the last keys to the first, so that the runs' files can be cut short as it goes. The segments then take
 * the place of the runs, on the disk and in the kernel's cache, instead of needing as much room again.
 */
export async function writeTree(context: IngestContext, job: TreeJob): Promise<WriteTally> {
  const { table, index, entries, onDuplicate, indexEntries = [] } = job;
  const view = context.transaction.view().share([table]);
  const stripes = (await entries.stripes()).toReversed();
  /** The cuts that finished stripes allow. The next task to start makes them. */
  const dueCuts: FileCut[] = [];
  function* inputs(): Generator<StripeInput> {
    for (const stripe of stripes) {
      const indexTargets = indexEntries.map((runs) => runs.newTarget());
      yield { table, index, view, stripe, onDuplicate, indexTargets, cuts: dueCuts.splice(0) };
    }
  }
  let writtenCount = 0;
  const tally = emptyTally();
  const segments: SegmentInfo[] = [];
  const queue = new TaskQueue(context, writeStripeTask);
  try {
    await queue.runAll(inputs(), async (output) => {
      if (output.kind === 'duplicate') throw new DuplicateKeyError(TreeLayout.of(table, index), output.duplicate);
      segments.unshift(...output.segments);
      dueCuts.push(...stripes[writtenCount++].cuts);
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
