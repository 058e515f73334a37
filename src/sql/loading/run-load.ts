import type { Table } from '../../engine/catalog/schema.js';
import { notSupported } from '../../types/sql-error.js';
import type { LoadOptions } from './load-options.js';
import type { LoadingContext } from './loading-context.js';

/**
 * Loads a file into a table and returns the number of rows loaded. A piece of `input` need only stay
 * valid until the next is asked for. On a failure the rest of `input` is left unread.
 */
export async function runLoad(
  _context: LoadingContext,
  _table: Table,
  _options: LoadOptions,
  _input: AsyncIterable<Uint8Array>,
): Promise<number> {
  throw notSupported('load');
}
