import type { SortPlan } from '../../planner/plan.js';
import type { BatchStream } from '../batch.js';
import type { Operator } from '../operator.js';
import { boundsOf } from '../operators/limit.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { Sorter } from './sorter.js';

/** It hands its feed on, so that a pool task can find the top rows of one piece. */
export function sort(plan: SortPlan, input: Operator, runtime: Runtime): Operator {
  return async function* (feed): BatchStream {
    const wantedRows = plan.top === null ? undefined : boundsOf(plan.top, runtime).end;
    if (wantedRows === 0) return;
    const sorter = new Sorter(runtime, statisticsOf(runtime, plan), plan.types, plan.keys, wantedRows);
    try {
      for await (const batch of input(feed)) await sorter.add(batch);
      yield* sorter.sorted();
    } finally {
      await sorter.close();
    }
  };
}
