// Turning definitions into the catalog's tables. Only `saveTable` changes the catalog.

import { type Column, type Index, type IndexColumn, MAX_COLUMNS, type Table } from '../../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { ColumnDefinition, TableConstraint } from '../../parser/ast.js';
import { compileDefault } from '../column-default.js';
import { columnPositions } from '../relations.js';
import type { StatementContext } from '../statement-context.js';

export const MAX_KEY_COLUMNS = 32;
const MAX_INDEXES = 256;
/** A table's whole definition goes into one entry of the log. */
const MAX_DEFAULT_LENGTH = 8192;
/** A made-up name is cut to this many characters, as in PostgreSQL. */
const MAX_GENERATED_NAME_LENGTH = 63;

export function columnOf(context: StatementContext, definition: ColumnDefinition): Column {
  const { name, type, notNull } = definition;
  if (definition.default === undefined) return { name, type, notNull };
  if (definition.default.text.length > MAX_DEFAULT_LENGTH) {
    throw new SqlError(
      SqlState.programLimitExceeded,
      `the default of column "${name}" is longer than ${MAX_DEFAULT_LENGTH} characters`,
    );
  }
  compileDefault(definition.default.expression, definition, context.evaluation);
  return { name, type, notNull, default: definition.default.text };
}

export function checkColumnCount(count: number): void {
  if (count > MAX_COLUMNS)
    throw new SqlError(SqlState.tooManyColumns, `tables can have at most ${MAX_COLUMNS} columns`);
}

function checkKeyWidth(count: number): void {
  if (count <= MAX_KEY_COLUMNS) return;
  throw new SqlError(SqlState.tooManyColumns, `a key or an index can have at most ${MAX_KEY_COLUMNS} columns`);
}

export function withPrimaryKey(table: Table, { columns, position }: TableConstraint): Table {
  if (table.key.length > 0) {
    throw new SqlError(
      SqlState.invalidTableDefinition,
      `multiple primary keys for table "${table.name}" are not allowed`,
      { position },
    );
  }
  checkKeyWidth(columns.length);
  const key = columnPositions(table, columns);
  return {
    ...table,
    key,
    columns: table.columns.map((column, at) => (key.includes(at) ? { ...column, notNull: true } : column)),
  };
}

export function withUniqueConstraint(context: StatementContext, table: Table, constraint: TableConstraint): Table {
  const columns = columnPositions(table, constraint.columns).map((column) => ({
    column,
    descending: false,
    nullsFirst: false,
  }));
  return withIndex(context, table, {
    name: constraint.name ?? unusedIndexName(context, table, columns, 'key'),
    columns,
    unique: true,
  });
}

/** The new index comes last. */
export function withIndex(context: StatementContext, table: Table, index: Omit<Index, 'id' | 'treeId'>): Table {
  const { transaction } = context;
  checkKeyWidth(index.columns.length);
  if (table.indexes.length >= MAX_INDEXES) {
    throw new SqlError(SqlState.programLimitExceeded, `a table can have at most ${MAX_INDEXES} indexes`);
  }
  if (isNameTaken(context, table, index.name)) throw duplicateRelation(index.name);
  return { ...table, indexes: [...table.indexes, { id: transaction.newId(), ...index, treeId: transaction.newId() }] };
}

export function unusedIndexName(
  context: StatementContext,
  table: Table,
  columns: readonly IndexColumn[],
  suffix: string,
): string {
  const stem = [...[table.name, ...columns.map(({ column }) => table.columns[column].name)].join('_')];
  for (let attempt = 0; ; attempt++) {
    const ending = `_${suffix}${attempt || ''}`;
    const name = stem.slice(0, MAX_GENERATED_NAME_LENGTH - ending.length).join('') + ending;
    if (!isNameTaken(context, table, name)) return name;
  }
}

/** The table need not be in the catalog yet. */
function isNameTaken({ transaction }: StatementContext, table: Table, name: string): boolean {
  if (table.name === name || table.indexes.some((index) => index.name === name)) return true;
  return transaction.catalog.relation(table.databaseId, name) !== undefined;
}

export function duplicateRelation(name: string): SqlError {
  return new SqlError(SqlState.duplicateTable, `relation "${name}" already exists`);
}

/** The same table and indexes over new, empty trees. */
export function withEmptyTrees({ transaction }: StatementContext, table: Table): Table {
  return {
    ...table,
    columns: table.columns.map(({ fill: _, ...column }) => column),
    treeId: transaction.newId(),
    indexes: table.indexes.map((index) => ({ ...index, treeId: transaction.newId() })),
  };
}

export function saveTable({ transaction }: StatementContext, table: Table): Table {
  transaction.changeCatalog({ kind: 'table', id: table.id, object: table });
  return table;
}
