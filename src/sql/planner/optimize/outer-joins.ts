// Joins whose sides keep their places: outer joins, and lateral ones.

import { notSupported } from '../../../types/sql-error.js';
import { and, type Expression } from '../../expressions/expression.js';
import { filtered, type JoinRelation } from '../logical/relation.js';
import { hasSubquery } from '../logical/subquery.js';
import { columnsDefined, columnsRead, outerColumnsOf, readsOnly } from '../logical/traverse.js';
import { joinForEachRow } from './apply.js';
import { conjuncts, equatedColumns, factored, isPlain, partition, transferred } from './conditions.js';
import { joinInputOf } from './join-input.js';
import { splitJoinConditions } from './join-keys.js';
import { joinStream } from './join-plans.js';
import type { Optimizer } from './optimizer.js';
import { satisfies } from './ordering.js';
import { planRelation } from './plan-relation.js';
import { prepareConditions } from './prepare.js';
import { ALL_ROWS, type Demand, type Stream } from './stream.js';
import { withConditionsAbove } from './subqueries.js';

export function planOrientedJoin(optimizer: Optimizer, join: JoinRelation, demand: Demand): Stream {
  const leftColumns = columnsDefined(join.left);
  const mayDescend = (condition: Expression): boolean =>
    join.type !== 'full' && isPlain(condition) && readsOnly(condition, leftColumns);
  return withConditionsAbove(optimizer, demand, mayDescend, (below) => {
    const order = join.type !== 'full' && below.order.every(({ column }) => leftColumns.has(column)) ? below.order : [];
    const leftDemand = { ...below, order, rowGoal: order === below.order ? below.rowGoal : ALL_ROWS };
    if (join.lateral) return planLateral(optimizer, join, leftDemand);
    const on = prepareConditions(optimizer, join.condition).flatMap(factored);
    return planOuter(optimizer, join, on, leftDemand);
  });
}

function planOuter(optimizer: Optimizer, join: JoinRelation, on: readonly Expression[], demand: Demand): Stream {
  const rightColumns = columnsDefined(join.right);
  const [ofRight, between] = partition(on, (condition) => join.type === 'left' && readsOnly(condition, rightColumns));
  if (between.some(hasSubquery)) {
    if (join.type === 'full') throw notSupported('a correlated subquery in the condition of a FULL JOIN');
    return planLateral(optimizer, { ...join, condition: and(on) }, demand);
  }
  const columns = columnsRead(between, new Set(demand.columns));
  const left = planRelation(optimizer, join.left, { ...demand, columns });
  const inherited = join.type === 'left' ? conditionsAcross(between, demand.conditions, rightColumns) : [];
  const right = joinInputOf(optimizer, join.right, [...ofRight, ...inherited], columns);
  const stopsEarly = demand.rowGoal < left.plan.estimatedRows / 100 && satisfies(left.ordering, demand.order);
  const conditions = splitJoinConditions(optimizer, between, rightColumns);
  return joinStream(optimizer, left, { type: join.type, right, ...conditions, kept: demand.columns }, stopsEarly);
}

/** What is asked of a left column holds too for any right column that matches it. */
function conditionsAcross(
  on: readonly Expression[],
  ofLeft: readonly Expression[],
  rightColumns: ReadonlySet<number>,
): Expression[] {
  return on.flatMap((equality) => {
    const pair = equatedColumns(equality);
    if (pair === undefined || rightColumns.has(pair[0].index) === rightColumns.has(pair[1].index)) return [];
    const [from, to] = rightColumns.has(pair[1].index) ? pair : pair.toReversed();
    return ofLeft.flatMap((condition) => transferred(condition, from, to) ?? []);
  });
}

function planLateral(optimizer: Optimizer, join: JoinRelation, demand: Demand): Stream {
  const relation = conjuncts(join.condition).length === 0 ? join.right : filtered(join.right, join.condition);
  const formals = outerColumnsOf(relation);
  const left = planRelation(optimizer, join.left, { ...demand, columns: new Set([...demand.columns, ...formals]) });
  return joinForEachRow(optimizer, left, join.type === 'inner' ? 'inner' : 'left', relation, demand.columns);
}
