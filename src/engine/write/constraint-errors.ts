import { DEFAULT_FORMAT_SETTINGS } from '../../types/format-settings.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { formatText } from '../../types/text-output.js';
import type { Value } from '../../types/value.js';
import type { Column, Table } from '../catalog/schema.js';
import type { TreeLayout } from '../catalog/tree-layout.js';

const MAX_SHOWN_CHARACTERS = 200;

export function nullViolation(table: Table, column: Column): SqlError {
  return new SqlError(
    SqlState.notNullViolation,
    `null value in column "${column.name}" of relation "${table.name}" violates not-null constraint`,
    { table: table.name, column: column.name },
  );
}

export function uniqueViolation({ table, index, keyColumns }: TreeLayout, row: readonly Value[]): SqlError {
  const constraint = index?.name ?? `${table.name}_pkey`;
  const names = keyColumns.map((column) => table.columns[column].name);
  const values = keyColumns.map((column) =>
    formatText(table.columns[column].type, row[column], DEFAULT_FORMAT_SETTINGS),
  );
  const shown = values.map((text) =>
    text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}...` : text,
  );
  return new SqlError(SqlState.uniqueViolation, `duplicate key value violates unique constraint "${constraint}"`, {
    detail: `Key (${names.join(', ')})=(${shown.join(', ')}) already exists.`,
    table: table.name,
    constraint,
  });
}
