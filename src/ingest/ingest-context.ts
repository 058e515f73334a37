import type { Table } from '../engine/catalog/schema.js';
import type { Engine } from '../engine/engine.js';
import type { Transaction } from '../engine/write/transaction.js';

/** What bulk work runs in. If the work throws, its caller must roll the transaction back. */
export interface IngestContext {
  readonly engine: Engine;
  readonly transaction: Transaction;
  readonly signal: AbortSignal;
}

/** What becomes of a row whose key the table, or an earlier row, already has. */
export type DuplicatePolicy = 'error' | 'skip' | 'replace';

/** A table as the transaction now has it: a load can add columns as it goes. */
export function currentTable({ transaction }: IngestContext, id: number): Table {
  return transaction.catalog.object(id) as Table;
}
