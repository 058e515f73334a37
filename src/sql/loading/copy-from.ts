import type { Table } from '../../engine/catalog/schema.js';
import { notSupported } from '../../types/sql-error.js';
import type { CopyOption } from './copy-options.js';
import type { LoadingContext } from './loading-context.js';

/**
 * Runs `COPY … FROM` into the columns at these positions, and returns the number of rows. `open` is
 * called once the options have been checked.
 */
export async function copyFrom(
  _context: LoadingContext,
  _table: Table,
  _columns: readonly number[],
  _options: readonly CopyOption[],
  _open: (format: 'text' | 'binary') => AsyncIterable<Uint8Array>,
): Promise<number> {
  throw notSupported('COPY FROM');
}
