import type { DataType } from '../../../types/data-type.js';
import type { AggregateCall } from '../../expressions/aggregates/aggregate-call.js';
import type { NodeStatistics } from '../../planner/plan.js';
import type { Batch, BatchStream } from '../batch.js';
import type { Runtime } from '../runtime.js';
import { MemoryGrant } from '../spill/memory-grant.js';
import { MAX_PARTITION_LEVELS, Partitions } from '../spill/partitions.js';
import { SpillFile } from '../spill/spill-file.js';
import { SpillRun } from '../spill/spill-run.js';
import { GroupTable } from './group-table.js';

/** A cleared table keeps its memory, which nothing accounts for, so a larger one is dropped. */
const MAX_KEPT_BYTES = 2 ** 19;

/**
 * Aggregates any number of groups. When the table outgrows its memory, the partial states are dealt out to partitions
 * on disk and it starts empty again. Each partition is later merged in the same way. Skew does no harm, since a
 * frequent key leaves only one state each time.
 */
export class Grouper {
  private readonly newTable: () => GroupTable;
  private table: GroupTable;
  private readonly grant: MemoryGrant;
  private readonly file: SpillFile;
  private level = 0;
  private spilled: Partitions | undefined;

  constructor(
    private readonly runtime: Runtime,
    statistics: NodeStatistics,
    keyTypes: readonly DataType[],
    calls: readonly AggregateCall[],
  ) {
    this.newTable = () => new GroupTable(keyTypes, calls, runtime);
    this.table = this.newTable();
    this.grant = new MemoryGrant(runtime.limits);
    this.file = new SpillFile(runtime.scratchDirectory, statistics);
  }

  /** As `GroupTable.update`. */
  async update(batch: Batch, keyPositions: readonly number[], only?: readonly number[]): Promise<void> {
    this.table.update(batch, keyPositions, only);
    if (this.isOverfull()) await this.spill();
  }

  /** As `GroupTable.merge`. */
  async merge(states: Batch): Promise<void> {
    this.table.merge(states);
    if (this.isOverfull()) await this.spill();
  }

  /** Gives the groups so far, and forgets them. */
  async *drain(): BatchStream {
    yield* this.drainLevel(0);
    await this.reset();
  }

  /** Forgets every group, and gives back the memory and the disk space. */
  async reset(): Promise<void> {
    if (this.level > 0 || this.spilled !== undefined || this.table.sizeBytes > MAX_KEPT_BYTES)
      this.table = this.newTable();
    this.restart(0);
    this.grant.release();
    await this.file.close();
  }

  private restart(level: number): void {
    this.table.clear();
    this.level = level;
    this.spilled = undefined;
  }

  private async *drainLevel(level: number): BatchStream {
    if (this.spilled === undefined) {
      for (const batch of this.table.results()) {
        yield batch;
        await this.runtime.pause();
      }
      return;
    }
    const runs = await (await this.spill()).finish();
    for (const run of runs.filter(({ rowCount }) => rowCount > 0)) {
      this.restart(level + 1);
      for await (const states of run.read()) await this.merge(states);
      yield* this.drainLevel(level + 1);
    }
  }

  private isOverfull(): boolean {
    return !this.grant.hold(this.table.sizeBytes) && this.table.size > 1 && this.level < MAX_PARTITION_LEVELS;
  }

  private async spill(): Promise<Partitions> {
    const { runtime, table, file } = this;
    const newRun = (): SpillRun => new SpillRun(runtime, file, table.stateClasses, this.grant.frameBytes);
    this.spilled ??= new Partitions(newRun, table.keyTypes, table.keyPositions, this.level);
    for (const states of table.states()) {
      await this.spilled.add(states);
      await runtime.pause();
    }
    table.clear();
    return this.spilled;
  }
}
