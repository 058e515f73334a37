import { isParallelSafe } from '../../expressions/analysis.js';
import type { AggregatePlan, Aggregation } from '../../planner/plan.js';
import { type Batch, pickColumns } from '../batch.js';
import type { Fragment } from '../parallel/piece-job.js';
import type { AggregateSink } from './aggregate.js';
import { dependsOnOrder, needsStage } from './argument-stage.js';

/** A way for pool threads to do part of an aggregation, each on some of its rows. */
interface Division {
  /** What each thread computes. */
  readonly aggregation: NonNullable<Fragment['aggregation']>;
  /** Hands a thread's states on. They may come in any order. */
  deliver(states: Batch, sink: AggregateSink): Promise<void>;
}

export function divisionOf({ input, groups, aggregates }: AggregatePlan): Division | undefined {
  if (aggregates.every(isDivisible)) {
    const calls = aggregates.map(({ call }) => call);
    return { aggregation: { groups, calls }, deliver: (states, sink) => sink.addStates(states) };
  }
  const distinct = aggregates.map(distinctColumnOf);
  if (!distinct.every((position) => position !== undefined) || new Set(distinct).size > 1) return undefined;
  // The threads only remove repeats. The columns that nothing reads are filled with any other.
  const kept = [...new Set([...groups, ...distinct])];
  const places = input.types.map((_, position) => Math.max(kept.indexOf(position), 0));
  return { aggregation: { groups: kept, calls: [] }, deliver: (rows, sink) => sink.addRows(pickColumns(rows, places)) };
}

function isDivisible(aggregation: Aggregation): boolean {
  const { call } = aggregation;
  const expressions = call.filter === undefined ? call.args : [...call.args, call.filter];
  return !needsStage(aggregation) && !dependsOnOrder(call) && expressions.every(isParallelSafe);
}

/** The position of the column, if the aggregate depends on nothing but its distinct values. */
function distinctColumnOf({ call: { args, filter }, distinct, orderBy }: Aggregation): number | undefined {
  const [argument] = args;
  const isPlain = distinct && args.length === 1 && filter === undefined && orderBy.length === 0;
  return isPlain && argument.kind === 'column' ? argument.index : undefined;
}
