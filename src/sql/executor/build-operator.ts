import { isParallelSafe } from '../expressions/analysis.js';
import { hashedRowBytes } from '../planner/optimize/costs.js';
import type { AggregatePlan, HashJoinPlan, LookupJoinPlan, Plan, SortPlan } from '../planner/plan.js';
import { type AggregateSource, hashAggregate, sourceOf, streamingAggregate } from './aggregate/aggregate.js';
import { divisionOf } from './aggregate/division.js';
import type { BatchStream } from './batch.js';
import { apply, bindOnce } from './join/apply.js';
import { hashJoin } from './join/hash-join.js';
import { fetchRows, keyLookupJoin } from './join/key-lookup.js';
import { mergeJoin } from './join/merge-join.js';
import { prefixLookupJoin } from './join/prefix-lookup.js';
import { type Operator, OWN_FEED } from './operator.js';
import { boundsOf, limit } from './operators/limit.js';
import { rank } from './operators/rank.js';
import { functionScan, lookup, systemScan, values } from './operators/row-sources.js';
import { scan } from './operators/scan.js';
import { append, filter, project } from './operators/streaming.js';
import type { Fragment, PieceOutput } from './parallel/piece-job.js';
import { pipelineOf } from './parallel/pipeline.js';
import { eachBatch, Spread } from './parallel/spread.js';
import { type Runtime, statisticsOf } from './runtime.js';
import { type SortInput, sort } from './sort/sort.js';

/** With this many rows to a group or more, aggregating pieces on the pool beats streaming grouped input. */
const LARGE_GROUP_ROWS = 16;
/** No node of a plan has it, so what is counted under it is shown nowhere. */
const UNCOUNTED_ID = -1;

/** Compiles a plan, and decides which parts of it may go to the pool. */
export function buildOperator(plan: Plan, runtime: Runtime): Operator {
  return new Builder(runtime).stream(plan);
}

class Builder {
  private readonly rightInputs = new Map<number, Operator>();

  constructor(private readonly runtime: Runtime) {}

  /** The node's rows, from the pool if that pays. */
  stream(plan: Plan): Operator {
    return this.streamOf(plan, this.local(plan));
  }

  private streamOf(plan: Plan, local: Operator): Operator {
    const spread = pipelineOf(plan)?.isTrivial ? undefined : this.spread(plan, local, { plan });
    return spread === undefined ? local : (feed) => spread.run(feed);
  }

  private spread(plan: Plan, local: Operator, fragment: Fragment): Spread | undefined {
    const { pool } = this.runtime;
    const pipeline = pool && pipelineOf(plan);
    const rightInputOf = ({ id }: HashJoinPlan): Operator => this.rightInputs.get(id) as Operator;
    return pool && pipeline && new Spread({ pipeline, local, rightInputOf }, fragment, pool, this.runtime);
  }

  /** The node on this thread, with its rows counted if anyone wants to know. */
  private local(plan: Plan): Operator {
    const operator = this.operator(plan);
    if (this.runtime.statistics === undefined) return operator;
    const statistics = statisticsOf(this.runtime, plan);
    return async function* (feed): BatchStream {
      statistics.runs++;
      for await (const batch of operator(feed)) {
        statistics.rows += batch.count;
        yield batch;
      }
    };
  }

  private operator(plan: Plan): Operator {
    const { runtime } = this;
    // A pipeline goes to the pool as a whole, so only its top decides.
    const streamed = (input: Plan): Operator => (plan.parallel ? this.local(input) : this.stream(input));
    switch (plan.kind) {
      case 'scan':
        return scan(plan, runtime);
      case 'lookup':
        return lookup(plan, runtime);
      case 'values':
        return values(plan, runtime);
      case 'system scan':
        return systemScan(plan, runtime);
      case 'function scan':
        return functionScan(plan, runtime);
      case 'fetch':
        return fetchRows(plan, streamed(plan.input), runtime);
      case 'filter':
        return filter(plan, streamed(plan.input), runtime);
      case 'project':
        return project(plan, streamed(plan.input), runtime);
      case 'merge join':
        return mergeJoin(plan, streamed(plan.left), runtime);
      case 'lookup join':
        return (usesWholeKey(plan) ? keyLookupJoin : prefixLookupJoin)(plan, streamed(plan.left), runtime);
      case 'hash join':
        return this.hashJoin(plan);
      case 'apply':
        return apply(plan, streamed(plan.input), this.stream(plan.subplan), runtime);
      case 'let':
        return bindOnce(plan, this.stream(plan.input), transient(plan.subplan, runtime), runtime);
      case 'aggregate':
        return this.aggregate(plan);
      case 'sort':
        return sort(plan, this.sortInput(plan), runtime);
      case 'rank':
        return rank(plan, this.stream(plan.input));
      case 'limit':
        return limit(plan, this.stream(plan.input), runtime);
      case 'append':
        return append(
          plan.inputs.map((input) => transient(input, runtime)),
          runtime,
        );
    }
  }

  /** A join whose right rows are too many to copy stays on this thread, and then its left input may go alone. */
  private hashJoin(plan: HashJoinPlan): Operator {
    const right = this.stream(plan.right);
    this.rightInputs.set(plan.id, right);
    return hashJoin(plan, this.stream(plan.left), right, this.runtime);
  }

  private aggregate(plan: AggregatePlan): Operator {
    const { input, groups } = plan;
    const { runtime } = this;
    const local = this.local(input);
    const division = divisionOf(plan);
    const partial = division && this.spread(input, local, { plan: input, aggregation: division.aggregation });
    const hasLargeGroups = plan.estimatedRows * LARGE_GROUP_ROWS <= input.estimatedRows;
    if (plan.inputIsGrouped && groups.length > 0 && !(partial && hasLargeGroups)) {
      return streamingAggregate(plan, this.streamOf(input, local), runtime);
    }
    if (!partial) return hashAggregate(plan, sourceOf(this.streamOf(input, local)), runtime);
    const source: AggregateSource = async (sink) => {
      const take = (output: PieceOutput): Promise<void> =>
        eachBatch(output, runtime, (states) => division.deliver(states, sink));
      for await (const batch of partial.run(OWN_FEED, { take })) await sink.addRows(batch);
    };
    return hashAggregate(plan, source, runtime);
  }

  /** The pool cuts each piece down to its own top rows when few are wanted, and sorts the runs of a sort that will spill. */
  private sortInput(plan: SortPlan): SortInput {
    const { input, top } = plan;
    const { runtime } = this;
    const local = this.local(input);
    const all = this.streamOf(input, local);
    const hasSafeTop =
      top !== null && [top.count, top.offset].every((bound) => bound === null || isParallelSafe(bound));
    const tops = hasSafeTop ? this.spread(input, local, { plan: { ...plan, id: UNCOUNTED_ID } }) : undefined;
    const fitsMemory = (rows: number): boolean => rows * hashedRowBytes(plan.types) <= runtime.limits.operatorBytes;
    const sorting = { id: plan.id, keys: plan.keys };
    const runs = fitsMemory(input.estimatedRows) ? undefined : this.spread(input, local, { plan: input, sorting });
    return (feed, sorter) => {
      const wantedRows = top === null ? Number.POSITIVE_INFINITY : boundsOf(top, runtime).end;
      if (tops !== undefined && wantedRows <= runtime.limits.batchRows) {
        return tops.run(feed, { take: (output) => eachBatch(output, runtime, (batch) => sorter.add(batch)) });
      }
      if (runs === undefined || fitsMemory(wantedRows)) return all(feed);
      return runs.run(feed, { shareFile: () => sorter.shareFile(), take: (output) => sorter.addRuns(output.runs) });
    };
  }
}

/**
 * An operator keeps its buffers for its next run, and a statement may have a thousand branches that each run once.
 * This one is compiled when it is needed, and kept only if it is needed again.
 */
function transient(plan: Plan, runtime: Runtime): Operator {
  let hasRun = false;
  let kept: Operator | undefined;
  return (feed) => {
    const operator = kept ?? buildOperator(plan, runtime);
    if (hasRun) kept = operator;
    hasRun = true;
    return operator(feed);
  };
}

function usesWholeKey({ right, leftKeys }: LookupJoinPlan): boolean {
  return right.index === undefined && leftKeys.length === right.table.key.length;
}
