import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { LimitPlan, RowWindow } from '../../planner/plan.js';
import { type BatchStream, sliceBatch } from '../batch.js';
import { type Operator, OWN_FEED } from '../operator.js';
import { evaluate, type Runtime } from '../runtime.js';

/** The positions of the first row that is wanted, and of the one after the last. */
export function boundsOf(window: RowWindow, runtime: Runtime): { first: number; end: number } {
  const count = Number((window.count && evaluate(runtime, window.count)) ?? Number.POSITIVE_INFINITY);
  const offset = Number((window.offset && evaluate(runtime, window.offset)) ?? 0);
  if (offset < 0) throw new SqlError(SqlState.invalidRowCountInOffset, 'OFFSET must not be negative');
  if (count < 0) throw new SqlError(SqlState.invalidRowCountInLimit, 'LIMIT must not be negative');
  return { first: offset, end: offset + count };
}

export function limit(plan: LimitPlan, input: Operator, runtime: Runtime): Operator {
  return async function* (): BatchStream {
    const { first, end } = boundsOf(plan, runtime);
    if (first === end) return;
    let seen = 0;
    for await (const batch of input(OWN_FEED)) {
      const from = Math.max(first - seen, 0);
      const to = Math.min(end - seen, batch.count);
      if (from < to) yield sliceBatch(batch, from, to);
      seen += batch.count;
      if (seen >= end) return;
    }
  };
}
