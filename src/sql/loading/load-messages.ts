// The words of `load`. A message says where, then what, then what to do.

import type { Table } from '../../engine/catalog/schema.js';
import type { BadRow } from '../../ingest/parse/row-reader.js';
import { placeOf } from '../../ingest/spellings/inquiry.js';
import type { Duplicate } from '../../ingest/write/duplicates.js';
import type { ColumnType } from '../../types/data-type.js';
import { SqlState } from '../../types/sql-error.js';
import { declaredTypeName } from '../../types/type-names.js';

const NOUNS: Record<ColumnType['kind'], string> = {
  boolean: 'a boolean',
  smallint: 'an integer',
  integer: 'an integer',
  bigint: 'an integer',
  numeric: 'a number',
  real: 'a number',
  double: 'a number',
  date: 'a date',
  timestamp: 'a timestamp',
  timestamptz: 'a timestamp',
  bytea: 'a bytea value',
  text: 'text',
  varchar: 'text',
};

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function describeBadRow(table: Table, row: BadRow): string {
  const column = row.column === undefined ? undefined : table.columns[row.column];
  return `${placeOf({ line: row.line, column: column?.name })}: ${describeFault(row, column?.type)}`;
}

function describeFault({ error, value }: BadRow, type: ColumnType | undefined): string {
  if (error.code === SqlState.notNullViolation) return 'there is no value, and the column cannot be null';
  if (value === undefined) return error.message;
  if (type === undefined) return `"${value}": ${error.message}`;
  switch (error.code) {
    case SqlState.invalidTextRepresentation:
    case SqlState.invalidDatetimeFormat:
    case SqlState.datetimeFieldOverflow:
      return `"${value}" is not ${NOUNS[type.kind]}`;
    case SqlState.numericValueOutOfRange:
      return `"${value}" is out of range for ${declaredTypeName(type)}`;
    case SqlState.stringDataRightTruncation:
      return `"${value}" is too long for ${declaredTypeName(type)}`;
    default:
      return `"${value}": ${error.message}`;
  }
}

export function describeDuplicate({ key, index, line, otherLine }: Duplicate): string {
  const what = index === undefined ? `duplicate key ${key}` : `duplicate key ${key} in the unique index "${index}"`;
  const other = otherLine === 0 ? 'which an earlier row or the table already has' : `which line ${otherLine} also has`;
  return `${line === 0 ? '' : `line ${line}: `}${what}, ${other}`;
}

/** A heading, and then the examples that there are of `count` things. */
export function withExamples(heading: string, examples: readonly string[], count: number): string {
  const rest = count > examples.length ? [`and ${count - examples.length} more`] : [];
  return [`${heading}:`, ...examples, ...rest].join('\n  ');
}
