// The plan nodes for an access path.

import { ROW_KEY, TreeLayout } from '../../../engine/catalog/tree-layout.js';
import { BYTEA } from '../../../types/data-type.js';
import { isParallelSafe } from '../../expressions/analysis.js';
import { column, type Expression } from '../../expressions/expression.js';
import { type BlockBound, conjunctsOf, valuesOf } from '../keys/key-condition.js';
import { readsOnly } from '../logical/traverse.js';
import type { Plan, ScanPlan } from '../plan.js';
import type { AccessPath, TreePath } from './access-paths.js';
import { partition } from './conditions.js';
import { UNORDERED } from './ordering.js';
import { filter, lowerAll, nodeOf, positionOf, type Stream, typesOf } from './stream.js';
import type { TableAccess } from './table-access.js';

/** Each piece of a parallel scan gets a copy of the plan, which a long list of keys would make the larger cost. */
const MAX_SHARED_KEY_VALUES = 1000;

interface ScanStream extends Stream {
  readonly plan: ScanPlan;
}

/** A scan, and what an index leaves to be done by `fetchRest`. */
interface TreeRead {
  readonly scan: ScanStream;
  readonly missingPositions: readonly number[];
  readonly remainingConditions: readonly Expression[];
}

export function readTable(access: TableAccess, path: AccessPath): Stream {
  switch (path.kind) {
    case 'lookup':
      return lookUp(access, path, path.key);
    case 'union':
      return fetchRest(access, unitedRowKeys(access, path.branches), {
        missingPositions: access.positionsRead(access.conditions).filter((position) => position !== ROW_KEY),
        remainingConditions: access.conditions,
      });
    case 'tree': {
      const read = readTree(access, path);
      return fetchRest(access, read.scan, read);
    }
  }
}

function lookUp(access: TableAccess, { ordering, runCost }: AccessPath, key: readonly Expression[]): Stream {
  const { optimizer, relation } = access;
  const { table, alias } = relation;
  const used = table.key.map((position) => access.equalities.get(position)?.condition);
  const conditions = access.conditions.filter((condition) => !used.includes(condition));
  const positions = access.positionsRead(conditions);
  const columns = positions.map((position) => access.columnAt(position));
  const types = typesOf(optimizer, columns);
  const plan: Plan = {
    kind: 'lookup',
    ...nodeOf(optimizer, types, 1),
    table,
    alias,
    key,
    columns: positions,
    filter: lowerAll(conditions, columns),
    outputs: types.map((type, position) => column(type, position)),
  };
  return { plan, columns, ordering, cost: runCost };
}

export function readTree(access: TableAccess, path: TreePath): TreeRead {
  const layout = TreeLayout.of(access.relation.table, path.index);
  const unchecked = path.keys === null ? access.conditions : access.conditionsBeyondRanges(path.index);
  const [held, missingPositions] = partition(access.positionsRead(unchecked), (at) => layout.holds(at));
  if (missingPositions.length > 0 && !held.includes(ROW_KEY)) held.push(ROW_KEY);
  const available = new Set(held.map((position) => access.columnAt(position)));
  const [conditions, remainingConditions] = partition(unchecked, (each) => readsOnly(each, available));
  const rows = remainingConditions.length === 0 ? access.rows : path.rowsRead;
  return { scan: scan(access, path, held, conditions, rows), missingPositions, remainingConditions };
}

function scan(
  access: TableAccess,
  { index, keys, backward, ordering, startCost, runCost }: TreePath,
  positions: readonly number[],
  conditions: readonly Expression[],
  rows: number,
): ScanStream {
  const { optimizer, relation } = access;
  const { table, alias } = relation;
  const columns = positions.map((position) => access.columnAt(position));
  const bounds = index === undefined ? boundsOf(access) : [];
  const keyValues = keys === null ? [] : valuesOf(keys);
  const parallel =
    !backward && keyValues.length <= MAX_SHARED_KEY_VALUES && [...conditions, ...keyValues].every(isParallelSafe);
  const node = nodeOf(optimizer, typesOf(optimizer, columns), rows, parallel);
  const filter = lowerAll(conditions, columns);
  const firstDescending = index?.columns.findIndex(({ descending }) => descending) ?? -1;
  const ascending = backward
    ? []
    : access.keyColumnsOf(index).slice(0, firstDescending < 0 ? undefined : firstDescending);
  return {
    plan: { kind: 'scan', ...node, table, index, alias, columns: positions, keys, bounds, filter, backward },
    columns,
    ordering,
    cost: startCost + runCost,
    seekKeys: ascending.map((key) => [key]),
  };
}

/** For the first key column, key ranges do better. */
function boundsOf({ relation: { table }, keyCondition }: TableAccess): BlockBound[] {
  return conjunctsOf(keyCondition).flatMap((test) =>
    test.kind === 'compare' && test.column !== table.key[0] && isParallelSafe(test.value) ? [test] : [],
  );
}

function unitedRowKeys(access: TableAccess, branches: readonly TreePath[]): Stream {
  const { optimizer } = access;
  const scans = branches.map((branch) => scan(access, branch, [ROW_KEY], [], branch.rowsRead));
  const rows = branches.reduce((sum, { rowsRead }) => sum + rowsRead, 0);
  const input: Plan = { kind: 'append', ...nodeOf(optimizer, [BYTEA], rows), inputs: scans.map(({ plan }) => plan) };
  return {
    plan: {
      kind: 'aggregate',
      ...nodeOf(optimizer, [BYTEA], rows),
      input,
      groups: [0],
      aggregates: [],
      inputIsGrouped: false,
    },
    columns: [access.columnAt(ROW_KEY)],
    ordering: UNORDERED,
    cost: scans.reduce((sum, { cost }) => sum + cost, 0),
  };
}

/** Gets from the table the columns that an index lacks, and applies the conditions that had to wait for them. */
export function fetchRest(access: TableAccess, stream: Stream, read: Omit<TreeRead, 'scan'>): Stream {
  const { missingPositions, remainingConditions } = read;
  const { optimizer, relation } = access;
  if (missingPositions.length === 0) return filter(optimizer, stream, remainingConditions);
  const { plan: input, ordering, cost } = stream;
  const columns = [...stream.columns, ...missingPositions.map((position) => access.columnAt(position))];
  const plan: Plan = {
    kind: 'fetch',
    ...nodeOf(optimizer, typesOf(optimizer, columns), input.estimatedRows, input.parallel),
    input,
    table: relation.table,
    alias: relation.alias,
    rowKey: positionOf(access.columnAt(ROW_KEY), stream.columns),
    columns: missingPositions,
  };
  return filter(optimizer, { plan, columns, ordering, cost }, remainingConditions);
}
