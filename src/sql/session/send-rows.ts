import type { Row } from '../../engine/write/transaction.js';
import { interruptibly } from '../../types/interrupts.js';
import type { BatchStream } from '../executor/batch.js';
import { abortable } from '../statements/abortable.js';
import { isStream, type Rows } from '../statements/statement-context.js';
import type { Interruption } from './interruption.js';
import type { SessionClient } from './session-client.js';

/** Sends rows no faster than the client reads them, and gives their number. */
export function sendRows(client: SessionClient, rows: Rows, interruption: Interruption): number | Promise<number> {
  return isStream(rows) ? sendBatches(client, rows, interruption) : sendListFrom(client, rows, 0, interruption.signal);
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

async function sendBatches(client: SessionClient, batches: BatchStream, interruption: Interruption): Promise<number> {
  const { signal } = interruption;
  let rowCount = 0;
  for await (const batch of batches) {
    const drained = interruptibly(interruption, () => client.rows(batch, 0, batch.count, signal));
    if (drained !== undefined) await abortable(drained, signal);
    rowCount += batch.count;
  }
  return rowCount;
}
