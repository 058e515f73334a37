// `show` and `desc` of what the catalog holds.

import type { Index, Table } from '../../../engine/catalog/schema.js';
import type { Row } from '../../../engine/write/transaction.js';
import { declaredTypeName } from '../../../types/type-names.js';
import type { QualifiedName } from '../../parser/ast.js';
import { quoteIdentifier } from '../../parser/quote.js';
import { noSuchDatabase } from '../definitions/databases.js';
import { requireRelation, requireTable } from '../relations.js';
import type { StatementContext } from '../statement-context.js';

function byName<T extends { readonly name: string }>(objects: readonly T[]): T[] {
  return objects.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

/** Only an admin sees other databases than the one in use. */
export function listDatabases({ transaction, actor }: StatementContext): Row[] {
  const visible = transaction.catalog.data.databases.filter(({ name }) => actor.isAdmin || name === actor.databaseName);
  return byName(visible).map(({ name }) => [name]);
}

export function listUsers({ transaction }: StatementContext): Row[] {
  return byName(transaction.catalog.data.users).map(({ name, role, permission }) => [name, role, permission]);
}

export function listTables({ transaction, actor }: StatementContext, database: string | undefined): Row[] {
  const databaseId = database === undefined ? actor.requireDatabaseId() : transaction.catalog.database(database)?.id;
  if (databaseId === undefined) throw noSuchDatabase(String(database));
  return byName(transaction.catalog.tables(databaseId)).map(({ name }) => [name]);
}

export function listIndexes(context: StatementContext, name: QualifiedName | undefined): Row[] {
  const tables = name
    ? [requireTable(context, name)]
    : context.transaction.catalog.tables(context.actor.requireDatabaseId());
  return byName(tables).flatMap((table) =>
    byName(table.indexes).map((index) => [table.name, index.name, indexColumnList(table, index), index.unique]),
  );
}

/** A table's columns, or those that an index is sorted by: its own, and then its table's key. */
export function describeRelation(context: StatementContext, name: QualifiedName): Row[] {
  const { table, index } = requireRelation(context, name);
  const key = [...new Set([...(index?.columns.map(({ column }) => column) ?? []), ...table.key])];
  return (index ? key : [...table.columns.keys()]).map((position) => {
    const column = table.columns[position];
    const keyPart = key.includes(position) ? key.indexOf(position) + 1 : null;
    return [column.name, declaredTypeName(column.type), keyPart, !column.notNull, column.default ?? null];
  });
}

/** The statements that make the table and its indexes, one to a row. */
export function listDefinition(context: StatementContext, name: QualifiedName): Row[] {
  const table = requireTable(context, name);
  const tableName = quoteIdentifier(table.name);
  const parts = table.columns.map((column, position) => {
    const notNull = column.notNull && !table.key.includes(position) ? ' not null' : '';
    const initial = column.default === undefined ? '' : ` default (${column.default})`;
    return `${quoteIdentifier(column.name)} ${declaredTypeName(column.type)}${notNull}${initial}`;
  });
  if (table.key.length > 0)
    parts.push(`primary key (${table.key.map((column) => quoteIdentifier(table.columns[column].name)).join(', ')})`);
  const indexes = table.indexes.map(
    (index) =>
      `create ${index.unique ? 'unique ' : ''}index ${quoteIdentifier(index.name)} on ${tableName} (${indexColumnList(table, index)});`,
  );
  return [`create table ${tableName} (${parts.join(', ')});`, ...indexes].map((statement) => [statement]);
}

function indexColumnList(table: Table, index: Index): string {
  const parts = index.columns.map(({ column, descending, nullsFirst }) => {
    const nulls = nullsFirst === descending ? '' : ` nulls ${nullsFirst ? 'first' : 'last'}`;
    return `${quoteIdentifier(table.columns[column].name)}${descending ? ' desc' : ''}${nulls}`;
  });
  return parts.join(', ');
}
