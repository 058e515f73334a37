import type { Expression } from '../../expressions/expression.js';
import type { Relation } from '../logical/relation.js';
import { columnsDefined, columnsRead } from '../logical/traverse.js';
import type { SortKey } from '../plan.js';
import { isContradiction, isPlain } from './conditions.js';
import { hashedRowBytes } from './costs.js';
import type { Optimizer } from './optimizer.js';
import { planRelation } from './plan-relation.js';
import { prepareConditions } from './prepare.js';
import { distinctValuesAmong } from './selectivity.js';
import { ALL_ROWS, type Stream, typesOf } from './stream.js';
import { TableAccess } from './table-access.js';
import { readTable } from './table-plans.js';

/** One side of a join. A table is left unplanned, since the join's method decides how it is read. */
export interface JoinInput {
  readonly columns: ReadonlySet<number>;
  readonly rows: number;
  /** Of reading it all by itself. */
  readonly cost: number;
  readonly hashedRowBytes: number;
  readonly table: TableAccess | undefined;
  stream(): Stream;
}

export function joinInputOf(
  optimizer: Optimizer,
  source: Relation,
  ownConditions: readonly Expression[],
  wanted: ReadonlySet<number>,
  order: readonly SortKey[] = [],
): JoinInput {
  const columns = columnsDefined(source);
  let relation = source;
  let conditions = ownConditions;
  for (; relation.kind === 'filter'; relation = relation.input) {
    conditions = [...prepareConditions(optimizer, relation.condition), ...conditions];
  }
  if (relation.kind !== 'table' || !conditions.every(isPlain) || isContradiction(conditions)) {
    const wish = order.every(({ column }) => columns.has(column)) ? order : [];
    return inputFromStream(
      planRelation(optimizer, relation, { columns: wanted, conditions, order: wish, rowGoal: ALL_ROWS }),
      columns,
    );
  }
  const table = new TableAccess(optimizer, relation, conditions, wanted);
  const path = table.cheapestPath([], ALL_ROWS);
  const types = typesOf(
    optimizer,
    [...columns].filter((index) => wanted.has(index)),
  );
  return {
    columns,
    rows: table.rows,
    cost: path.startCost + path.runCost,
    hashedRowBytes: hashedRowBytes(types),
    table,
    stream: () => readTable(table, path),
  };
}

function inputFromStream(stream: Stream, columns: ReadonlySet<number>): JoinInput {
  const { estimatedRows: rows, types } = stream.plan;
  return {
    columns,
    rows,
    cost: stream.cost,
    hashedRowBytes: hashedRowBytes(types),
    table: undefined,
    stream: () => stream,
  };
}

/** Whether no two rows of the input agree on all these columns. */
export function isKeyOf({ table }: JoinInput, columns: readonly number[]): boolean {
  if (table === undefined) return false;
  return [undefined, ...table.relation.table.indexes.filter(({ unique }) => unique)].some((index) => {
    const key = table.keyColumnsOf(index);
    return key.length > 0 && key.every((column) => columns.includes(column));
  });
}

/** How many different values the expressions take together, over the input before its own conditions. */
export function distinctValuesOf(input: JoinInput, values: readonly Expression[]): number {
  const rows = input.table?.tableRows ?? input.rows;
  if (isKeyOf(input, [...columnsRead(values)])) return rows;
  return Math.min(rows, distinctValuesAmong(rows) ** values.length);
}
