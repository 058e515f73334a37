import type { HashJoinPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatch, denseBatches, pickColumns } from '../batch.js';
import { SLOT_BYTES_PER_KEY } from '../hash/key-table.js';
import type { Runtime } from '../runtime.js';
import { MemoryGrant } from '../spill/memory-grant.js';
import { packRows, unpackRows } from '../vectors/packed-rows.js';
import { copiedSizeBytes, copyableParts, RowBuffer } from '../vectors/row-buffer.js';
import { Selector } from '../vectors/selector.js';
import { buildJoinTable, type JoinTable } from './join-table.js';

/** Besides the slots: a link, a chain's head, and a copy of a short key. */
const TABLE_BYTES_PER_ROW = SLOT_BYTES_PER_KEY + 16;
/** Vectors address their bytes with signed 32-bit offsets, and a buffer doubles as it grows. */
const MAX_BUILD_BYTES = 2 ** 30;

/** The right input of a hash join, read as far as memory allows. */
export class BuildSide {
  /** Whether the rows that are held reach to the end of the input. */
  isComplete = false;
  /** Of the rows read so far, also those no longer held. */
  hasRows = false;
  hasNullKey = false;

  private readonly source: BatchStream;
  private readonly grant: MemoryGrant;
  private rows: RowBuffer;
  /** Read from the source, but there was no room for it. */
  private waiting: Batch | undefined;
  private built: JoinTable | undefined;
  /** Stands in for `rows`. */
  private borrowed: Batch | undefined;
  private readonly selector = new Selector();

  /** For a pool task. The rows are read where they lie, and the statement's thread has accounted for them. */
  static ofPacked(plan: HashJoinPlan, packed: ArrayBufferLike, runtime: Runtime): BuildSide {
    const side = new BuildSide(plan, [], runtime);
    const { columns, count } = unpackRows(packed);
    side.borrowed = denseBatch(columns, count);
    if (count > 0) side.observe(side.borrowed);
    return side;
  }

  constructor(
    readonly plan: HashJoinPlan,
    input: AsyncIterable<Batch> | Iterable<Batch>,
    private readonly runtime: Runtime,
  ) {
    this.source = this.observed(input);
    this.grant = new MemoryGrant(runtime.limits, Math.min(runtime.hashJoinBufferBytes, MAX_BUILD_BYTES));
    this.rows = RowBuffer.of(plan.right.types);
  }

  /** With the table that would be built on them. */
  get sizeBytes(): number {
    return this.rows.sizeBytes + this.rows.count * TABLE_BYTES_PER_ROW;
  }

  /** Reads until the input ends or memory does. At least one batch is always taken, so that a join can advance. */
  async fill(): Promise<void> {
    while (!this.isComplete) {
      const batch = this.waiting ?? (await this.source.next()).value;
      this.waiting = undefined;
      if (!batch) {
        this.isComplete = true;
        return;
      }
      const neededBytes = this.sizeBytes + copiedSizeBytes(batch) + batch.count * TABLE_BYTES_PER_ROW;
      if (!this.grant.hold(neededBytes) && this.rows.count > 0) {
        this.waiting = batch;
        return;
      }
      this.rows.append(batch);
      await this.runtime.pause();
    }
  }

  /** Of the rows that are held. */
  async table(): Promise<JoinTable> {
    this.built ??= await buildJoinTable(this.plan, this.borrowed ?? this.rows.batch(), this.runtime);
    return this.built;
  }

  /** The rows that are held, in memory that any number of threads can read. */
  pack(): ArrayBufferLike {
    return packRows(this.rows, (sizeBytes) => new Uint8Array(new SharedArrayBuffer(sizeBytes))).buffer;
  }

  /** Forgets the rows that are held, so that `fill` can take the next ones. */
  discard(): void {
    this.rows = RowBuffer.of(this.plan.right.types);
    this.built = undefined;
    this.grant.release();
  }

  /** The rows that are held, and then the rest of the input. */
  async *drain(): BatchStream {
    yield* denseBatches(this.rows.columns(), this.rows.count, this.runtime.limits.batchRows);
    this.discard();
    if (this.waiting !== undefined) yield this.waiting;
    this.waiting = undefined;
    yield* this.source;
  }

  async close(): Promise<void> {
    this.grant.release();
    await this.source.return();
  }

  private async *observed(input: AsyncIterable<Batch> | Iterable<Batch>): BatchStream {
    for await (const batch of input) {
      this.observe(batch);
      yield* copyableParts(batch);
    }
  }

  private observe(batch: Batch): void {
    this.hasRows = true;
    this.hasNullKey ||= this.selector.withoutNulls(pickColumns(batch, this.plan.rightKeys)).count < batch.count;
  }
}
