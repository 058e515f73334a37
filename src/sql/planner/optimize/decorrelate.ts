// Subqueries as joins. Each function returns undefined, having planned nothing, when its join does not apply.

import { BOOLEAN } from '../../../types/data-type.js';
import { isPartial } from '../../expressions/analysis.js';
import {
  and,
  type ColumnReference,
  constant,
  type Expression,
  FALSE,
  isNull,
  not,
  or,
  TRUE,
} from '../../expressions/expression.js';
import { type AggregateRelation, type Definition, extended, filtered, type Relation } from '../logical/relation.js';
import { instantiate, type Subquery } from '../logical/subquery.js';
import {
  columnsDefined,
  columnsRead,
  expressionsOf,
  expressionsOfAggregate,
  readsAny,
  substitute,
} from '../logical/traverse.js';
import { conjuncts, isPlain, partition } from './conditions.js';
import { COST } from './costs.js';
import { conditionsOf, type Guards } from './guards.js';
import { leadsTree, tableUnder } from './in-subqueries.js';
import { joinInputOf } from './join-input.js';
import { type JoinConditions, splitJoinConditions } from './join-keys.js';
import { type Join, joinStream } from './join-plans.js';
import type { Optimizer } from './optimizer.js';
import { prepare } from './prepare.js';
import type { Stream } from './stream.js';

export interface WithValue {
  readonly stream: Stream;
  readonly value: Expression;
}

/** A relation that reads no outer column, and the conditions that were taken out of it because they do. */
interface Separated extends JoinConditions {
  readonly relation: Relation;
}

function separate(optimizer: Optimizer, correlated: Relation, node: Subquery, guards: Guards): Separated | undefined {
  const outer = columnsRead(node.args);
  const lifted: Expression[] = [];
  const withoutOuter = (condition: Expression): Expression => {
    const [mixed, own] = partition(conjuncts(condition), (part) => readsAny(part, outer));
    lifted.push(...mixed);
    return and(own);
  };
  const lift = (relation: Relation): Relation => {
    if (relation.kind === 'filter') return filtered(lift(relation.input), withoutOuter(relation.condition));
    if (relation.kind === 'extend' || relation.kind === 'sort') return { ...relation, input: lift(relation.input) };
    if (relation.kind !== 'join' || relation.type === 'full') return relation;
    const left = lift(relation.left);
    if (relation.type === 'left') return { ...relation, left };
    return { ...relation, left, right: lift(relation.right), condition: withoutOuter(relation.condition) };
  };
  const relation = lift(correlated);
  if (!lifted.every(isPlain) || expressionsOf(relation).some((each) => readsAny(each, outer))) return undefined;
  const conditions = lifted.flatMap((condition) => conjuncts(prepare(optimizer, condition)));
  return { relation, ...splitJoinConditions(optimizer, conditions, columnsDefined(relation), conditionsOf(guards)) };
}

/** A join runs the subquery even if no row takes the branch that it is in. */
function mayFailUnasked({ relation, output }: Subquery, guards: Guards): boolean {
  return guards.some(({ isBranch }) => isBranch) && [output, ...expressionsOf(relation)].some(isPartial);
}

function joinSeparated(
  optimizer: Optimizer,
  stream: Stream,
  { relation, pairs, others }: Separated,
  type: Join['type'],
  results: readonly number[],
  mark?: ColumnReference,
): Stream {
  const wanted = columnsRead([...pairs.map(({ right }) => right), ...others], new Set(results));
  const right = joinInputOf(optimizer, relation, [], wanted);
  const kept = new Set([...stream.columns, ...results, ...(mark === undefined ? [] : [mark.index])]);
  return joinStream(optimizer, stream, { type, right, pairs, others, kept, mark });
}

/** The size of the table, if the relation is one with a tree that starts with a column of the conditions. */
function seekableRows(optimizer: Optimizer, { relation, pairs, others }: Separated): number | undefined {
  const table = tableUnder(relation);
  const columns = [...columnsRead([...pairs.map(({ right }) => right), ...others])];
  return table && columns.some((column) => leadsTree(table, column)) ? optimizer.rowsIn(table.table) : undefined;
}

/** Whether a few seeks, one for each row of the stream, are less work than one pass over the subquery's table. */
function prefersSeeking(optimizer: Optimizer, stream: Stream, separated: Separated): boolean {
  return stream.plan.estimatedRows * COST.apply < (seekableRows(optimizer, separated) ?? 0);
}

export function joinExists(
  optimizer: Optimizer,
  stream: Stream,
  node: Subquery,
  type: 'semi' | 'anti' | 'exists',
  mark?: ColumnReference,
  guards: Guards = [],
): Stream | undefined {
  if (mayFailUnasked(node, guards)) return undefined;
  const { relation, output } = instantiate(node, node.args);
  const isDistinct = relation.kind === 'aggregate' && relation.groups.length > 0 && relation.aggregates.length === 0;
  const separated = separate(optimizer, filtered(isDistinct ? relation.input : relation, output), node, guards);
  if (separated === undefined) return undefined;
  // With no equality a join compares every pair, where a scan for each row could seek.
  const isSlowLoop = separated.pairs.length === 0 && (seekableRows(optimizer, separated) ?? 0) > COST.apply;
  if (isSlowLoop || (separated.others.length > 0 && prefersSeeking(optimizer, stream, separated))) return undefined;
  return joinSeparated(optimizer, stream, separated, type, [], mark);
}

/** `x = any (select …)` where null is not as good as false. The value may hold a simpler subquery. */
export function joinIn(optimizer: Optimizer, stream: Stream, node: Subquery, guards: Guards): WithValue | undefined {
  if (mayFailUnasked(node, guards)) return undefined;
  const { relation, output } = instantiate(node, node.args);
  const outer = columnsRead(node.args);
  if (expressionsOf(relation).some((each) => readsAny(each, outer))) return undefined;
  const conditions = splitJoinConditions(optimizer, conjuncts(output), columnsDefined(relation));
  if (conditions.pairs.length === 0 || conditions.others.length > 0) return undefined;
  if (conditions.pairs.length > 1) return joinRowIn(optimizer, stream, node, { relation, ...conditions });
  const mark = optimizer.numbering.newColumn(BOOLEAN);
  return { stream: joinSeparated(optimizer, stream, { relation, ...conditions }, 'in', [], mark), value: mark };
}

/**
 * `(a, b) in (select …)` is null if no row is equal and some row would be but for nulls. A second join tries the rows
 * of the subquery that have a null, which leaves a search of the rest only for an operand that has one.
 */
function joinRowIn(optimizer: Optimizer, stream: Stream, node: Subquery, separated: Separated): WithValue {
  const { numbering, resolver } = optimizer;
  const { pairs } = separated;
  const [isEqual, meetsNull] = [numbering.newColumn(BOOLEAN), numbering.newColumn(BOOLEAN)];
  const { input, keys } = withRightKeys(optimizer, separated);
  const groups = [...new Map(keys.map((key) => [key.index, key])).values()];
  const withNulls: Separated = {
    relation: { kind: 'aggregate', input: filtered(input, or(keys.map(isNull))), groups, aggregates: [] },
    pairs: [],
    others: [isNull(and(pairs.map(({ left }, i) => resolver.compare('=', left, keys[i]))))],
  };
  const matched = joinSeparated(optimizer, stream, separated, 'exists', [], isEqual);
  const search: Subquery = { ...node, form: 'exists', output: isNull(node.output) };
  const hasNull = or(pairs.map(({ left }) => isNull(left)));
  const unknown = constant(BOOLEAN, null);
  const args = [isEqual, TRUE, meetsNull, unknown, not(hasNull), FALSE, search, unknown, FALSE];
  return {
    stream: joinSeparated(optimizer, matched, withNulls, 'exists', [], meetsNull),
    value: { kind: 'case', type: BOOLEAN, args },
  };
}

/** The relation with the right side of each pair as a column. */
function withRightKeys(
  { numbering }: Optimizer,
  { relation, pairs }: Separated,
): { input: Relation; keys: ColumnReference[] } {
  const definitions: Definition[] = [];
  const inputs = columnsDefined(relation);
  const keys = pairs.map(({ right }) => numbering.columnFor(right, definitions, inputs));
  return { input: extended(relation, definitions), keys };
}

export function joinScalar(
  optimizer: Optimizer,
  stream: Stream,
  node: Subquery,
  guards: Guards,
): WithValue | undefined {
  const { relation, output } = instantiate(node, node.args);
  // A join computes the relation for keys that no outer row has, where it must not fail.
  if (!isPlain(output) || expressionsOf(relation).some(isPartial)) return undefined;
  const value = prepare(optimizer, output);
  if (relation.kind === 'aggregate') return joinGroups(optimizer, stream, node, relation, value, guards);
  const table = tableUnder(relation);
  const separated = table && separate(optimizer, relation, node, guards);
  if (table === undefined || separated === undefined) return undefined;

  // Matching a whole key finds at most one row, so a left join cannot hide a second one.
  const key = table.table.key.map((position) => table.columns[position]);
  const isMatched = ({ index }: ColumnReference): boolean =>
    separated.pairs.some(({ right }) => right.kind === 'column' && right.index === index);
  if (key.length === 0 || !key.every(isMatched)) return undefined;
  const isOwnColumn = value.kind === 'column' && table.columns.some(({ index }) => index === value.index);
  const result: Expression = isOwnColumn
    ? value
    : { kind: 'case', type: value.type, args: [isNull(key[0]), constant(value.type, null), value] };
  return { stream: joinSeparated(optimizer, stream, separated, 'left', [...columnsRead([result])]), value: result };
}

/** `(select sum(v) from t where t.k = outer.k)` as a left join with the sums for every `k`. */
function joinGroups(
  optimizer: Optimizer,
  stream: Stream,
  node: Subquery,
  { input, groups, aggregates }: AggregateRelation,
  value: Expression,
  guards: Guards,
): WithValue | undefined {
  const outer = columnsRead(node.args);
  if (groups.length > 0 || aggregates.flatMap(expressionsOfAggregate).some((each) => readsAny(each, outer))) {
    return undefined;
  }
  const separated = separate(optimizer, input, node, guards);
  if (separated === undefined || separated.pairs.length === 0 || separated.others.length > 0) return undefined;
  if (prefersSeeking(optimizer, stream, separated)) return undefined;

  const { input: keyed, keys } = withRightKeys(optimizer, separated);
  const relation: Relation = { kind: 'aggregate', input: keyed, groups: keys, aggregates };
  const pairs = separated.pairs.map(({ left }, i) => ({ left, right: keys[i] }));
  const joined = joinSeparated(optimizer, stream, { relation, pairs, others: [] }, 'left', [...columnsRead([value])]);
  // A row with no group gets nulls, which is right for every aggregate but a count.
  const counts = aggregates
    .filter(({ call }) => call.name === 'count')
    .map(({ column }): [number, Expression] => {
      return [column.index, { kind: 'coalesce', type: column.type, args: [column, constant(column.type, 0)] }];
    });
  return { stream: joined, value: substitute(value, new Map(counts)) };
}
