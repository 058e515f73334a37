import { isRowIndependent } from '../../expressions/analysis.js';
import type { Expression } from '../../expressions/expression.js';
import type { Definition, Relation } from '../logical/relation.js';
import { columnsDefined, mapExpressions, outerColumnsOf, substitute } from '../logical/traverse.js';
import type { ApplyPlan } from '../plan.js';
import { COST } from './costs.js';
import type { Optimizer } from './optimizer.js';
import { planValues } from './plan-relation.js';
import { lower, nodeOf, positionOf, type Stream, withColumns } from './stream.js';

interface Application {
  readonly type: ApplyPlan['type'];
  readonly relation: Relation;
  /** The columns that the relation takes from outside, and their values over the input. */
  readonly formals: readonly number[];
  readonly actuals: readonly Expression[];
  /** The columns to add to the input, with their values over the relation. */
  readonly results: readonly Definition[];
  readonly guard: Expression | null;
}

/** Runs a relation anew for each input row, whose values reach it as parameters. It serves where no join does. */
export function applyForEachRow(optimizer: Optimizer, rows: Stream, application: Application): Stream {
  const { type, formals, actuals, results, guard } = application;
  const values = new Map(formals.map((formal, i) => [formal, actuals[i]]));
  const varying = [...values].filter(([, actual]) => !isRowIndependent(actual));
  const { stream, columns } = withColumns(
    optimizer,
    rows,
    varying.map(([, actual]) => actual),
  );
  const bindings = varying.map(([formal, actual], i) => {
    const slot = optimizer.newParameter(actual.type);
    values.set(formal, slot);
    return { parameter: slot.index, column: positionOf(columns[i].index, stream.columns) };
  });
  const relation = mapExpressions(application.relation, (expression) => substitute(expression, values));
  const outputs = results.map(({ value }) => substitute(value, values));
  const subplan = optimizer.planRepeated(() => planValues(optimizer, relation, outputs));

  const { plan: input, ordering } = stream;
  const growth = type === 'scalar' ? 1 : subplan.estimatedRows;
  const node = nodeOf(optimizer, [...input.types, ...subplan.types], input.estimatedRows * growth);
  return {
    plan: { kind: 'apply', ...node, type, input, subplan, bindings, guard: guard && lower(guard, stream.columns) },
    columns: [...stream.columns, ...results.map(({ column }) => column.index)],
    ordering: type === 'scalar' ? ordering : { ...ordering, isTotal: false },
    cost: stream.cost + input.estimatedRows * COST.apply,
  };
}

/** Joins the rows with a relation that reads their columns, and adds those of its own that are `wanted`. */
export function joinForEachRow(
  optimizer: Optimizer,
  rows: Stream,
  type: 'inner' | 'left',
  relation: Relation,
  wanted: ReadonlySet<number>,
): Stream {
  const { numbering } = optimizer;
  const formals = outerColumnsOf(relation);
  const results = [...columnsDefined(relation)].filter((index) => wanted.has(index)).map((i) => numbering.column(i));
  return applyForEachRow(optimizer, rows, {
    type,
    relation,
    formals,
    actuals: formals.map((index) => numbering.column(index)),
    results: results.map((column) => ({ column, value: column })),
    guard: null,
  });
}
