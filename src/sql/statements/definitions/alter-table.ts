import type { Column, Table } from '../../../engine/catalog/schema.js';
import type { RowBatch } from '../../../engine/read/read-view.js';
import { TimeSlice } from '../../../engine/tasks/time-slice.js';
import { bulkInsert } from '../../../ingest/bulk-insert.js';
import { writeField } from '../../../storage/record.js';
import { ByteWriter } from '../../../types/byte-writer.js';
import { storageClassOf } from '../../../types/data-type.js';
import { ALL_KEYS } from '../../../types/key-range.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { toStored, type Value } from '../../../types/value.js';
import type { AlterTable, ColumnDefinition, Name, TableAction, TableConstraint } from '../../parser/ast.js';
import { findTableColumn } from '../../planner/bind/tables.js';
import { compileDefault } from '../column-default.js';
import { findRelation, requireTable } from '../relations.js';
import type { StatementContext } from '../statement-context.js';
import { buildNewestIndex } from './indexes.js';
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

/** A fill is kept in the catalog, and adds to every old row. With all columns at this, a row still fits a backup's frame. */
const MAX_FILL_BYTES = 32 * 1024;
const SET_DEFAULT_LATER = 'Add the column, set its default with "alter column", and update the rows.';

export async function alterTable(
  context: StatementContext,
  { table: name, ifExists, actions }: AlterTable,
): Promise<void> {
  if (ifExists && findRelation(context, name) === undefined) {
    context.notice(SqlState.successfulCompletion, `relation "${name.name}" does not exist, skipping`);
    return;
  }
  let table = requireTable(context, name);
  const slice = new TimeSlice(context.signal);
  for (const action of actions) {
    table = await apply(context, table, action);
    await slice.pause();
  }
}

/** Gives the table as it has been saved. */
async function apply(context: StatementContext, table: Table, action: TableAction): Promise<Table> {
  switch (action.kind) {
    case 'addColumn': {
      if (hasColumn(table, action.column)) {
        failOrSkip(context, action.ifNotExists, duplicateColumn(table, action.column));
        return table;
      }
      let altered = await addColumn(context, table, action.column);
      for (const constraint of action.constraints) altered = await addConstraint(context, altered, constraint);
      return altered;
    }
    case 'addConstraint':
      return addConstraint(context, table, action.constraint);
    case 'dropConstraint':
      return dropConstraint(context, table, action.constraint.name, action.ifExists);
    case 'setDefault':
      return replaceColumn(context, table, action.column, (column) => ({
        ...column,
        default: columnOf(context, { ...column, position: action.column.position, default: action.default }).default,
      }));
    case 'renameColumn':
      if (hasColumn(table, action.to)) throw duplicateColumn(table, action.to);
      return replaceColumn(context, table, action.column, (column) => ({ ...column, name: action.to.name }));
    case 'renameTable':
      if (findRelation(context, action.to) !== undefined) throw duplicateRelation(action.to.name);
      return saveTable(context, { ...table, name: action.to.name });
  }
}

function hasColumn(table: Table, { name }: Name): boolean {
  return table.columns.some((column) => column.name === name);
}

function duplicateColumn(table: Table, { name }: Name): SqlError {
  return new SqlError(SqlState.duplicateColumn, `column "${name}" of relation "${table.name}" already exists`);
}

function replaceColumn(
  context: StatementContext,
  table: Table,
  name: Name,
  replace: (column: Column) => Column,
): Table {
  const position = findTableColumn(table, name);
  return saveTable(context, { ...table, columns: table.columns.with(position, replace(table.columns[position])) });
}

/** No row is rewritten: those that are already there read the column's fill. */
async function addColumn(context: StatementContext, table: Table, definition: ColumnDefinition): Promise<Table> {
  checkColumnCount(table.columns.length + 1);
  const column = columnOf(context, definition);
  const initial = compileDefault(definition.default?.expression, column, context.evaluation);
  const value = initial.isVolatile ? null : initial.evaluate();
  if (initial.isVolatile || (value === null && column.notNull)) {
    context.transaction.requireUnchanged(table);
    for await (const _ of scanRows(context, table, [])) throw refusalForRows(table, definition, initial.isVolatile);
  }
  return saveTable(context, {
    ...table,
    columns: [...table.columns, value === null ? column : withFill(column, value)],
  });
}

function refusalForRows(table: Table, { name, position }: Name, isVolatile: boolean): SqlError {
  if (isVolatile) {
    return notSupported('adding a column with a volatile default to a table that has rows', {
      position,
      hint: SET_DEFAULT_LATER,
    });
  }
  return new SqlError(SqlState.notNullViolation, `column "${name}" of relation "${table.name}" contains null values`, {
    hint: 'Give the column a default for the rows that are already there.',
    table: table.name,
    column: name,
  });
}

function withFill(column: Column, value: Value): Column {
  const stored = toStored(column.type, value);
  if ((typeof stored === 'string' || stored instanceof Uint8Array) && Buffer.byteLength(stored) > MAX_FILL_BYTES) {
    throw new SqlError(
      SqlState.programLimitExceeded,
      `the default of the added column "${column.name}" is larger than ${MAX_FILL_BYTES} bytes`,
      { hint: SET_DEFAULT_LATER },
    );
  }
  const field = new ByteWriter();
  writeField(field, storageClassOf(column.type), stored);
  return { ...column, fill: field.written().toString('base64') };
}

async function* scanRows(
  { transaction, signal }: StatementContext,
  table: Table,
  columns: readonly number[],
): AsyncGenerator<RowBatch> {
  const slice = new TimeSlice(signal);
  const cursor = transaction
    .view()
    .read(table)
    .scan({ ranges: [ALL_KEYS], columns });
  for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
    if (batch.rowCount > 0) yield batch;
    await slice.pause();
  }
}

function addConstraint(context: StatementContext, table: Table, constraint: TableConstraint): Promise<Table> {
  if (constraint.kind === 'unique') return buildNewestIndex(context, withUniqueConstraint(context, table, constraint));
  return rewrite(context, table, withPrimaryKey(table, constraint));
}

/** Rows are kept in key order, so a new key means new trees. They are filled as a second table, which then takes over. */
async function rewrite(context: StatementContext, table: Table, keyed: Table): Promise<Table> {
  const { transaction } = context;
  const copy = { ...withEmptyTrees(context, keyed), id: transaction.newId() };
  // The old table steps aside, so that an error in a row names the table and the index as the user knows them.
  const old = saveTable(context, { ...table, name: `\0${table.id}`, indexes: [] });
  transaction.requireUnchanged(old);
  saveTable(context, copy);
  await bulkInsert(
    context,
    copy,
    scanRows(
      context,
      old,
      old.columns.map((_, column) => column),
    ),
    'error',
  );
  transaction.changeCatalog({ kind: 'table', id: old.id, object: null });
  return copy;
}

function dropConstraint(context: StatementContext, table: Table, name: string, ifExists: boolean): Table {
  const indexes = table.indexes.filter((index) => !index.unique || index.name !== name);
  if (indexes.length < table.indexes.length) return saveTable(context, { ...table, indexes });
  if (table.key.length > 0 && name === `${table.name}_pkey`) throw notSupported('dropping a primary key');
  failOrSkip(
    context,
    ifExists,
    new SqlError(SqlState.undefinedObject, `constraint "${name}" of relation "${table.name}" does not exist`),
  );
  return table;
}
