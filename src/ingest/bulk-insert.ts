import type { Table } from '../engine/catalog/schema.js';
import type { RowBatch } from '../engine/read/read-view.js';
import { notSupported } from '../types/sql-error.js';
import type { DuplicatePolicy, IngestContext } from './ingest-context.js';

/**
 * Inserts any number of rows, and returns how many were not skipped. A batch has a vector for each
 * column of the table, whose values already fit its type. Constraints and indexes are seen to here.
 */
export async function bulkInsert(
  _context: IngestContext,
  _table: Table,
  _batches: AsyncIterable<RowBatch>,
  _onDuplicate: DuplicatePolicy,
): Promise<number> {
  throw notSupported('inserting in bulk');
}
