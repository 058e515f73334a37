import type { OutputColumn } from './planned-statement.js';

/** A table whose rows are computed when it is read, such as `pg_catalog.pg_class`. Planning needs only its shape. */
export interface VirtualTable {
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly OutputColumn[];
}
