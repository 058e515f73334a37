import type { Table } from '../../engine/catalog/schema.js';
import type { Value } from '../../types/value.js';
import type { DuplicatePolicy, IngestContext } from '../ingest-context.js';
import type { Run } from '../sort/run.js';
import { BulkTableWriter } from './bulk-table-writer.js';
import type { WriteTally } from './duplicates.js';
import type { Destination } from './record-shape.js';
import { RowByRowWriter } from './row-by-row-writer.js';

/** Rows from an input of up to this size go through the log, where they cost less than files of their own would. */
export const SMALL_INPUT_BYTES = 256 * 2 ** 10;

/** Takes runs of records for a table, and sees to its key and its indexes. Always call `close`. */
export interface TableWriter {
  /** For the rows of one part of the input, numbered in its order. The table may have gained columns since the last. */
  destination(part: number): Destination;
  /** Runs must come in the order of the input. */
  add(runs: readonly Run[]): Promise<void>;
  /** Once this resolves, the rows are in the transaction. */
  finish(): Promise<WriteTally>;
  /** Deletes temporary files. No task may still be writing to a destination. */
  close(): Promise<void>;
}

export interface WriteOptions {
  readonly onDuplicate: DuplicatePolicy;
  /** Whether the rows are too few to be worth segments of their own. */
  readonly isSmall: boolean;
  /** For some columns, what makes a value for each row that leaves the column out. */
  readonly lateValues?: ReadonlyMap<number, () => Value>;
}

export function openTableWriter(context: IngestContext, table: Table, options: WriteOptions): TableWriter {
  // Whether a row stays then depends on the fate of those before it, in several orders of keys at once.
  const isSequential = options.onDuplicate !== 'error' && table.indexes.some((index) => index.unique);
  const hasLateValues = (options.lateValues?.size ?? 0) > 0;
  if (options.isSmall || isSequential || hasLateValues) return new RowByRowWriter(context, table.id, options);
  return new BulkTableWriter(context, table.id, options.onDuplicate);
}
