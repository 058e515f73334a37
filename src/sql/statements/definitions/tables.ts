import type { Table } from '../../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { CreateTable, QualifiedName, TableConstraint } from '../../parser/ast.js';
import { findRelation, repeatedColumn, requireTable } from '../relations.js';
import type { StatementContext } from '../statement-context.js';
import { failOrSkip } from './skipping.js';
import {
  checkColumnCount,
  columnOf,
  duplicateRelation,
  saveTable,
  withEmptyTrees,
  withPrimaryKey,
  withUniqueConstraint,
} from './table-builder.js';

export function createTable(context: StatementContext, statement: CreateTable): void {
  const { transaction, actor } = context;
  const { name } = statement.table;
  if (findRelation(context, statement.table) !== undefined) {
    failOrSkip(context, statement.ifNotExists, duplicateRelation(name));
    return;
  }
  checkColumnCount(statement.columns.length);
  if (statement.columns.length === 0)
    throw new SqlError(SqlState.invalidTableDefinition, `table "${name}" needs at least one column`);
  const names = new Set<string>();
  for (const column of statement.columns) {
    if (names.has(column.name)) throw repeatedColumn(column);
    names.add(column.name);
  }
  let table: Table = {
    id: transaction.newId(),
    databaseId: actor.requireDatabaseId(),
    name,
    columns: statement.columns.map((definition) => columnOf(context, definition)),
    key: [],
    indexes: [],
    treeId: transaction.newId(),
  };
  for (const constraint of withoutRepeats(statement.constraints)) {
    table =
      constraint.kind === 'unique'
        ? withUniqueConstraint(context, table, constraint)
        : withPrimaryKey(table, constraint);
  }
  saveTable(context, table);
}

/** A nameless `unique` that repeats another constraint would only cost every write a second index. */
function withoutRepeats(constraints: readonly TableConstraint[]): TableConstraint[] {
  const columnsOf = ({ columns }: TableConstraint): string => columns.map(({ name }) => name).join('\0');
  const mustStay = ({ kind, name }: TableConstraint): boolean => kind !== 'unique' || name !== undefined;
  const covered = new Set(constraints.filter(mustStay).map(columnsOf));
  return constraints.filter((constraint) => {
    const isNeeded = mustStay(constraint) || !covered.has(columnsOf(constraint));
    covered.add(columnsOf(constraint));
    return isNeeded;
  });
}

export function dropTables(context: StatementContext, names: readonly QualifiedName[], ifExists: boolean): void {
  const ids = new Set<number>();
  for (const name of names) {
    if (findRelation(context, name) !== undefined) ids.add(requireTable(context, name).id);
    else failOrSkip(context, ifExists, new SqlError(SqlState.undefinedTable, `table "${name.name}" does not exist`));
  }
  for (const id of ids) context.transaction.changeCatalog({ kind: 'table', id, object: null });
}

export function truncateTables(context: StatementContext, names: readonly QualifiedName[]): void {
  const tables = new Set(names.map((name) => requireTable(context, name)));
  for (const table of tables) saveTable(context, withEmptyTrees(context, table));
}
