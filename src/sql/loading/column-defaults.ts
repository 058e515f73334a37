import type { Table } from '../../engine/catalog/schema.js';
import type { Defaults } from '../../ingest/parse/slots.js';
import { toStored, type Value } from '../../types/value.js';
import type { LoadingContext } from './loading-context.js';

export interface ColumnDefaults {
  readonly defaults: Defaults;
  /** The defaults that differ from row to row. */
  readonly lateValues: ReadonlyMap<number, () => Value>;
}

/** The defaults of all the columns but those that every row gives. */
export function defaultsOf(context: LoadingContext, table: Table, given: readonly number[]): ColumnDefaults {
  const lateValues = new Map<number, () => Value>();
  const givenColumns = new Set(given);
  const defaults = table.columns.map(({ type, default: sql }, column) => {
    if (sql === undefined || givenColumns.has(column)) return null;
    const expression = context.columnDefault(table, column);
    if (!expression.isVolatile) return toStored(type, expression.evaluate());
    lateValues.set(column, () => expression.evaluate());
    return undefined;
  });
  return { defaults, lateValues };
}
