import type { Relation as CatalogRelation } from '../../../engine/catalog/catalog.js';
import type { Index, Table } from '../../../engine/catalog/schema.js';
import { BYTEA } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import type * as ast from '../../parser/ast.js';
import { findSystemTable } from '../../system/system-tables.js';
import type { TableRelation } from '../logical/relation.js';
import type { VirtualTable } from '../virtual-table.js';
import { nearMisses, suggestion } from './near-misses.js';
import type { NamedColumn, Scope, Source } from './scope.js';

export interface TableSource extends Source {
  readonly name: string;
  readonly table: TableRelation;
}

/** The system table of that name. As in PostgreSQL, it hides a user's table unless `public` is named. */
export function findVirtualTable(name: ast.QualifiedName, scope: Scope): VirtualTable | undefined {
  return isInThisDatabase(name.database, scope) ? findSystemTable(name.schema, name.name) : undefined;
}

function isInThisDatabase(database: string | undefined, scope: Scope): boolean {
  return database === undefined || scope.database?.catalog.database(database)?.id === scope.database?.databaseId;
}

/** A table or an index. The database's own name may stand where the schema `public` does. */
export function findRelation(written: ast.QualifiedName, scope: Scope, what = 'relation'): CatalogRelation {
  const { name, schema, database, position } = written;
  const full = [database, schema, name].filter((part) => part !== undefined).join('.');
  const isOurSchema = schema === undefined || schema === 'public' || isInThisDatabase(schema, scope);
  if (!isInThisDatabase(database, scope) || (!isOurSchema && scope.database?.catalog.database(schema))) {
    throw notSupported(`a reference to another database ("${full}")`, { position, hint: 'Switch to it with USE.' });
  }
  const { catalog, databaseId = 0 } = scope.database ?? {};
  const found = isOurSchema ? catalog?.relation(databaseId, name) : undefined;
  if (found !== undefined) return found;
  const tables = catalog?.tables(databaseId) ?? [];
  const candidates = what === 'index' ? tables.flatMap((table) => table.indexes) : tables;
  const misses = nearMisses<Table | Index>(name, candidates).map((miss) => miss.name);
  const code = what === 'index' ? SqlState.undefinedObject : SqlState.undefinedTable;
  const hint = suggestion(what === 'index' ? 'index' : 'table', misses);
  throw new SqlError(code, `${what} "${full}" does not exist`, { position, hint });
}

export function findIndex(name: ast.QualifiedName, scope: Scope): { readonly table: Table; readonly index: Index } {
  const { table, index } = findRelation(name, scope, 'index');
  if (index !== undefined) return { table, index };
  throw new SqlError(SqlState.wrongObjectType, `"${name.name}" is not an index`, { position: name.position });
}

/** One of the user's tables. */
export function bindTable(node: ast.TableSource, scope: Scope): TableSource {
  const { name, position } = node.table;
  if (findVirtualTable(node.table, scope) !== undefined) {
    throw new SqlError(SqlState.insufficientPrivilege, `permission denied: "${name}" is a system catalog`, {
      position,
    });
  }
  const { table, index } = findRelation(node.table, scope);
  if (index !== undefined) {
    throw new SqlError(SqlState.wrongObjectType, `"${name}" is an index`, {
      position,
      hint: `Read it with: select * from ${table.name} use index(${name}).`,
    });
  }
  return tableSource(table, node.alias, node.useIndex && indexOfTable(table, node.useIndex, scope), scope);
}

function indexOfTable(table: Table, name: ast.Name, scope: Scope): Index {
  const found = findIndex(name, scope);
  if (found.table === table) return found.index;
  const message = `index "${name.name}" is on table "${found.table.name}", not on "${table.name}"`;
  throw new SqlError(SqlState.undefinedObject, message, { position: name.position });
}

export function tableSource(
  table: Table,
  alias: ast.Alias | undefined,
  forcedIndex: Index | undefined,
  { binder }: Scope,
): TableSource {
  const values = table.columns.map(({ type }) => binder.numbering.newColumn(type));
  const columns = table.columns.map(({ name }, i) => ({ name, value: values[i] }));
  values.push(binder.numbering.newColumn(BYTEA));
  const name = alias?.name ?? table.name;
  const relation: TableRelation = { kind: 'table', table, alias: name, columns: values, forcedIndex };
  return { name, columns: renamed(columns, alias), table: relation };
}

/** Applies the column names of an alias or a common table. */
export function renamed(columns: readonly NamedColumn[], alias: ast.Alias | undefined): readonly NamedColumn[] {
  if (alias === undefined || alias.columns.length === 0) return columns;
  if (alias.columns.length > columns.length) {
    const counts = `${columns.length} columns available but ${alias.columns.length} columns specified`;
    throw new SqlError(SqlState.invalidColumnReference, `table "${alias.name}" has ${counts}`, {
      position: alias.position,
    });
  }
  return columns.map(({ name, value }, i) => ({ name: alias.columns[i] ?? name, value }));
}

/** The position of a column that a write names. */
export function findTableColumn(table: Table, { name, position }: ast.Name): number {
  const found = table.columns.findIndex((column) => column.name === name);
  if (found >= 0) return found;
  const misses = nearMisses(name, table.columns).map((miss) => `${table.name}.${miss.name}`);
  throw new SqlError(SqlState.undefinedColumn, `column "${name}" of relation "${table.name}" does not exist`, {
    position,
    hint: suggestion('column', misses),
  });
}
