import { type DataType, type StorageClass, storageClassOf } from '../../../types/data-type.js';
import { BytesBuilder } from '../../../types/vector-builder.js';
import type { VectorFilter } from '../../expressions/evaluate/vector.js';
import type { NodeStatistics, SortKey } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatch } from '../batch.js';
import type { Runtime } from '../runtime.js';
import { FRAMES_PER_GRANT, MemoryGrant } from '../spill/memory-grant.js';
import { SpillFile } from '../spill/spill-file.js';
import { SpillRun } from '../spill/spill-run.js';
import { RowGatherer } from '../vectors/gatherer.js';
import { prefetchBytes } from '../vectors/prefetch.js';
import { copyableParts, RowBuffer } from '../vectors/row-buffer.js';
import { Selector } from '../vectors/selector.js';
import { cutoffFilter } from './cutoff.js';
import { mergeRuns } from './merge-runs.js';
import { sortedOrder } from './radix-sort.js';
import { type SortKeyWriter, sortKeyWriter } from './sort-key-writer.js';

/** The four arrays of the radix sort. */
const SORTING_BYTES_PER_ROW = 16;
/** Sorted rows lie all over memory. This many stay in the cache from their prefetch until they are read. */
const CACHED_ROWS = 1024;
/** A frame is closed once it reaches its size, so it can be nearly twice that. */
const MERGE_WIDTH = FRAMES_PER_GRANT / 2;

/** A stable sort of any number of rows: in memory while they fit, and otherwise by merging sorted runs on disk. */
export class Sorter {
  private readonly classes: readonly StorageClass[];
  private readonly writeKey: SortKeyWriter;
  private readonly grant: MemoryGrant;
  private readonly file: SpillFile;
  private readonly gatherer = new RowGatherer();
  private readonly selector = new Selector();
  private rows: RowBuffer;
  private keys = new BytesBuilder();
  private runs: SpillRun[] = [];
  private cutoff: VectorFilter | undefined;

  /** Past the first `wantedRows`, the result may lack rows. */
  constructor(
    private readonly runtime: Runtime,
    statistics: NodeStatistics,
    private readonly types: readonly DataType[],
    private readonly sortKeys: readonly SortKey[],
    private readonly wantedRows = Number.POSITIVE_INFINITY,
  ) {
    this.classes = types.map(storageClassOf);
    this.writeKey = sortKeyWriter(types, sortKeys);
    this.grant = new MemoryGrant(runtime.limits);
    this.file = new SpillFile(runtime.scratchDirectory, statistics);
    this.rows = new RowBuffer(this.classes);
  }

  async add(batch: Batch): Promise<void> {
    const contenders = this.cutoff === undefined ? batch : this.selector.where(this.cutoff, batch);
    if (contenders.count === 0) return;
    for (const part of copyableParts(contenders)) {
      this.append(part);
      if (this.rows.count > 2 * this.wantedRows) await this.dropUnwanted();
      const sizeBytes = this.rows.sizeBytes + this.keys.sizeBytes + this.rows.count * SORTING_BYTES_PER_ROW;
      if (!this.grant.hold(sizeBytes)) await this.spill();
    }
  }

  /** Call it once, after the last `add`. */
  async *sorted(): BatchStream {
    if (this.runs.length === 0) {
      yield* this.sortedInMemory(false);
      return;
    }
    if (this.rows.count > 0) await this.spill();
    this.rows = new RowBuffer(this.classes);
    this.keys = new BytesBuilder();
    this.grant.hold(this.grant.frameBytes * FRAMES_PER_GRANT);
    while (this.runs.length > MERGE_WIDTH) await this.mergePass();
    yield* mergeRuns(this.runtime, this.runs, this.classes);
  }

  async close(): Promise<void> {
    this.grant.release();
    await this.file.close();
  }

  private append(batch: Batch): void {
    const { keys, writeKey } = this;
    const { columns, rows, count } = batch;
    this.rows.append(batch);
    for (let i = 0; i < count; i++) {
      writeKey(keys.data, columns, rows[i]);
      keys.endValue();
    }
  }

  private async dropUnwanted(): Promise<void> {
    const { rows, keys, wantedRows } = this;
    const order = await sortedOrder(keys.vector(), rows.count, this.runtime.pause);
    this.rows = new RowBuffer(this.classes);
    this.rows.appendRows(rows.columns(), order, 0, wantedRows);
    this.keys = new BytesBuilder();
    this.keys.appendRows(keys.vector(), order, 0, wantedRows);
    const [first] = this.sortKeys;
    if (first === undefined) return;
    this.cutoff = cutoffFilter(this.types[first.column], first, this.rows.columns()[first.column], wantedRows - 1);
  }

  private async *sortedInMemory(withKeys: boolean): BatchStream {
    const { runtime, rows } = this;
    const keys = this.keys.vector();
    const columns = withKeys ? [...rows.columns(), keys] : rows.columns();
    const order = await sortedOrder(keys, rows.count, runtime.pause);
    const total = Math.min(rows.count, this.wantedRows);
    const batchRows = Math.min(runtime.limits.batchRows, CACHED_ROWS);
    for (let from = 0; from < total; from += batchRows) {
      const count = Math.min(batchRows, total - from);
      await runtime.pause();
      const batch = denseBatch(this.gatherer.gather(columns, order.subarray(from), count), count);
      for (const column of batch.columns) prefetchBytes(column, batch.rows, count);
      yield batch;
    }
  }

  private async spill(): Promise<void> {
    this.runs.push(await this.writeRun(this.sortedInMemory(true)));
    this.rows.clear();
    this.keys.clear();
  }

  private async mergePass(): Promise<void> {
    const merged: SpillRun[] = [];
    for (let from = 0; from < this.runs.length; from += MERGE_WIDTH) {
      const group = this.runs.slice(from, from + MERGE_WIDTH);
      merged.push(await this.writeRun(mergeRuns(this.runtime, group, [...this.classes, 'bytes'])));
    }
    this.runs = merged;
  }

  private async writeRun(batches: BatchStream): Promise<SpillRun> {
    const run = new SpillRun(this.runtime, this.file, [...this.classes, 'bytes'], this.grant.frameBytes);
    for await (const batch of batches) await run.add(batch);
    await run.finish();
    return run;
  }
}
