// The ways to read a table's rows, and what each would cost.

import type { Index } from '../../../engine/catalog/schema.js';
import { TreeLayout } from '../../../engine/catalog/tree-layout.js';
import { constantValue, type Expression } from '../../expressions/expression.js';
import { allOf, conditionOnKey, conjunctsOf, isKeyTest, type KeyCondition, valuesOf } from '../keys/key-condition.js';
import { keyRangesOf } from '../keys/key-ranges.js';
import type { TableRelation } from '../logical/relation.js';
import { COST } from './costs.js';
import type { Optimizer } from './optimizer.js';
import { type Ordering, type OrderKey, reversed, SINGLE_ROW, UNORDERED } from './ordering.js';
import { shareOfTree } from './selectivity.js';

interface Path {
  /** How many rows it reads, before any filter. */
  readonly rowsRead: number;
  /** The cost before the first row, and that of all the rows after it. */
  readonly startCost: number;
  readonly runCost: number;
  readonly ordering: Ordering;
}

export interface TreePath extends Path {
  readonly kind: 'tree';
  readonly index: Index | undefined;
  readonly keys: KeyCondition | null;
  readonly backward: boolean;
}

export type AccessPath =
  | TreePath
  /** `key` has a value for each key column. */
  | (Path & { readonly kind: 'lookup'; readonly key: readonly Expression[] })
  /** The row keys from several trees, one for each branch of an OR, with repeats removed. */
  | (Path & { readonly kind: 'union'; readonly branches: readonly TreePath[] });

/** Below this the engine's estimate, which counts whole blocks, says little. */
const RESOLUTION_ROWS = 2048;
const MISSED_SHARE = 0.002;
/** Counting the rows of a longer list would cost about as much as reading them. */
const MAX_COUNTED_VALUES = 2000;

/** `positions` are the columns that must be read. */
export function treePath(
  optimizer: Optimizer,
  relation: TableRelation,
  index: Index | undefined,
  condition: KeyCondition | null,
  positions: readonly number[],
): TreePath {
  const layout = TreeLayout.of(relation.table, index);
  const keys = conditionOnKey(condition, layout.keyColumns);
  const rowsRead = rowsWithin(optimizer, layout, keys);
  const fetches = positions.some((position) => !layout.holds(position));
  const rowCost = (index === undefined ? 1 : COST.indexRow) + (fetches ? COST.fetch : 0);
  return {
    kind: 'tree',
    index,
    keys,
    backward: false,
    rowsRead,
    startCost: keys === null ? COST.fullScan : COST.seek,
    runCost: rowsRead * rowCost,
    ordering: orderingOf(relation, index, condition),
  };
}

function rowsWithin(optimizer: Optimizer, layout: TreeLayout, keys: KeyCondition | null): number {
  const { table, index, keyColumns } = layout;
  const tableRows = optimizer.rowsIn(table);
  if (keys === null) return tableRows;
  const isUnique = index === undefined || index.unique;
  const guess = tableRows * shareOfTree(keys, keyColumns, isUnique ? 1 / tableRows : undefined);
  const values = valuesOf(keys);
  if (values.length > MAX_COUNTED_VALUES || values.some(({ kind }) => kind !== 'constant')) return Math.max(1, guess);
  const ranges = keyRangesOf(layout, keys, (value) => (value.kind === 'constant' ? constantValue(value) : null));
  // The count is of whole blocks, so it misses a range that lies within one.
  const missed = ranges.length * Math.min(RESOLUTION_ROWS / 4, tableRows * MISSED_SHARE);
  const counted = Math.min(tableRows, optimizer.rowsInRanges(table, index, ranges) + missed);
  return Math.max(1, counted < RESOLUTION_ROWS * ranges.length ? Math.min(counted, guess) : counted);
}

function orderingOf({ table, columns }: TableRelation, index: Index | undefined, known: KeyCondition | null): Ordering {
  const tests = conjunctsOf(known).filter(isKeyTest);
  const fixed = tests
    .filter((test) => test.kind === 'null' || (test.kind === 'compare' && test.comparison === '='))
    .map(({ column }) => column);
  const parts = [
    ...(index?.columns ?? []),
    ...table.key.map((column) => ({ column, descending: false, nullsFirst: false })),
  ];
  const keys = parts
    .filter(({ column }, i) => !fixed.includes(column) && parts.findIndex((part) => part.column === column) === i)
    .map(({ column, descending, nullsFirst }): OrderKey => {
      const hasNulls = !table.columns[column].notNull && !tests.some((test) => test.column === column);
      return { columns: [columns[column].index], descending, nullsFirst: hasNulls ? nullsFirst : undefined };
    });
  return { keys, fixed: fixed.map((column) => columns[column].index), isTotal: table.key.length > 0 };
}

export function backwardPath(path: TreePath): TreePath {
  return { ...path, backward: true, runCost: 2 * path.runCost, ordering: reversed(path.ordering) };
}

export function lookupPath(key: readonly Expression[]): AccessPath {
  return { kind: 'lookup', key, rowsRead: 1, startCost: 0, runCost: COST.fetch, ordering: SINGLE_ROW };
}

/** For each OR among the conditions whose branches all have a tree to narrow, the path that unites them. */
export function unionPaths(
  optimizer: Optimizer,
  relation: TableRelation,
  condition: KeyCondition | null,
): AccessPath[] {
  const { table } = relation;
  if (table.indexes.length === 0) return [];
  const parts = conjunctsOf(condition);
  const tests = parts.filter(isKeyTest);
  return parts.flatMap((part): AccessPath[] => {
    if (part.kind !== 'or') return [];
    const byTree = new Map<Index | undefined, KeyCondition[]>();
    for (const branch of part.conditions) {
      const paths = [undefined, ...table.indexes]
        .filter((index) => conditionOnKey(branch, TreeLayout.of(table, index).keyColumns) !== null)
        .map((index) => treePath(optimizer, relation, index, branch, []));
      if (paths.length === 0) return [];
      const { index } = paths.reduce((a, b) => (b.rowsRead < a.rowsRead ? b : a));
      if (!byTree.has(index)) byTree.set(index, []);
      byTree.get(index)?.push(branch);
    }
    if (byTree.size < 2) return [];
    const branches = [...byTree].map(([index, conditions]) =>
      treePath(optimizer, relation, index, allOf([{ kind: 'or', conditions }, ...tests]), []),
    );
    const rowsRead = branches.reduce((rows, branch) => rows + branch.rowsRead, 0);
    const startCost = branches.length * COST.seek + rowsRead * (COST.indexRow + COST.hashBuildRow);
    return [{ kind: 'union', branches, rowsRead, startCost, runCost: rowsRead * COST.fetch, ordering: UNORDERED }];
  });
}
