import type { DataType } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import type { EvaluationContext, SessionInfo } from '../expressions/context.js';
import { sessionOf } from '../expressions/functions/definition.js';
import type { VirtualTable } from '../planner/virtual-table.js';

export interface SystemTable extends VirtualTable {
  /** Every column of every row, as this session may see them. */
  rows(context: EvaluationContext): Iterable<Value[]>;
}

/** A column's type, and either how to read it from a row's source or its one value. With neither it is null. */
type ColumnSpec<Source> = readonly [type: DataType, value?: Value | ((source: Source) => Value)];

export type ColumnSpecs<Source> = Readonly<Record<string, ColumnSpec<Source>>>;

/** A table with a row for each of `sources`. */
export function defineTable<Source>(
  qualifiedName: string,
  sources: (session: SessionInfo) => readonly Source[],
  columns: ColumnSpecs<Source>,
): SystemTable {
  const [schema, name] = qualifiedName.split('.');
  const readers = Object.values(columns).map(([, value = null]) => (typeof value === 'function' ? value : () => value));
  return {
    schema,
    name,
    columns: Object.entries(columns).map(([column, [type]]) => ({ name: column, type })),
    *rows(context) {
      for (const source of sources(sessionOf(context))) yield readers.map((read) => read(source));
    },
  };
}

/** Columns, named with spaces between, that share a type and have one value in every row. */
export function sameFor(names: string, type: DataType, value: Value = null): ColumnSpecs<unknown> {
  return Object.fromEntries(names.split(' ').map((name) => [name, [type, value]]));
}
