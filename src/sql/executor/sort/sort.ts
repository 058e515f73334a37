import type { VectorFilter } from '../../expressions/evaluate/vector.js';
import type { SortPlan } from '../../planner/plan.js';
import type { BatchStream } from '../batch.js';
import type { Feed, Operator } from '../operator.js';
import { boundsOf } from '../operators/limit.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { Sorter } from './sorter.js';

/** Gives a sort's input as rows, except for what the pool has worked on, which goes in its turn straight to the sorter. */
export type SortInput = (feed: Feed, sorter: Sorter) => BatchStream;

/** It hands its feed on, so that a pool task can find the top rows of one piece. */
export function sort(plan: SortPlan, input: SortInput, runtime: Runtime): Operator {
  /** A task takes its pieces in order, so what was out of the running after one piece stays so in the next. */
  let cutoff: VectorFilter | undefined;
  return async function* (feed): BatchStream {
    const wantedRows = plan.top === null ? undefined : boundsOf(plan.top, runtime).end;
    if (wantedRows === 0) return;
    const sorter = new Sorter(runtime, statisticsOf(runtime, plan), plan.types, plan.keys, wantedRows);
    if (feed.ranges !== undefined) sorter.cutoff = cutoff;
    try {
      for await (const batch of input(feed, sorter)) await sorter.add(batch);
      cutoff = sorter.cutoff;
      yield* sorter.sorted();
    } finally {
      await sorter.close();
    }
  };
}
