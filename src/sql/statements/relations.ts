// Finding the tables, indexes and columns that a statement names.

import type { Relation } from '../../engine/catalog/catalog.js';
import type { Table } from '../../engine/catalog/schema.js';
import { notSupported, SqlError, SqlState } from '../../types/sql-error.js';
import type { Name, QualifiedName } from '../parser/ast.js';
import { findTableColumn } from '../planner/bind/tables.js';
import type { StatementContext } from './statement-context.js';

export function findRelation({ actor, transaction }: StatementContext, name: QualifiedName): Relation | undefined {
  const { database, schema, position } = name;
  const databaseId = actor.requireDatabaseId();
  if (database !== undefined && database !== actor.databaseName) {
    throw notSupported('naming a table of another database', { position, hint: 'Change to it with "use".' });
  }
  if (schema === 'pg_catalog' || schema === 'information_schema') {
    throw new SqlError(SqlState.insufficientPrivilege, `the tables of ${schema} can only be queried`, { position });
  }
  if (schema !== undefined && schema !== 'public' && schema !== actor.databaseName) {
    const hint = 'Every table is in the schema "public". To work in another database, change to it with "use".';
    throw new SqlError(SqlState.invalidSchemaName, `schema "${schema}" does not exist`, { position, hint });
  }
  return transaction.catalog.relation(databaseId, name.name);
}

export function requireRelation(context: StatementContext, name: QualifiedName): Relation {
  const relation = findRelation(context, name);
  if (relation !== undefined) return relation;
  throw new SqlError(SqlState.undefinedTable, `relation "${name.name}" does not exist`, {
    position: name.position,
    hint: 'List the tables of this database with "show tables".',
  });
}

export function requireTable(context: StatementContext, name: QualifiedName): Table {
  const { table, index } = requireRelation(context, name);
  if (index === undefined) return table;
  throw new SqlError(SqlState.wrongObjectType, `"${name.name}" is an index, not a table`, { position: name.position });
}

/** Refuses a column that is named twice. */
export function columnPositions(table: Table, names: readonly Name[]): number[] {
  const positions = new Set<number>();
  for (const name of names) {
    const column = findTableColumn(table, name);
    if (positions.has(column)) throw repeatedColumn(name);
    positions.add(column);
  }
  return [...positions];
}

export function repeatedColumn({ name, position }: Name): SqlError {
  return new SqlError(SqlState.duplicateColumn, `column "${name}" specified more than once`, { position });
}
