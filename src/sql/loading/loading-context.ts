import type { Table } from '../../engine/catalog/schema.js';
import type { IngestContext } from '../../ingest/ingest-context.js';
import { CHUNK_BYTES } from '../../ingest/input/chunks.js';
import { SMALL_INPUT_BYTES } from '../../ingest/write/table-writer.js';
import type { SqlErrorFields } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';

/** What `load` and `COPY` need of their session. Their input cannot be read twice, so they are never retried. */
export interface LoadingContext extends IngestContext {
  /** The session's TimeZone setting. */
  readonly timeZone: string;
  /** USUAL_SIZES if absent. They change the speed, and never the result. */
  readonly sizes?: InputSizes;
  notice(message: string, fields?: SqlErrorFields): void;
  /** Gives the default of a column, cast to its type, or null. A volatile one is asked for once for each row. */
  columnDefault(table: Table, column: number): { readonly isVolatile: boolean; evaluate(): Value };
}

interface InputSizes {
  readonly chunkBytes: number;
  /** Up to this size, and that of HEAD_BYTES, an input's rows are inserted one by one. */
  readonly smallInputBytes: number;
}

export const USUAL_SIZES: InputSizes = { chunkBytes: CHUNK_BYTES, smallInputBytes: SMALL_INPUT_BYTES };

/** The header must end within this many bytes. */
export const HEAD_BYTES = 256 * 2 ** 10;
