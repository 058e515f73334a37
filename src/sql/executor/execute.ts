import { TimeSlice } from '../../engine/tasks/time-slice.js';
import type { Plan } from '../planner/plan.js';
import type { BatchStream } from './batch.js';
import { buildOperator } from './build-operator.js';
import { DEFAULT_LIMITS, type ExecutionContext } from './execution-context.js';
import { OWN_FEED } from './operator.js';

/** The plan's rows. Work is done only as they are asked for, so a consumer that waits holds the query back. */
export function execute(plan: Plan, context: ExecutionContext): BatchStream {
  const { engine, evaluation, signal } = context;
  const slice = new TimeSlice(signal);
  const operator = buildOperator(plan, {
    view: context.view,
    evaluation: { ...evaluation, parameters: [...evaluation.parameters] },
    limits: { ...DEFAULT_LIMITS, ...context.limits },
    hashJoinBufferBytes: context.hashJoinBufferBytes,
    scratchDirectory: engine.scratchDirectory,
    pool: engine.pool,
    signal,
    statistics: context.statistics,
    pause: () => slice.pause(),
  });
  return operator(OWN_FEED);
}
