import type { RowBatch } from '../../engine/read/read-view.js';
import { type DataType, storageClassOf } from '../../types/data-type.js';
import { VectorBuilder } from '../../types/vector-builder.js';
import type { BatchStream } from '../executor/batch.js';
import { execute } from '../executor/execute.js';
import type { NodeStatistics, Plan } from '../planner/plan.js';
import type { StatementContext } from './statement-context.js';

/** What each node of a plan did, by its id. */
export type PlanStatistics = Map<number, NodeStatistics>;

/** The plan's rows, from the data as it is at this call. */
export function runPlan(context: StatementContext, plan: Plan, statistics?: PlanStatistics): BatchStream {
  const { engine, transaction, evaluation, host, signal } = context;
  const { hashJoinBufferBytes } = host.settings;
  return execute(plan, { engine, view: transaction.view(), evaluation, hashJoinBufferBytes, signal, statistics });
}

/** The same rows with no gaps between them, copied only where a filter left some. */
export async function* withoutGaps(types: readonly DataType[], batches: BatchStream): AsyncGenerator<RowBatch> {
  const builders = types.map((type) => VectorBuilder.of(storageClassOf(type)));
  for await (const { columns, rows, count } of batches) {
    if (rows[count - 1] === count - 1) {
      yield { rowCount: count, columns };
      continue;
    }
    for (const [column, builder] of builders.entries()) {
      builder.clear();
      builder.appendRows(columns[column], rows, 0, count);
    }
    yield { rowCount: count, columns: builders.map((builder) => builder.vector()) };
  }
}
