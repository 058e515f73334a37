import type { Index, Table } from '../engine/catalog/schema.js';
import { notSupported } from '../types/sql-error.js';
import type { IngestContext } from './ingest-context.js';

/** Fills a new index from its table's rows. The transaction's catalog must already hold the index. */
export async function buildIndex(_context: IngestContext, _table: Table, _index: Index): Promise<void> {
  throw notSupported('building an index');
}
