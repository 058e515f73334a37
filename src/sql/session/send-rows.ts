import type { Row } from '../../engine/write/transaction.js';
import type { BatchStream } from '../executor/batch.js';
import { abortable } from '../statements/abortable.js';
import { isStream, type Rows } from '../statements/statement-context.js';
import type { SessionClient } from './session-client.js';

/** Sends rows no faster than the client reads them, and gives their number. */
export function sendRows(client: SessionClient, rows: Rows, signal: AbortSignal): number | Promise<number> {
  return isStream(rows) ? sendBatches(client, rows, signal) : sendListFrom(client, rows, 0, signal);
}

function sendListFrom(
  client: SessionClient,
  rows: readonly Row[],
  from: number,
  signal: AbortSignal,
): number | Promise<number> {
  for (let i = from; i < rows.length; i++) {
    const drained = client.row(rows[i]);
    if (drained !== undefined) return abortable(drained, signal).then(() => sendListFrom(client, rows, i + 1, signal));
  }
  return rows.length;
}

async function sendBatches(client: SessionClient, batches: BatchStream, signal: AbortSignal): Promise<number> {
  let rowCount = 0;
  for await (const batch of batches) {
    const drained = client.rows(batch, 0, batch.count, signal);
    if (drained !== undefined) await abortable(drained, signal);
    rowCount += batch.count;
  }
  return rowCount;
}
