import type { IndexColumn, Table } from '../../../engine/catalog/schema.js';
import { buildIndex } from '../../../ingest/build-index.js';
import { isSameType } from '../../../types/data-type.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { declaredTypeName } from '../../../types/type-names.js';
import type { CreateIndex, IndexElement, QualifiedName } from '../../parser/ast.js';
import { findTableColumn } from '../../planner/bind/tables.js';
import { findRelation, requireTable } from '../relations.js';
import type { StatementContext } from '../statement-context.js';
import { failOrSkip } from './skipping.js';
import { duplicateRelation, saveTable, unusedIndexName, withIndex } from './table-builder.js';

export async function createIndex(context: StatementContext, statement: CreateIndex): Promise<void> {
  const table = requireTable(context, statement.table);
  const columns = statement.columns.map((element) => indexColumnOf(table, element));
  if (statement.name !== undefined && findRelation(context, statement.name) !== undefined) {
    failOrSkip(context, statement.ifNotExists, duplicateRelation(statement.name.name));
    return;
  }
  const name = statement.name?.name ?? unusedIndexName(context, table, columns, 'idx');
  await buildNewestIndex(context, withIndex(context, table, { name, columns, unique: statement.unique }));
}

/** Saves a table that has just gained an index, and fills the index. */
export async function buildNewestIndex(context: StatementContext, table: Table): Promise<Table> {
  saveTable(context, table);
  context.transaction.requireUnchanged(table);
  await buildIndex(context, table, table.indexes[table.indexes.length - 1]);
  return table;
}

function indexColumnOf(table: Table, element: IndexElement): IndexColumn {
  const column = findTableColumn(table, element);
  const { type } = table.columns[column];
  if (element.type !== undefined && !isSameType(element.type, type)) {
    const message = `column "${element.name}" is ${declaredTypeName(type)}, not ${declaredTypeName(element.type)}`;
    throw new SqlError(SqlState.datatypeMismatch, message, {
      position: element.position,
      hint: 'The type can be left out.',
    });
  }
  return { column, descending: element.descending, nullsFirst: element.nullsFirst };
}

export function dropIndexes(context: StatementContext, names: readonly QualifiedName[], ifExists: boolean): void {
  const dropped = new Set<string>();
  for (const name of names) {
    const relation = findRelation(context, name);
    if (dropped.has(name.name)) continue;
    if (relation === undefined) {
      failOrSkip(context, ifExists, new SqlError(SqlState.undefinedObject, `index "${name.name}" does not exist`));
      continue;
    }
    const { table, index } = relation;
    if (index === undefined) {
      throw new SqlError(SqlState.wrongObjectType, `"${name.name}" is not an index`, {
        hint: 'Use "drop table" to remove a table.',
      });
    }
    saveTable(context, { ...table, indexes: table.indexes.filter((other) => other !== index) });
    dropped.add(name.name);
  }
}
