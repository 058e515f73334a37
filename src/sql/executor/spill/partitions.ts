import type { DataType } from '../../../types/data-type.js';
import { type Batch, pickColumns } from '../batch.js';
import { hashRows } from '../hash/hash-rows.js';
import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';
import type { SpillRun } from './spill-run.js';

const PARTITION_BITS = 4;
const PARTITION_COUNT = 1 << PARTITION_BITS;
/** Each level of partitioning uses further bits of the hash, from the top, since a table uses the lowest. */
export const MAX_PARTITION_LEVELS = 32 / PARTITION_BITS;

/** Deals rows out to runs by their keys, so that equal keys meet in one run and keep their order. */
export class Partitions {
  private readonly runs: readonly SpillRun[];
  private hashes = NO_INTEGERS;
  private dealt = NO_INTEGERS;

  constructor(
    newRun: () => SpillRun,
    private readonly keyTypes: readonly DataType[],
    private readonly keyPositions: readonly number[],
    private readonly level: number,
  ) {
    this.runs = Array.from({ length: PARTITION_COUNT }, newRun);
  }

  async add(batch: Batch): Promise<void> {
    const ends = this.deal(batch);
    for (const [partition, run] of this.runs.entries()) {
      const rows = this.dealt.subarray(ends[partition - 1] ?? 0, ends[partition]);
      if (rows.length > 0) await run.add({ columns: batch.columns, rows, count: rows.length });
    }
  }

  async finish(): Promise<readonly SpillRun[]> {
    for (const run of this.runs) await run.finish();
    return this.runs;
  }

  /** A counting sort of the rows into `dealt`. Returns where each partition ends. */
  private deal(batch: Batch): Int32Array {
    const { rows, count } = batch;
    this.hashes = atLeast(this.hashes, count);
    this.dealt = atLeast(this.dealt, count);
    const { hashes, dealt } = this;
    hashRows(this.keyTypes, pickColumns(batch, this.keyPositions), hashes);
    const usedBits = this.level * PARTITION_BITS;
    const next = new Int32Array(PARTITION_COUNT + 1);
    for (let i = 0; i < count; i++) {
      hashes[i] = (hashes[i] << usedBits) >>> (32 - PARTITION_BITS);
      next[hashes[i] + 1]++;
    }
    for (let partition = 1; partition < PARTITION_COUNT; partition++) next[partition] += next[partition - 1];
    for (let i = 0; i < count; i++) dealt[next[hashes[i]]++] = rows[i];
    return next;
  }
}
