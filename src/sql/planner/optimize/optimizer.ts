import type { Index, Table } from '../../../engine/catalog/schema.js';
import type { ReadView } from '../../../engine/read/read-view.js';
import { type DataType, TEXT } from '../../../types/data-type.js';
import { ALL_KEYS, type KeyRange } from '../../../types/key-range.js';
import { type Expression, type Parameter, parameter } from '../../expressions/expression.js';
import { outcomeOf } from '../../expressions/functions/outcome.js';
import type { Resolver } from '../../expressions/resolve/resolver.js';
import type { Numbering } from '../logical/numbering.js';
import type { LetPlan, Plan } from '../plan.js';
import type { PlanningContext } from '../planned-statement.js';

type Let = Pick<LetPlan, 'parameter' | 'failure' | 'subplan'>;

/** The state of choosing a plan for one statement. */
export class Optimizer {
  /** The sizes of the tables that have been asked about. */
  readonly tableSizes = new Map<Table, number>();

  private view: ReadView | undefined;
  private readonly statementLets: Let[] = [];
  private lets = this.statementLets;

  constructor(
    readonly context: PlanningContext,
    readonly numbering: Numbering,
    readonly resolver: Resolver,
    public parameterCount: number,
  ) {}

  rowsIn(table: Table): number {
    const rows = this.tableSizes.get(table) ?? this.rowsInRanges(table, undefined, [ALL_KEYS]);
    this.tableSizes.set(table, rows);
    return Math.max(1, rows);
  }

  rowsInRanges(table: Table, index: Index | undefined, ranges: readonly KeyRange[]): number {
    this.view ??= this.context.view();
    return ranges.length === 0 ? 0 : this.view.read(table, index).estimateRows(ranges);
  }

  newParameter(type: DataType): Parameter {
    return parameter(type, this.parameterCount++);
  }

  /**
   * An expression for the one value of a subplan. It is computed once for each run of the `apply` being planned,
   * or once for the statement if it depends on no `apply`.
   */
  precompute(isPerStatement: boolean, planValue: () => Plan): Expression {
    const enclosing = this.lets;
    if (isPerStatement) this.lets = this.statementLets;
    const subplan = planValue();
    const slot = this.newParameter(subplan.types[0]);
    const failure = this.newParameter(TEXT);
    this.lets.push({ parameter: slot.index, failure: failure.index, subplan });
    this.lets = enclosing;
    return outcomeOf(slot, failure);
  }

  /** Plans what an `apply` runs for each row, with the values that it precomputes. */
  planRepeated(planBody: () => Plan): Plan {
    const enclosing = this.lets;
    this.lets = [];
    const plan = this.finish(planBody());
    this.lets = enclosing;
    return plan;
  }

  /** Puts the precomputed values before the plan that needs them. */
  finish(plan: Plan): Plan {
    const { types, estimatedRows } = plan;
    return this.lets.reduceRight<Plan>(
      (input, value) => ({
        kind: 'let',
        id: this.numbering.newId(),
        types,
        estimatedRows,
        parallel: false,
        ...value,
        input,
      }),
      plan,
    );
  }
}
