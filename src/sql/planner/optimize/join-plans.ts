// The plan nodes for a chosen method of joining.

import { isParallelSafe } from '../../expressions/analysis.js';
import { and, type ColumnReference, type Expression } from '../../expressions/expression.js';
import { filtered } from '../logical/relation.js';
import { columnsRead, readsOnly } from '../logical/traverse.js';
import type { JoinNode, JoinType, Plan } from '../plan.js';
import { treePath } from './access-paths.js';
import { joinForEachRow } from './apply.js';
import { partition } from './conditions.js';
import { COST } from './costs.js';
import { distinctValuesOf, type JoinInput } from './join-input.js';
import { columnPairsOf, type JoinConditions, type KeyPair } from './join-keys.js';
import { chooseJoinMethod, type JoinMethod } from './join-methods.js';
import type { Optimizer } from './optimizer.js';
import { selectivityOfAll } from './selectivity.js';
import { extend, filter, lowerAll, nodeOf, positionOf, type Stream, typesOf, withColumns } from './stream.js';
import type { TableAccess } from './table-access.js';
import { fetchRest, readTree } from './table-plans.js';

export interface Join extends JoinConditions {
  readonly type: JoinType;
  readonly right: JoinInput;
  /** The columns to give. */
  readonly kept: ReadonlySet<number>;
  /** The boolean of an `exists` or an `in` join. */
  readonly mark?: ColumnReference;
}

interface ChosenJoin extends Join {
  readonly method: JoinMethod;
  readonly rows: number;
}

/** Joins in the given order, by the best method. */
export function joinStream(optimizer: Optimizer, left: Stream, join: Join, keepsOrder = false): Stream {
  const { type, right, pairs, others } = join;
  const leftRows = left.plan.estimatedRows;
  const method = chooseJoinMethod(optimizer, {
    type,
    leftRows,
    leftOrdering: left.ordering,
    right,
    pairs,
    others,
    keepsOrder,
  });
  const values = pairs.map((pair) => pair.right);
  const matches = (right.rows / distinctValuesOf(right, values)) * selectivityOfAll(others);
  return buildJoin(optimizer, left, { ...join, method, rows: leftRows * growthOf(type, matches) });
}

/** Output rows for each left row, when it has so many matches on average. */
function growthOf(type: JoinType, matches: number): number {
  if (type === 'semi') return Math.min(1, matches);
  if (type === 'anti') return Math.max(0.1, 1 - matches);
  return type === 'exists' || type === 'in' ? 1 : Math.max(1, matches);
}

export function buildJoin(optimizer: Optimizer, left: Stream, join: ChosenJoin): Stream {
  const { method } = join;
  if (method.kind === 'ranges') return rangesJoin(optimizer, left, join, method.table);
  return method.kind === 'hash' ? hashJoin(optimizer, left, join, method) : treeJoin(optimizer, left, join, method);
}

function rangesJoin(optimizer: Optimizer, left: Stream, join: ChosenJoin, table: TableAccess): Stream {
  const relation = filtered(table.relation, and([...table.conditions, ...join.others]));
  const joined = joinForEachRow(optimizer, left, join.type === 'left' ? 'left' : 'inner', relation, join.kept);
  return { ...joined, cost: costAfter(left, join) };
}

function hashJoin(
  optimizer: Optimizer,
  leftStream: Stream,
  join: ChosenJoin,
  { swapped, fits }: Extract<JoinMethod, { kind: 'hash' }>,
): Stream {
  const needed = columnsRead(join.others, new Set(join.kept));
  const keyed = (stream: Stream, values: readonly Expression[]): Side => {
    const { stream: wider, columns } = withColumns(optimizer, stream, values);
    const keys = columns.map(({ index }) => index);
    return { stream: extend(optimizer, wider, [], new Set([...needed, ...keys])), keys };
  };
  const sides = [
    keyed(
      leftStream,
      join.pairs.map(({ left }) => left),
    ),
    keyed(
      join.right.stream(),
      join.pairs.map(({ right }) => right),
    ),
  ];
  const [left, right] = swapped ? sides.toReversed() : sides;
  const type = swapped && join.type === 'left' ? 'right' : join.type;
  const isPipeline = type !== 'right' && type !== 'full' && right.stream.plan.parallel;
  const { node, columns } = joinNode(optimizer, left, right.stream, { ...join, type }, isPipeline);
  const plan: Plan = {
    kind: 'hash join',
    ...node,
    right: right.stream.plan,
    rightKeys: positionsOfKeys(right),
    expectsPartitions: !fits,
  };
  return { plan, columns, ordering: join.method.ordering, cost: costAfter(leftStream, join) };
}

/** A merge or a lookup join, both of which read the right side straight from a tree. */
function treeJoin(
  optimizer: Optimizer,
  leftStream: Stream,
  join: ChosenJoin,
  method: Extract<JoinMethod, { kind: 'merge' | 'lookup' }>,
): Stream {
  const { table, keys, ordering } = method;
  const isMerge = method.kind === 'merge';
  const path = treePath(optimizer, table.relation, isMerge ? undefined : method.index, table.keyCondition, []);
  const unusedPairs = join.pairs.filter((pair) => !keys.includes(pair));
  const conditions = [
    ...unusedPairs.map(({ left, right }) => optimizer.resolver.compare('=', left, right)),
    ...join.others,
  ];
  const read = readTree(table, isMerge ? path : { ...path, keys: null });
  const keyed = withColumns(
    optimizer,
    leftStream,
    keys.map(({ left }) => left),
  );
  const left = { stream: keyed.stream, keys: keyed.columns.map(({ index }) => index) };

  const present = new Set([...left.stream.columns, ...read.scan.columns]);
  const [others, later] = partition(conditions, (condition) => readsOnly(condition, present));
  const isComplete = read.missingPositions.length === 0;
  const rowKey = table.relation.columns[table.relation.table.columns.length].index;
  const kept = isComplete
    ? join.kept
    : columnsRead([...later, ...read.remainingConditions], new Set([...join.kept, rowKey]));
  const right = read.scan.plan;
  const { node, columns } = joinNode(optimizer, left, read.scan, { ...join, others, kept }, right.parallel);
  const cost = costAfter(leftStream, join);
  if (!isMerge) {
    const joined: Stream = { plan: { kind: 'lookup join', ...node, right }, columns, ordering, cost };
    return filter(optimizer, fetchRest(table, joined, read), later);
  }
  const rightKeys = table.keyColumnsOf(undefined).map((column) => positionOf(column, read.scan.columns));
  const seekKeys = join.type === 'inner' || join.type === 'semi' ? seekKeysAfter(left.stream, keys) : undefined;
  const seeksLeft = left.keys.every((column, i) => seekKeys?.[i]?.includes(column));
  return { plan: { kind: 'merge join', ...node, right, rightKeys, seeksLeft }, columns, ordering, cost, seekKeys };
}

function seekKeysAfter({ seekKeys }: Stream, keys: readonly KeyPair[]): Stream['seekKeys'] {
  const pairs = columnPairsOf(keys);
  return seekKeys?.map((equal) => [
    ...equal,
    ...pairs.filter(([left]) => equal.includes(left)).map(([, right]) => right),
  ]);
}

function costAfter(left: Stream, { method, rows }: ChosenJoin): number {
  return left.cost + method.cost + rows * COST.outputRow;
}

interface Side {
  readonly stream: Stream;
  readonly keys: readonly number[];
}

function positionsOfKeys({ stream, keys }: Side): number[] {
  return keys.map((column) => positionOf(column, stream.columns));
}

/** What all kinds of join node have in common. */
function joinNode(
  optimizer: Optimizer,
  left: Side,
  right: Stream,
  { type, others, kept, mark, rows }: ChosenJoin,
  isPipeline: boolean,
): { readonly node: JoinNode; readonly columns: readonly number[] } {
  const both = [...left.stream.columns, ...right.columns];
  const isFiltering = type === 'semi' || type === 'anti';
  const offered = mark ? [...left.stream.columns, mark.index] : isFiltering ? left.stream.columns : both;
  const output = [...offered.keys()].filter((position) => kept.has(offered[position]));
  const columns = output.map((position) => offered[position]);
  const parallel = isPipeline && left.stream.plan.parallel && others.every(isParallelSafe);
  const node = {
    ...nodeOf(optimizer, typesOf(optimizer, columns), rows, parallel),
    type,
    left: left.stream.plan,
    leftKeys: positionsOfKeys(left),
    condition: lowerAll(others, both),
    output,
  };
  return { node, columns };
}
