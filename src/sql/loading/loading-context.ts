import type { Table } from '../../engine/catalog/schema.js';
import type { IngestContext } from '../../ingest/ingest-context.js';
import type { SqlErrorFields } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';

/** What `load` and `COPY` need of their session. Their input cannot be read twice, so they are never retried. */
export interface LoadingContext extends IngestContext {
  /** The session's TimeZone setting. */
  readonly timeZone: string;
  notice(message: string, fields?: SqlErrorFields): void;
  /** Gives the default of a column, cast to its type, or null. A volatile one is asked for once for each row. */
  columnDefault(table: Table, column: number): { readonly isVolatile: boolean; evaluate(): Value };
}
