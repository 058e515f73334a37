// Computes the subqueries that depend on the row: by a join where possible, and else by running them for each row.

import { isVolatile } from '../../expressions/analysis.js';
import { and, type Expression, isNull, not } from '../../expressions/expression.js';
import { hasSubquery, isSubquery, type Subquery } from '../logical/subquery.js';
import { columnsRead } from '../logical/traverse.js';
import { applyForEachRow } from './apply.js';
import { isPlain, partition } from './conditions.js';
import { joinExists, joinIn, joinScalar, type WithValue } from './decorrelate.js';
import { conditionsOf, type Guards, onlyWhere } from './guards.js';
import type { Optimizer } from './optimizer.js';
import { expandAny, firstMatch, replaceSubqueries } from './prepare.js';
import { selectivityOfAll } from './selectivity.js';
import { type Demand, filter, type Stream, withColumns } from './stream.js';

/** The stream with columns added for the subqueries of the prepared expressions, which then read those instead. */
export function attachSubqueries(
  optimizer: Optimizer,
  input: Stream,
  expressions: readonly Expression[],
  outerGuards: Guards = [],
): { readonly stream: Stream; readonly values: readonly Expression[] } {
  let stream = input;
  const replace = (written: Subquery, guards: Guards): Expression => {
    let node = written;
    const args = node.args.map((arg) => onlyWhere(conditionsOf(guards), arg));
    if (args.some((arg, i) => isVolatile(arg) || arg !== written.args[i])) {
      // The subquery may read an argument many times, and must see one value.
      const drawn = withColumns(optimizer, stream, args);
      stream = drawn.stream;
      node = { ...node, args: drawn.columns };
    }
    const joined =
      node.form === 'any' ? joinIn(optimizer, stream, node, guards) : attach(optimizer, stream, node, guards);
    if (joined === undefined) return expandAny(node, (exists) => replace(exists, guards));
    stream = joined.stream;
    return replaceSubqueries(joined.value, guards, replace);
  };
  const values = expressions.map((expression) => replaceSubqueries(expression, outerGuards, replace));
  return { stream, values };
}

function attach(optimizer: Optimizer, stream: Stream, node: Subquery, guards: Guards): WithValue {
  const column = optimizer.numbering.newColumn(node.type);
  if (node.form === 'exists') {
    const joined = joinExists(optimizer, stream, node, 'exists', column, guards);
    if (joined !== undefined) return { stream: joined, value: column };
  } else {
    const joined = joinScalar(optimizer, stream, node, guards);
    if (joined !== undefined) return joined;
  }
  const { relation, output } = node.form === 'exists' ? firstMatch(node) : node;
  const applied = applyForEachRow(optimizer, stream, {
    type: 'scalar',
    relation,
    formals: node.formals,
    actuals: node.args,
    results: [{ column, value: output }],
    guard: guards.length === 0 ? null : and(conditionsOf(guards)),
  });
  return { stream: applied, value: node.form === 'exists' ? not(isNull(column)) : column };
}

/** Filters by prepared conditions. Those with subqueries come last, so that they see the fewest rows. */
export function applyConditions(optimizer: Optimizer, input: Stream, conditions: readonly Expression[]): Stream {
  if (conditions.length === 0) return input;
  const [costly, simple] = partition(conditions, hasSubquery);
  return costly.reduce(
    (stream, condition) => applyCostly(optimizer, stream, condition),
    filter(optimizer, input, simple),
  );
}

function applyCostly(optimizer: Optimizer, input: Stream, condition: Expression): Stream {
  const test = condition.kind === 'not' ? condition.args[0] : condition;
  if (isSubquery(test) && test.form === 'exists' && test.args.every(isPlain)) {
    const joined = joinExists(optimizer, input, test, test === condition ? 'semi' : 'anti');
    if (joined !== undefined) return joined;
  }
  const { stream, values } = attachSubqueries(optimizer, input, [condition]);
  return filter(optimizer, stream, values);
}

/** Hands `plan` the conditions that `mayDescend`, and applies the others to what it returns. */
export function withConditionsAbove(
  optimizer: Optimizer,
  demand: Demand,
  mayDescend: (condition: Expression) => boolean,
  plan: (demand: Demand) => Stream,
): Stream {
  const [conditions, above] = partition(demand.conditions, mayDescend);
  if (above.length === 0) return plan(demand);
  const columns = columnsRead(above, new Set(demand.columns));
  const rowGoal = demand.rowGoal / selectivityOfAll(above);
  return applyConditions(optimizer, plan({ columns, conditions, order: demand.order, rowGoal }), above);
}
