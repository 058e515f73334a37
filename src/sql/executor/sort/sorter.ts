import { type DataType, type StorageClass, storageClassOf } from '../../../types/data-type.js';
import { BytesBuilder } from '../../../types/vector-builder.js';
import type { VectorFilter } from '../../expressions/evaluate/vector.js';
import type { NodeStatistics, SortKey } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatch, sliceBatch } from '../batch.js';
import type { Runtime } from '../runtime.js';
import { MemoryGrant } from '../spill/memory-grant.js';
import { type Extent, type SharedSpillFile, SpillFile } from '../spill/spill-file.js';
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
/** A frame is closed once it reaches its size, so it can be nearly twice that. Its keys take some more. */
const FRAME_SIZES_PER_RUN = 3;
const MIN_MERGE_WIDTH = 16;
/** With no cutoff yet, or a stale one, every row is copied and sorted. So a sort for few rows takes few at first. */
const FIRST_STEP_ROWS = 64;

/** A stable sort of any number of rows: in memory while they fit, and otherwise by merging sorted runs on disk. */
export class Sorter {
  /** Drops rows that can no longer be among those wanted. */
  cutoff: VectorFilter | undefined;
  private readonly classes: readonly StorageClass[];
  private readonly writeKey: SortKeyWriter;
  private readonly grant: MemoryGrant;
  private readonly file: SpillFile;
  private readonly poolFile: SpillFile;
  private readonly gatherer = new RowGatherer();
  private readonly selector = new Selector();
  private rows: RowBuffer;
  private keys = new BytesBuilder();
  private runs: SpillRun[] = [];
  private rowsSeen = 0;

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
    this.poolFile = new SpillFile(runtime.scratchDirectory, statistics);
    this.rows = new RowBuffer(this.classes);
  }

  async add(batch: Batch): Promise<void> {
    for (let from = 0; from < batch.count; ) {
      const to = Math.min(batch.count, from + Math.max(FIRST_STEP_ROWS, 2 * this.wantedRows, 4 * this.rowsSeen));
      await this.addContenders(sliceBatch(batch, from, to));
      this.rowsSeen += to - from;
      from = to;
    }
  }

  /** Creates the file in which pool tasks are to leave their runs. */
  shareFile(): Promise<SharedSpillFile> {
    return this.poolFile.share();
  }

  /** For a pool task: spills to the file that the statement's sorter shares. */
  joinFile(shared: SharedSpillFile): Promise<void> {
    return this.file.join(shared);
  }

  /** For a pool task: spills the rows so far, and gives up their runs. */
  async takeRuns(): Promise<Extent[][]> {
    if (this.rows.count > 0) await this.spill();
    await this.file.finishWriting();
    return this.runs.splice(0).map(({ frames }) => frames);
  }

  /** Adds the rows of runs that a pool task gave up. */
  async addRuns(runs: readonly Extent[][]): Promise<void> {
    if (this.rows.count > 0) await this.spill();
    for (const frames of runs) this.runs.push(new SpillRun(this.runtime, this.poolFile, this.classes, 0, frames));
  }

  private async addContenders(batch: Batch): Promise<void> {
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
      yield* this.sortedInMemory();
      return;
    }
    if (this.rows.count > 0) await this.spill();
    this.rows = new RowBuffer(this.classes);
    this.keys = new BytesBuilder();
    this.grant.hold(this.grant.availableBytes);
    const width = Math.max(
      Math.floor(this.grant.availableBytes / (FRAME_SIZES_PER_RUN * this.grant.frameBytes)),
      MIN_MERGE_WIDTH,
    );
    while (this.runs.length > width) await this.mergePass(width);
    yield* this.merged(this.runs);
  }

  async close(): Promise<void> {
    this.grant.release();
    await Promise.all([this.file.close(), this.poolFile.close()]);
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

  private async *sortedInMemory(): BatchStream {
    const { runtime, rows } = this;
    const keys = this.keys.vector();
    const columns = rows.columns();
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
    await this.writeRun(this.sortedInMemory(), this.runs);
    this.rows.clear();
    this.keys.clear();
  }

  /** Merges neighbours, and stops as soon as one more merge can take all that is left. */
  private async mergePass(width: number): Promise<void> {
    const { runs } = this;
    const merged: SpillRun[] = [];
    while (runs.length > 1 && merged.length + runs.length > width) {
      const excess = merged.length + runs.length - width;
      await this.writeRun(this.merged(runs.splice(0, Math.min(width, excess + 1))), merged);
    }
    this.runs = [...merged, ...runs];
  }

  private merged(runs: readonly SpillRun[]): BatchStream {
    return mergeRuns(this.runtime, runs, this.classes, this.writeKey);
  }

  private async writeRun(batches: BatchStream, runs: SpillRun[]): Promise<void> {
    const run = new SpillRun(this.runtime, this.file, this.classes, this.grant.frameBytes);
    for await (const batch of batches) await run.add(batch);
    await run.finish();
    runs.push(run);
  }
}
