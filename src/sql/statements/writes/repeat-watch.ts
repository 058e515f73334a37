import { isDeepStrictEqual } from 'node:util';
import type { Table } from '../../../engine/catalog/schema.js';
import type { TreeReader } from '../../../engine/read/read-view.js';
import type { Row, StoredRow, Transaction } from '../../../engine/write/transaction.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { ConflictWatch } from './row-changes.js';

/** Past this, a second update goes unnoticed only where the first changed nothing, so nothing is lost. */
const MAX_UNCHANGED_KEY_BYTES = 2 ** 22;
const BYTES_PER_KEY = 48;

/**
 * Refuses an `on conflict do update` that meets one row twice. A row that differs from what the table
 * held when the statement began is the statement's own work, so only updates to the same values need noting.
 */
export class RepeatWatch implements ConflictWatch {
  private readonly before: TreeReader;
  private readonly columns: readonly number[];
  private readonly unchangedKeys = new Set<string>();
  private unchangedKeyBytes = 0;

  constructor(transaction: Transaction, table: Table) {
    this.before = transaction.view().read(table);
    this.columns = table.columns.map((_, column) => column);
  }

  met({ key, values }: StoredRow): void {
    if (isDeepStrictEqual(this.before.get(key, this.columns), values) && !this.unchangedKeys.has(keyText(key))) return;
    throw new SqlError(SqlState.cardinalityViolation, 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
      hint: 'Ensure that no rows proposed for insertion within the same command have duplicate constrained values.',
    });
  }

  updated({ key, values }: StoredRow, next: Row): void {
    if (this.unchangedKeyBytes >= MAX_UNCHANGED_KEY_BYTES || !isDeepStrictEqual(values, next)) return;
    this.unchangedKeys.add(keyText(key));
    this.unchangedKeyBytes += key.length + BYTES_PER_KEY;
  }
}

function keyText(key: Uint8Array): string {
  return Buffer.from(key).toString('latin1');
}
