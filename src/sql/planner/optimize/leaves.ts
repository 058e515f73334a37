// Plans for the relations that have no input.

import { notSupported } from '../../../types/sql-error.js';
import type { Expression } from '../../expressions/expression.js';
import {
  type FunctionRelation,
  ONE_ROW,
  type SystemRelation,
  type TableRelation,
  type ValuesRelation,
} from '../logical/relation.js';
import { hasSubquery } from '../logical/subquery.js';
import type { Plan } from '../plan.js';
import { membershipOf } from './in-subqueries.js';
import { planInnerJoins } from './inner-joins.js';
import type { Optimizer } from './optimizer.js';
import { SINGLE_ROW, UNORDERED } from './ordering.js';
import { planRelation } from './plan-relation.js';
import { prepare } from './prepare.js';
import { type Demand, nodeOf, type Stream, typesOf } from './stream.js';
import { withConditionsAbove } from './subqueries.js';
import { TableAccess } from './table-access.js';
import { readTable } from './table-plans.js';

/** A guess for a catalog table or a set function, whose rows cannot be counted beforehand. */
const UNKNOWN_ROWS = 100;

export function planTable(optimizer: Optimizer, relation: TableRelation, demand: Demand): Stream {
  if (demand.conditions.some((condition) => membershipOf(condition, [relation]) !== undefined)) {
    return planInnerJoins(optimizer, relation, demand);
  }
  const read = ({ columns, conditions, order, rowGoal }: Demand): Stream => {
    const access = new TableAccess(optimizer, relation, conditions, columns);
    return readTable(access, access.cheapestPath(order, rowGoal));
  };
  return withConditionsAbove(optimizer, demand, (condition) => !hasSubquery(condition), read);
}

export function planSystemTable(optimizer: Optimizer, relation: SystemRelation, demand: Demand): Stream {
  const { table, alias } = relation;
  const positions = [...relation.columns.keys()].filter((position) =>
    demand.columns.has(relation.columns[position].index),
  );
  const columns = positions.map((position) => relation.columns[position].index);
  const node = nodeOf(optimizer, typesOf(optimizer, columns), UNKNOWN_ROWS);
  const plan: Plan = {
    kind: 'system scan',
    ...node,
    schema: table.schema,
    name: table.name,
    alias,
    columns: positions,
  };
  return { plan, columns, ordering: UNORDERED, cost: UNKNOWN_ROWS };
}

export function planRows(optimizer: Optimizer, relation: ValuesRelation, demand: Demand): Stream {
  const isReady = (row: readonly Expression[]): boolean => row.every(({ kind }) => kind === 'constant');
  const rows = relation.rows.map((row) => (isReady(row) ? row : row.map((value) => prepare(optimizer, value))));
  if (rows.some((row) => !isReady(row) && row.some(hasSubquery))) {
    const branches = rows.map((values) => ({ relation: ONE_ROW, values }));
    return planRelation(optimizer, { kind: 'append', branches, columns: relation.columns }, demand);
  }
  const columns = relation.columns.map(({ index }) => index);
  const plan: Plan = { kind: 'values', ...nodeOf(optimizer, typesOf(optimizer, columns), rows.length), rows };
  return { plan, columns, ordering: rows.length === 1 ? SINGLE_ROW : UNORDERED, cost: rows.length };
}

export function planFunctions(optimizer: Optimizer, relation: FunctionRelation): Stream {
  const calls = relation.calls.map((call) => {
    return { ...call, args: call.args.map((arg) => prepareAlone(optimizer, arg, 'the arguments of a set function')) };
  });
  const columns = relation.columns.map(({ index }) => index);
  const node = nodeOf(optimizer, typesOf(optimizer, columns), UNKNOWN_ROWS);
  return {
    plan: { kind: 'function scan', ...node, calls, alias: relation.alias },
    columns,
    ordering: UNORDERED,
    cost: UNKNOWN_ROWS,
  };
}

/** For an expression that is evaluated with no row to attach a subquery to. */
export function prepareAlone(optimizer: Optimizer, expression: Expression, place: string): Expression {
  const prepared = prepare(optimizer, expression);
  if (hasSubquery(prepared)) throw notSupported(`a subquery with a volatile operand in ${place}`);
  return prepared;
}
