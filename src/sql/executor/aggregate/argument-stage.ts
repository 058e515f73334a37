import type { DataType } from '../../../types/data-type.js';
import type { AggregateCall } from '../../expressions/aggregates/aggregate-call.js';
import {
  compileFilter,
  compileVector,
  type VectorEvaluator,
  type VectorFilter,
} from '../../expressions/evaluate/vector.js';
import { column, type Expression } from '../../expressions/expression.js';
import type { AggregatePlan, Aggregation, NodeStatistics, SortKey } from '../../planner/plan.js';
import type { Batch, BatchStream } from '../batch.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { Sorter } from '../sort/sorter.js';
import { Selector } from '../vectors/selector.js';
import { Grouper } from './grouper.js';

/** Whether the order of the rows shows in the result, as it does when they are strung together. */
export function dependsOnOrder({ name }: AggregateCall): boolean {
  return name === 'string_agg' || name === 'array_agg';
}

export function needsStage({ distinct, orderBy }: Aggregation): boolean {
  return distinct || orderBy.length > 0;
}

/**
 * Holds back the rows of an aggregate with DISTINCT or ORDER BY until all have come, and then gives them without
 * repeats or in order. Its rows are the group's keys, the arguments, and the columns that are sorted by.
 */
export class ArgumentStage {
  /** The aggregate, over this stage's rows. */
  readonly call: AggregateCall;
  private readonly types: readonly DataType[];
  private readonly positions: readonly number[];
  private readonly sortKeys: readonly SortKey[];
  private readonly evaluators: readonly VectorEvaluator[];
  private readonly filter: VectorFilter | undefined;
  private readonly distinct: Grouper | undefined;
  private readonly statistics: NodeStatistics;
  private readonly selector = new Selector();
  private sorter: Sorter | undefined;

  constructor(
    plan: AggregatePlan,
    { call, distinct, orderBy }: Aggregation,
    private readonly runtime: Runtime,
  ) {
    const input = (position: number): Expression => column(plan.input.types[position], position);
    const expressions = [...plan.groups.map(input), ...call.args, ...orderBy.map((key) => input(key.column))];
    const args = call.args.map((arg, i) => column(arg.type, plan.groups.length + i));
    this.call = { ...call, args, filter: undefined };
    this.types = expressions.map((expression) => expression.type);
    this.positions = expressions.map((_, position) => position);
    this.sortKeys = orderBy.map((key, i) => ({ ...key, column: plan.groups.length + args.length + i }));
    // PostgreSQL finds distinct values by sorting, and users count on the order that results.
    if (orderBy.length === 0 && dependsOnOrder(call)) {
      this.sortKeys = args.map(({ index }) => ({ column: index, descending: false, nullsFirst: false }));
    }
    this.evaluators = expressions.map((expression) => compileVector(expression, runtime.evaluation));
    this.filter = call.filter && compileFilter(call.filter, runtime.evaluation);
    this.statistics = statisticsOf(runtime, plan);
    this.distinct = distinct ? new Grouper(runtime, this.statistics, this.types, []) : undefined;
  }

  async add(batch: Batch): Promise<void> {
    const { columns, rows, count } = this.filter === undefined ? batch : this.selector.where(this.filter, batch);
    if (count === 0) return;
    const staged = { columns: this.evaluators.map((evaluator) => evaluator(columns, rows, count)), rows, count };
    await (this.distinct?.update(staged, this.positions) ?? this.sort(staged));
  }

  /** Gives the rows so far, and forgets them. */
  async *drain(): BatchStream {
    for await (const batch of this.distinct?.drain() ?? []) {
      if (this.sortKeys.length === 0) yield batch;
      else await this.sort(batch);
    }
    if (this.sorter !== undefined) yield* this.sorter.sorted();
    await this.reset();
  }

  async reset(): Promise<void> {
    await this.distinct?.reset();
    await this.sorter?.close();
    this.sorter = undefined;
  }

  private sort(batch: Batch): Promise<void> {
    this.sorter ??= new Sorter(this.runtime, this.statistics, this.types, this.sortKeys);
    return this.sorter.add(batch);
  }
}
