// Plans under construction, and the simple nodes that are put on top of them.

import type { DataType } from '../../../types/data-type.js';
import { poll } from '../../../types/interrupts.js';
import { isParallelSafe } from '../../expressions/analysis.js';
import { and, type ColumnReference, column, type Expression, rewrite } from '../../expressions/expression.js';
import type { Definition } from '../logical/relation.js';
import type { Plan, PlanNode, RowWindow, SortKey } from '../plan.js';
import { sortCost } from './costs.js';
import type { Optimizer } from './optimizer.js';
import { type Ordering, SINGLE_ROW, satisfies, sortedBy } from './ordering.js';
import { selectivityOfAll } from './selectivity.js';

export interface Stream {
  readonly plan: Plan;
  /** The number of the column at each position of the plan's output. */
  readonly columns: readonly number[];
  readonly ordering: Ordering;
  readonly cost: number;
  /** While a merge join could make the leftmost scan skip: the columns that equal each leading column of its tree. */
  readonly seekKeys?: readonly (readonly number[])[];
}

/** What the rest of the query wants of a relation. */
export interface Demand {
  /** It may hold columns of other relations too. */
  readonly columns: ReadonlySet<number>;
  /** To be applied. They have been through `prepare`. */
  readonly conditions: readonly Expression[];
  /** Only a wish: it would save a sort. */
  readonly order: readonly SortKey[];
  /** How many rows will probably be read before the reader stops. */
  readonly rowGoal: number;
}

export const ALL_ROWS = Number.POSITIVE_INFINITY;

export function demandFor(columns: ReadonlySet<number>, conditions: readonly Expression[] = []): Demand {
  return { columns, conditions, order: [], rowGoal: ALL_ROWS };
}

export function nodeOf(optimizer: Optimizer, types: readonly DataType[], rows: number, parallel = false): PlanNode {
  poll(types.length + 1);
  return { id: optimizer.numbering.newId(), types, estimatedRows: Math.max(1, rows), parallel };
}

export function typesOf(optimizer: Optimizer, columns: readonly number[]): DataType[] {
  return columns.map((index) => optimizer.numbering.column(index).type);
}

export function positionOf(index: number, columns: readonly number[]): number {
  const position = columns.indexOf(index);
  poll(position + 1);
  if (position < 0) throw new Error(`the plan lacks column ${index}`);
  return position;
}

/** The expression with positions among `columns` in place of column numbers. */
export function lower(expression: Expression, columns: readonly number[]): Expression {
  return rewrite(expression, (node) =>
    node.kind === 'column' ? column(node.type, positionOf(node.index, columns)) : undefined,
  );
}

export function lowerAll(conditions: readonly Expression[], columns: readonly number[]): Expression | null {
  return conditions.length === 0 ? null : lower(and(conditions), columns);
}

export function noRows(optimizer: Optimizer, columns: readonly number[]): Stream {
  const plan: Plan = { kind: 'values', ...nodeOf(optimizer, typesOf(optimizer, columns), 0), rows: [] };
  return { plan, columns, ordering: SINGLE_ROW, cost: 0 };
}

export function hasNoRows({ plan }: Stream): boolean {
  return plan.kind === 'values' && plan.rows.length === 0;
}

/** The conditions hold no subqueries. */
export function filter(optimizer: Optimizer, stream: Stream, conditions: readonly Expression[]): Stream {
  const { plan: input, columns, ordering, cost } = stream;
  const condition = lowerAll(conditions, columns);
  if (condition === null || hasNoRows(stream)) return stream;
  const rows = input.estimatedRows * selectivityOfAll(conditions);
  const node = nodeOf(optimizer, input.types, rows, input.parallel && isParallelSafe(condition));
  return { plan: { kind: 'filter', ...node, input, condition }, columns, ordering, cost };
}

/** A plan whose output is exactly `values`, which hold no subqueries. */
export function project(optimizer: Optimizer, { plan: input, columns }: Stream, values: readonly Expression[]): Plan {
  const expressions = values.map((value) => lower(value, columns));
  const types = expressions.map(({ type }) => type);
  const picks = expressions.flatMap((expression) => (expression.kind === 'column' ? [expression.index] : []));
  const onlyPicks = picks.length === expressions.length;
  if (onlyPicks && picks.length === columns.length && picks.every((pick, i) => pick === i)) return input;
  if (onlyPicks && 'output' in input) return { ...input, types, output: picks.map((pick) => input.output[pick]) };
  if (input.kind === 'values' && input.rows.length === 0) return { ...input, types };
  if (input.kind === 'values' && input.rows.length === 1 && columns.length === 0) {
    return { ...input, types, rows: [expressions] };
  }
  const inner = input.kind === 'lookup' ? input.outputs : input.kind === 'project' ? input.expressions : undefined;
  const fused = inner && composed(expressions, inner);
  if (fused !== undefined && input.kind === 'lookup') return { ...input, types, outputs: fused };
  const parallel = input.parallel && expressions.every(isParallelSafe);
  if (fused !== undefined && input.kind === 'project') return { ...input, types, parallel, expressions: fused };
  return { kind: 'project', ...nodeOf(optimizer, types, input.estimatedRows, parallel), input, expressions };
}

/** Two projections as one, unless that would compute something twice. */
function composed(outer: readonly Expression[], inner: readonly Expression[]): Expression[] | undefined {
  const used = new Set<number>();
  let repeats = false;
  const result = outer.map((expression) =>
    rewrite(expression, (node) => {
      if (node.kind !== 'column') return undefined;
      const value = inner[node.index];
      if (value.kind !== 'column' && used.has(node.index)) repeats = true;
      used.add(node.index);
      return value;
    }),
  );
  return repeats ? undefined : result;
}

/** Adds computed columns. Of the others, it keeps those in `kept`, or all. */
export function extend(
  optimizer: Optimizer,
  stream: Stream,
  definitions: readonly Definition[],
  kept?: ReadonlySet<number>,
): Stream {
  const passed = stream.columns.filter((index) => kept?.has(index) ?? true);
  if (definitions.length === 0 && passed.length === stream.columns.length) return stream;
  const values = [
    ...passed.map((index) => optimizer.numbering.column(index)),
    ...definitions.map(({ value }) => value),
  ];
  const columns = [...passed, ...definitions.map(({ column }) => column.index)];
  return { plan: project(optimizer, stream, values), columns, ordering: stream.ordering, cost: stream.cost };
}

/** Makes a column of each value that is not one yet. */
export function withColumns(
  optimizer: Optimizer,
  stream: Stream,
  values: readonly Expression[],
): { readonly stream: Stream; readonly columns: readonly ColumnReference[] } {
  const definitions: Definition[] = [];
  const inputs = new Set(stream.columns);
  const columns = values.map((value) => optimizer.numbering.columnFor(value, definitions, inputs));
  return { stream: extend(optimizer, stream, definitions), columns };
}

export function lowerKeys(keys: readonly SortKey[], columns: readonly number[]): SortKey[] {
  return keys.map((key) => ({ ...key, column: positionOf(key.column, columns) }));
}

/** Sorts, unless the rows are in that order already. Columns that are neither `kept` nor keys are dropped first. */
export function sort(
  optimizer: Optimizer,
  unsorted: Stream,
  keys: readonly SortKey[],
  kept: ReadonlySet<number>,
  top: RowWindow | null = null,
): Stream {
  if (satisfies(unsorted.ordering, keys)) return unsorted;
  const needed = new Set([...kept, ...keys.map(({ column }) => column)]);
  const { plan: input, columns, cost } = extend(optimizer, unsorted, [], needed);
  const node = nodeOf(optimizer, input.types, input.estimatedRows);
  const plan: Plan = { kind: 'sort', ...node, input, keys: lowerKeys(keys, columns), top };
  return { plan, columns, ordering: sortedBy(keys), cost: cost + sortCost(input.estimatedRows) };
}
