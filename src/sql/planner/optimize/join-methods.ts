// Chooses how to join one more input to the rows so far. It builds nothing, so that many orders can be compared.

import type { Index } from '../../../engine/catalog/schema.js';
import { TreeLayout } from '../../../engine/catalog/tree-layout.js';
import { type Expression, parameter, rewrite } from '../../expressions/expression.js';
import type { JoinStyle } from '../logical/relation.js';
import type { JoinType } from '../plan.js';
import { areInterchangeable, isPlain } from './conditions.js';
import { COST } from './costs.js';
import { isKeyOf, type JoinInput } from './join-input.js';
import { columnPairsOf, type KeyPair } from './join-keys.js';
import type { Optimizer } from './optimizer.js';
import { type Ordering, satisfies, UNORDERED, withEqualColumns } from './ordering.js';
import { distinctValuesAmong } from './selectivity.js';
import { ALL_ROWS } from './stream.js';
import { TableAccess } from './table-access.js';

export interface JoinRequest {
  readonly type: JoinType;
  readonly leftRows: number;
  readonly leftOrdering: Ordering;
  readonly right: JoinInput;
  readonly pairs: readonly KeyPair[];
  readonly others: readonly Expression[];
  readonly style?: JoinStyle;
  /** Whether to choose, if at all possible, a method that keeps the order of the left side. */
  readonly keepsOrder?: boolean;
}

export type JoinMethod = { readonly cost: number; readonly ordering: Ordering } & (
  | { readonly kind: 'merge'; readonly table: TableAccess; readonly keys: readonly KeyPair[] }
  | {
      readonly kind: 'lookup';
      readonly table: TableAccess;
      readonly index: Index | undefined;
      readonly keys: readonly KeyPair[];
    }
  /** The table is read anew for each left row, within the key ranges that the row leaves. */
  | { readonly kind: 'ranges'; readonly table: TableAccess }
  /** When `swapped`, the table is built of the left side. */
  | { readonly kind: 'hash'; readonly swapped: boolean; readonly fits: boolean }
);

/** A star join hashes a dimension that fits, unless it is this large and lookups are clearly less work. */
const LARGE_DIMENSION_ROWS = 10_000;
const CLEAR_ADVANTAGE = 4;

export function chooseJoinMethod(optimizer: Optimizer, request: JoinRequest): JoinMethod {
  const { type, right, style, keepsOrder } = request;
  const hash = hashMethod(optimizer, request);
  const { table } = right;
  if (table === undefined || type === 'full' || type === 'in') return hash;
  if (request.pairs.length === 0) {
    const ranges = rangesMethod(optimizer, request, table);
    return ranges !== undefined && ranges.cost < hash.cost ? ranges : hash;
  }
  const lookup = cheapestOf(table.trees.flatMap((index) => lookupMethod(request, table, index) ?? []));
  const merge = mergeMethod(request, table);
  if (style === 'star' && lookup !== undefined && hash.fits) {
    const isWasteful = right.rows > LARGE_DIMENSION_ROWS && CLEAR_ADVANTAGE * lookup.cost < hash.cost;
    return isWasteful || keepsOrder ? lookup : hash;
  }
  if (merge !== undefined) return merge;
  return lookup !== undefined && (keepsOrder || lookup.cost < hash.cost) ? lookup : hash;
}

function cheapestOf(methods: readonly JoinMethod[]): JoinMethod | undefined {
  return methods.length === 0 ? undefined : methods.reduce((a, b) => (b.cost < a.cost ? b : a));
}

function hashMethod(optimizer: Optimizer, request: JoinRequest): JoinMethod & { readonly kind: 'hash' } {
  const { type, leftRows, right, pairs, style } = request;
  const maySwap = style === undefined && (type === 'inner' || type === 'full' || (type === 'left' && pairs.length > 0));
  const swapped = maySwap && leftRows * (type === 'left' ? CLEAR_ADVANTAGE : 1) < right.rows;
  const [built, probed] = swapped ? [leftRows, right.rows] : [right.rows, leftRows];
  const fits = built * right.hashedRowBytes <= optimizer.context.hashJoinBufferBytes;
  const matching = pairs.length === 0 ? built * probed * COST.pair : probed * COST.hashProbeRow;
  const cost = right.cost + built * COST.hashBuildRow + matching + (fits ? 0 : (built + probed) * COST.spillRow);
  return { kind: 'hash', swapped, fits, cost, ordering: UNORDERED };
}

function pairFor(pairs: readonly KeyPair[], column: number): KeyPair | undefined {
  return pairs.find(({ right }) => right.kind === 'column' && right.index === column);
}

/** Possible when the left side comes in the order of the table's whole key. It seeks, so it is never much worse. */
function mergeMethod(request: JoinRequest, table: TableAccess): JoinMethod | undefined {
  const { leftRows, leftOrdering, pairs } = request;
  const keyColumns = table.keyColumnsOf(undefined);
  const keys = keyColumns.flatMap((column) => pairFor(pairs, column) ?? []);
  const order = columnPairsOf(keys).map(([column]) => ({ column, descending: false, nullsFirst: undefined }));
  const isSingleRow = leftOrdering.isTotal && leftOrdering.keys.length === 0;
  if (table.relation.forcedIndex !== undefined || isSingleRow || order.length === 0) return undefined;
  if (order.length < keyColumns.length || !satisfies(leftOrdering, order)) return undefined;
  const rowsRead = Math.min(table.paths[0].rowsRead, leftRows * COST.fetch);
  const cost = COST.seek + rowsRead + leftRows * COST.mergeRow;
  return { kind: 'merge', table, keys, cost, ordering: orderingAfter(request, true) };
}

function lookupMethod(request: JoinRequest, table: TableAccess, index: Index | undefined): JoinMethod | undefined {
  const { type, leftRows, pairs } = request;
  const layout = TreeLayout.of(table.relation.table, index);
  const keys: KeyPair[] = [];
  for (const position of layout.keyColumns) {
    const pair = pairFor(pairs, table.columnAt(position)) ?? constantPair(table, position);
    if (pair === undefined) break;
    keys.push(pair);
  }
  if (!keys.some((key) => pairs.includes(key))) return undefined;
  const fetches = table.positionsRead(table.conditions).some((position) => !layout.holds(position));
  // The missing columns are fetched after the join, which is too late for a join that asks whether a row matched.
  if (fetches && type !== 'inner') return undefined;
  const isWhole = keys.length === layout.keyColumns.length;
  const isUnique = isWhole && (index === undefined || index.unique);
  const matches = isUnique ? 1 : Math.max(1, table.tableRows / distinctValuesAmong(table.tableRows) ** keys.length);
  const scanCost = COST.seek + matches * (COST.indexRow + (fetches ? COST.fetch : 0));
  const cost = leftRows * (isWhole && index === undefined ? COST.fetch : scanCost);
  const matchesOnce = isKeyOf(
    request.right,
    columnPairsOf(keys).map(([, column]) => column),
  );
  return { kind: 'lookup', table, index, keys, cost, ordering: orderingAfter(request, matchesOnce) };
}

/** For conditions such as `between` and `or`, which give no key to look up but may still narrow a tree. */
function rangesMethod(optimizer: Optimizer, request: JoinRequest, table: TableAccess): JoinMethod | undefined {
  const { type, leftRows, right, others } = request;
  if ((type !== 'inner' && type !== 'left') || others.length === 0 || !others.every(isPlain)) return undefined;
  const asForOneRow = (condition: Expression): Expression =>
    rewrite(condition, (node) =>
      node.kind === 'column' && !right.columns.has(node.index) ? parameter(node.type, 0) : undefined,
    );
  const narrowed = new TableAccess(
    optimizer,
    table.relation,
    [...table.conditions, ...others.map(asForOneRow)],
    table.wanted,
  );
  const { startCost, runCost, rowsRead } = narrowed.cheapestPath([], ALL_ROWS);
  if (rowsRead >= table.cheapestPath([], ALL_ROWS).rowsRead) return undefined;
  const cost = leftRows * (COST.apply + startCost + runCost);
  return { kind: 'ranges', table, cost, ordering: orderingAfter(request, false) };
}

/** A key column that the table's own conditions fix can take part in a lookup too. */
function constantPair(table: TableAccess, position: number): KeyPair | undefined {
  const left = table.equalities.get(position)?.value;
  const right = table.relation.columns[position];
  return left !== undefined && areInterchangeable(left.type, right.type) ? { left, right } : undefined;
}

function orderingAfter({ type, leftOrdering, pairs }: JoinRequest, matchesOnce: boolean): Ordering {
  const repeatsRows = !matchesOnce && (type === 'inner' || type === 'left');
  const ordering = repeatsRows ? { ...leftOrdering, isTotal: false } : leftOrdering;
  return type === 'inner' ? withEqualColumns(ordering, columnPairsOf(pairs)) : ordering;
}
