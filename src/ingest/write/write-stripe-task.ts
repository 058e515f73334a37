import type { Index, Table } from '../../engine/catalog/schema.js';
import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import { ColumnDecoder } from '../../engine/read/column-decoder.js';
import type { SharedView } from '../../engine/read/read-view.js';
import { defineTask, type TaskContext } from '../../engine/tasks/task.js';
import type { KeyedBatch } from '../../storage/entry-batch.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { DuplicatePolicy } from '../ingest-context.js';
import { originOf, type Run, type SortedTarget } from '../sort/run.js';
import { mergeRuns } from '../sort/run-merger.js';
import type { Stripe } from '../sort/stripes.js';
import { inTurn } from '../turns.js';
import { DuplicateFilter } from './duplicate-filter.js';
import { type Duplicate, DuplicateKeyError, type WriteTally } from './duplicates.js';
import { IndexFeed } from './index-feed.js';

/** Few enough that their records stay in the processor's cache while each column is encoded. */
const ROWS_PER_STEP = 4096;
const MAX_VALUES_PER_STEP = 2 ** 18;

interface StripeInput {
  readonly table: Table;
  readonly index: Index | undefined;
  readonly view: SharedView;
  readonly stripe: Stripe;
  readonly onDuplicate: DuplicatePolicy;
  /** One for each of the table's indexes, or none when an index is being written. */
  readonly indexTargets: readonly SortedTarget[];
}

interface Merged {
  readonly tally: WriteTally;
  readonly indexRuns: readonly Run[][];
}

type StripeOutput =
  | ({ readonly kind: 'written'; readonly segments: readonly SegmentInfo[] } & Merged)
  | { readonly kind: 'duplicate'; readonly duplicate: Duplicate };

/** Writes one range of a tree's keys as synced segments. */
export const writeStripeTask = defineTask(import.meta.url, 'writeStripeTask', writeStripe);

async function writeStripe(input: StripeInput, context: TaskContext): Promise<StripeOutput> {
  const writer = context.segments.createRun(TreeLayout.of(input.table, input.index).fields);
  try {
    const merged = await inTurn(context, () => merge(input, context, (batch) => writer.append(batch)));
    // Outside the turn, so that another stripe has the thread while the disk syncs this one.
    return { kind: 'written', segments: await writer.finish(), ...merged };
  } catch (error) {
    writer.abandon();
    if (error instanceof DuplicateKeyError) return { kind: 'duplicate', duplicate: error.duplicate };
    throw error;
  }
}

async function merge(input: StripeInput, context: TaskContext, write: (batch: KeyedBatch) => void): Promise<Merged> {
  const { table, index, stripe, onDuplicate, indexTargets } = input;
  const view = context.openView(input.view);
  const reader = view.read(table, index);
  const { layout } = reader;
  const decoder = new RecordDecoder(layout.fields);
  const feed = indexTargets.length === 0 ? undefined : new IndexFeed(table, table.indexes, indexTargets);
  const indexed = new ColumnDecoder(layout, feed?.columns ?? [], true);
  const filter = new DuplicateFilter(view, reader, stripe.range, onDuplicate, feed);
  const stepRows = Math.min(ROWS_PER_STEP, Math.floor(MAX_VALUES_PER_STEP / (layout.fields.length + 1)));
  try {
    for (const batch of mergeRuns(stripe.slices, stripe.range)) {
      const count = filter.dropRepeats(batch);
      for (let from = 0; from < count; from += stepRows) {
        const to = filter.dropExisting(batch, from, Math.min(from + stepRows, count));
        const entries = decoder.decode(batch.memory, batch.offsets, from, to);
        write(entries);
        const lineOf = (row: number): number => originOf(batch.memory.view, batch.offsets[from + row]);
        feed?.addEntries({ rowCount: to - from, columns: indexed.decode(entries) }, lineOf);
        await context.pause();
      }
      await context.pause();
    }
    return { tally: filter.tally, indexRuns: feed?.finish() ?? [] };
  } finally {
    feed?.release();
  }
}
