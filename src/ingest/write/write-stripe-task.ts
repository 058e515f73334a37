import { truncateSync } from 'node:fs';
import type { Index, Table } from '../../engine/catalog/schema.js';
import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import { ColumnDecoder } from '../../engine/read/column-decoder.js';
import type { SharedView } from '../../engine/read/read-view.js';
import { defineTask, type TaskContext } from '../../engine/tasks/task.js';
import type { KeyedBatch } from '../../storage/entry-batch.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import type { RunWriter } from '../../storage/segment/run-writer.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { Memory } from '../../types/bytes.js';
import type { DuplicatePolicy } from '../ingest-context.js';
import { Workspace } from '../kernels/workspace.js';
import { originOf, type Run, type SortedTarget } from '../sort/run.js';
import { mergeRuns } from '../sort/run-merger.js';
import type { FileCut, Stripe } from '../sort/stripes.js';
import type { Queued } from '../task-queue.js';
import { BlockFeed } from './block-feed.js';
import { ColumnPacker } from './column-packer.js';
import { DuplicateFilter } from './duplicate-filter.js';
import { type Duplicate, DuplicateKeyError, type WriteTally } from './duplicates.js';
import { IndexFeed } from './index-feed.js';

const LOOKUPS_PER_STEP = 4096;

export interface StripeInput {
  readonly table: Table;
  readonly index: Index | undefined;
  readonly view: SharedView;
  readonly stripe: Stripe;
  readonly onDuplicate: DuplicatePolicy;
  /** One for each of the table's indexes, or none when an index is being written. */
  readonly indexTargets: readonly SortedTarget[];
  /** Of earlier stripes, which are finished. */
  readonly cuts: readonly FileCut[];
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

async function writeStripe(input: Queued<StripeInput>, context: TaskContext): Promise<StripeOutput> {
  for (const { path, sizeBytes } of input.cuts) {
    truncateSync(path, sizeBytes);
    await context.pause();
  }
  const writer = context.segments.createRun(TreeLayout.of(input.table, input.index).fields);
  try {
    const merged = await Workspace.useInTurn(input.queueId, (space) => merge(input, space, context, writer));
    // The workspace is free by now, for another stripe to use while the disk syncs this one.
    return { kind: 'written', segments: await writer.finish(), ...merged };
  } catch (error) {
    writer.abandon();
    if (error instanceof DuplicateKeyError) return { kind: 'duplicate', duplicate: error.duplicate };
    throw error;
  }
}

async function merge(input: StripeInput, space: Workspace, context: TaskContext, writer: RunWriter): Promise<Merged> {
  const { table, index, stripe, onDuplicate, indexTargets } = input;
  const view = context.openView(input.view);
  const reader = view.read(table, index);
  const { layout } = reader;
  const blocks = new BlockFeed(space, layout.fields, writer);
  const packer = new ColumnPacker(space, layout.fields);
  const feed =
    indexTargets.length === 0 ? undefined : new IndexFeed(context, space, table, table.indexes, indexTargets);
  const indexed = new ColumnDecoder(layout, feed?.columns ?? [], true);
  const filter = new DuplicateFilter(view, reader, stripe.range, onDuplicate, feed);

  const addIndexEntries = async (entries: KeyedBatch, { view }: Memory, records: Int32Array): Promise<void> => {
    const rows = { rowCount: entries.rowCount, columns: indexed.decode(entries) };
    await feed?.addEntries(rows, (row) => originOf(view, records[row]));
  };

  const writeRecords = async (records: Int32Array): Promise<void> => {
    for (let from = 0; from < records.length; await context.pause()) from += blocks.add(records.subarray(from));
    for (let from = 0; feed !== undefined && from < records.length; ) {
      const entries = packer.pack(records.subarray(from));
      await addIndexEntries(entries, space, records.subarray(from));
      from += entries.rowCount;
    }
  };

  const writeLargeRecord = (memory: Memory, records: Int32Array): Promise<void> => {
    const entry = new RecordDecoder(layout.fields).decode(memory, records, 0, 1);
    blocks.flush();
    writer.append(entry);
    return addIndexEntries(entry, memory, records);
  };

  for (const batch of mergeRuns(space, stripe.slices, stripe.range)) {
    const count = filter.dropRepeats(batch);
    let kept = 0;
    for (let from = 0; from < count; from += LOOKUPS_PER_STEP) {
      kept = await filter.dropExisting(batch, from, Math.min(from + LOOKUPS_PER_STEP, count), kept);
      await context.pause();
    }
    if (batch.memory === space) await writeRecords(batch.offsets.subarray(0, kept));
    else if (kept > 0) await writeLargeRecord(batch.memory, batch.offsets);
  }
  blocks.flush();
  return { tally: filter.tally, indexRuns: (await feed?.finish()) ?? [] };
}
