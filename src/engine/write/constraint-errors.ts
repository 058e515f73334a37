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

export function uniqueViolation(layout: TreeLayout, row: readonly Value[]): SqlError {
  const keyValues = layout.keyColumns.map((column) => row[column]);
  return keyTaken(layout, describeKey(layout, keyValues));
}

/** As in `(a, b)=(1, 2)`, from a value for each key column. */
export function describeKey({ table, keyColumns }: TreeLayout, keyValues: readonly Value[]): string {
  const columns = keyColumns.map((column) => table.columns[column]);
  const shown = columns.map(({ type }, i) => {
    const text = formatText(type, keyValues[i], DEFAULT_FORMAT_SETTINGS);
    return text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}...` : text;
  });
  return `(${columns.map(({ name }) => name).join(', ')})=(${shown.join(', ')})`;
}

export function keyTaken({ table, index }: TreeLayout, key: string): SqlError {
  const constraint = index?.name ?? `${table.name}_pkey`;
  return new SqlError(SqlState.uniqueViolation, `duplicate key value violates unique constraint "${constraint}"`, {
    detail: `Key ${key} already exists.`,
    table: table.name,
    constraint,
  });
}
