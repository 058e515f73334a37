import { firstNegative } from '../../../types/stage.js';
import { isNullAt } from '../../../types/vector.js';
import type { HashJoinPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatches, pickColumns } from '../batch.js';
import { ABSENT } from '../hash/key-table.js';
import type { Runtime } from '../runtime.js';
import { Selector } from '../vectors/selector.js';
import { JoinOutput, rowsBefore } from './join-output.js';
import { shapeOf } from './join-shape.js';
import type { JoinTable } from './join-table.js';

/** What is true of the whole right input, whichever part of it is in the table. */
export interface RightFacts {
  readonly hasRows: boolean;
  readonly hasNullKey: boolean;
}

/** For a left input that meets its right rows in several tables, one after another. */
export interface Visit {
  /** By row of the left input, whose batches are dense. */
  readonly matched: Uint8Array;
  readonly isLast: boolean;
}

/** Streams left rows past the table of a hash join. */
export class Prober {
  readonly output: JoinOutput;
  readonly keepsUnmatchedRight: boolean;
  private readonly selector = new Selector();

  constructor(
    private readonly plan: HashJoinPlan,
    private readonly runtime: Runtime,
  ) {
    this.output = new JoinOutput(shapeOf(plan), runtime.evaluation);
    this.keepsUnmatchedRight = plan.type === 'right' || plan.type === 'full';
  }

  async *probe(left: BatchStream, table: JoinTable, facts: RightFacts, visit?: Visit): BatchStream {
    const { plan, output, runtime } = this;
    const { pairs } = output;
    const rightMatched = this.keepsUnmatchedRight ? new Uint8Array(table.count) : undefined;
    const next = output.needsOnePair ? undefined : table.next;
    pairs.isOneToOne = next === undefined;
    let leftCount = 0;
    for await (const batch of left) {
      const keys = this.selector.withoutNulls(pickColumns(batch, plan.leftKeys));
      const candidates = table.firstRows(keys);
      const isUnknown = plan.type === 'in' ? unknownTest(keys, facts) : undefined;
      output.begin(batch, visit?.matched.subarray(leftCount));
      leftCount += batch.count;
      for (let position = 0; ; await runtime.pause()) {
        position = next ? this.pairWithChains(keys, position, candidates, next) : this.pairOnce(keys, candidates);
        const joined = output.emit(table.columns, visit?.isLast === false ? 0 : rowsBefore(keys, position), isUnknown);
        if (rightMatched !== undefined) for (let i = 0; i < pairs.count; i++) rightMatched[pairs.right[i]] = 1;
        if (joined !== undefined) yield joined;
        if (position === keys.count) break;
      }
    }
    if (rightMatched !== undefined) yield* this.unmatchedRight(table, rightMatched);
  }

  /** Pairs each row with its first candidate, if it has one. Returns the position after the last. */
  private pairOnce({ rows, count }: Batch, candidates: Int32Array): number {
    const { pairs } = this.output;
    pairs.reset(count);
    const { left, right } = pairs;
    // Along a foreign key every row has its match, and native code finds that out and copies faster than a loop.
    let found = firstNegative(candidates, count);
    left.set(rows.subarray(0, found));
    right.set(candidates.subarray(0, found));
    for (let i = found; i < count; i++) {
      left[found] = rows[i];
      right[found] = candidates[i];
      // The sign bit tells ABSENT from a row, with no branch to mispredict.
      found += ~candidates[i] >>> 31;
    }
    pairs.count = found;
    return count;
  }

  /** Lists pairs from `position` on, up to a batch of them, and returns the first position that may have more. */
  private pairWithChains({ rows, count }: Batch, position: number, candidates: Int32Array, next: Int32Array): number {
    const { pairs, isExistential, matched } = this.output;
    const capacity = Math.min(this.runtime.limits.batchRows, count * next.length);
    pairs.reset(capacity);
    const { left, right } = pairs;
    let found = 0;
    let i = position;
    while (i < count && found < capacity) {
      const candidate = candidates[i];
      if (candidate === ABSENT || (isExistential && matched[rows[i]] !== 0)) {
        i++;
        continue;
      }
      left[found] = rows[i];
      right[found++] = candidate;
      candidates[i] = next[candidate];
    }
    pairs.count = found;
    return i;
  }

  private async *unmatchedRight(table: JoinTable, matched: Uint8Array): BatchStream {
    let rightCount = 0;
    for (const batch of denseBatches(table.columns, table.count, this.runtime.limits.batchRows)) {
      const unmatched = this.selector.flagged(matched.subarray(rightCount), 0, batch);
      rightCount += batch.count;
      if (unmatched.count > 0) yield this.output.unmatchedRight(unmatched);
      await this.runtime.pause();
    }
  }
}

function unknownTest({ columns: [key] }: Batch, { hasRows, hasNullKey }: RightFacts): (row: number) => boolean {
  return (row) => hasNullKey || (hasRows && isNullAt(key, row));
}
