// Readies an expression for planning: folds it, and turns the subqueries that depend on no row into parameters.

import { BIGINT, BOOLEAN } from '../../../types/data-type.js';
import { isRowIndependent } from '../../expressions/analysis.js';
import { and, constant, type Expression, FALSE, isNull, not, TRUE } from '../../expressions/expression.js';
import { foldConstants } from '../../expressions/fold.js';
import { filtered, type Relation } from '../logical/relation.js';
import { hasSubquery, instantiate, isSubquery, type Subquery, type SubqueryBody } from '../logical/subquery.js';
import { conjuncts } from './conditions.js';
import { conditionsOf, type Guards, guardsOfNext } from './guards.js';
import type { Optimizer } from './optimizer.js';
import { planValues } from './plan-relation.js';

export function prepare(optimizer: Optimizer, expression: Expression): Expression {
  if (expression.args.length === 0 && !isSubquery(expression)) return expression;
  const folded = foldConstants(expression);
  if (!hasSubquery(folded)) return folded;
  return replaceSubqueries(folded, [], (node, guards) => precomputed(optimizer, node, guards));
}

/** The parts of a condition, in a place where null counts as false. */
export function prepareConditions(optimizer: Optimizer, condition: Expression): readonly Expression[] {
  return conjuncts(prepare(optimizer, ignoringNull(condition)));
}

/** Where only truth matters, ANY is EXISTS, which is much easier. */
function ignoringNull(condition: Expression): Expression {
  if (isSubquery(condition) && condition.form === 'any') return withForm(condition, 'exists', condition.output);
  if (condition.kind !== 'and' && condition.kind !== 'or') return condition;
  return { ...condition, args: condition.args.map(ignoringNull) };
}

function withForm(node: Subquery, form: Subquery['form'], output: Expression): Subquery {
  return { ...node, form, output };
}

/** ANY in terms of EXISTS: true if the test holds for some row, or else null if it is null for some. */
export function expandAny(node: Subquery, replace: (exists: Subquery) => Expression): Expression {
  const [holds, isUnknown] = [node.output, isNull(node.output)].map((test) => replace(withForm(node, 'exists', test)));
  return { kind: 'case', type: BOOLEAN, args: [holds, TRUE, isUnknown, constant(BOOLEAN, null), FALSE] };
}

/** A scalar subquery that gives true if `output` is true for some row, and otherwise no row. */
export function firstMatch({ relation, output }: SubqueryBody): SubqueryBody {
  return { relation: firstRowOf(filtered(relation, output)), output: TRUE };
}

export function firstRowOf(input: Relation): Relation {
  return { kind: 'limit', input, count: constant(BIGINT, 1), offset: null };
}

function precomputed(optimizer: Optimizer, node: Subquery, guards: Guards): Expression {
  if (!node.args.every((arg) => isRowIndependent(arg) && !hasSubquery(arg))) return node;
  if (node.form === 'any') return expandAny(node, (exists) => precomputed(optimizer, exists, guards));
  const known = conditionsOf(guards.filter(({ isBranch }) => isBranch)).filter(
    (guard) => isRowIndependent(guard) && !hasSubquery(guard),
  );
  const body = instantiate(node, node.args);
  const { relation, output } = node.form === 'exists' ? firstMatch(body) : body;
  const guarded = known.length === 0 ? relation : filtered(relation, and(known));
  const isPerStatement = node.args.length === 0 && known.length === 0;
  const value = optimizer.precompute(isPerStatement, () => planValues(optimizer, guarded, [output]));
  return node.form === 'exists' ? not(isNull(value)) : value;
}

/** Replaces subqueries from the inside out and from left to right, so that arguments and guards are done first. */
export function replaceSubqueries(
  expression: Expression,
  guards: Guards,
  replace: (node: Subquery, guards: Guards) => Expression,
): Expression {
  if (!hasSubquery(expression)) return expression;
  const args: Expression[] = [];
  for (const arg of expression.args) {
    args.push(hasSubquery(arg) ? replaceSubqueries(arg, guardsOfNext(expression, args, guards), replace) : arg);
  }
  const rebuilt = { ...expression, args };
  return isSubquery(rebuilt) ? replace(rebuilt, guards) : rebuilt;
}
