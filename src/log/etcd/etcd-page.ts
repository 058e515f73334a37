// A page is what etcd gives for `logFrom`: entries in order, and then the head if there was room for it.

import { damaged } from '../../storage/files/format.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { LogEntry } from '../commit-log.js';
import { readFrame } from '../frame.js';
import type { EtcdClient } from './etcd-client.js';
import { digitsOf, HEAD_KEY, keyOf } from './etcd-keys.js';
import { readParts } from './etcd-parts.js';
import type { Pair } from './etcd-protocol.js';

/** An entry's id begins with this many bytes that name its writer, and ends with a count. */
export const WRITER_BYTES = 4;

export interface WrittenEntry extends LogEntry {
  readonly writer: string;
}

/** The entries that follow on from `from` with no gap. */
export async function entriesOf(client: EtcdClient, page: readonly Pair[], from: number): Promise<WrittenEntry[]> {
  const entries: WrittenEntry[] = [];
  for (const { key, value } of page) {
    const position = from + entries.length;
    if (!key.equals(keyOf('log', digitsOf(position)))) break;
    let frame = readFrame(value, 0);
    if (frame !== undefined && frame.end > value.length) {
      const rest = await readParts(client, 'log-part', digitsOf(position), frame.id.toString('hex'));
      if (rest.length === 0) break;
      frame = readFrame(Buffer.concat([value, rest]), 0);
    }
    if (frame?.payload === undefined || frame.position !== position)
      throw damaged(`${key} in etcd`, 'it fails its checksum');
    entries.push({ position, payload: frame.payload, writer: writerOf(frame.id) });
  }
  return entries;
}

export function writerOf(id: Buffer): string {
  return id.toString('hex', 0, WRITER_BYTES);
}

/** The id of the entry at `position`, if the page begins with it. */
export function idAt(position: number, [first]: readonly Pair[]): Buffer | undefined {
  const frame = first && readFrame(first.value, 0);
  return frame?.position === position ? frame.id : undefined;
}

export function positionIn(head: Pair | undefined): number {
  return Number(head?.value.toString() ?? 0);
}

/** Infinite if the page stops short of the head. A head behind what this server has applied means that etcd has lost commits. */
export function headOf(page: readonly Pair[], applied: number): number {
  const last = page.at(-1);
  const head = last === undefined || last.key.equals(HEAD_KEY) ? positionIn(last) : Number.POSITIVE_INFINITY;
  if (head >= applied) return head;
  throw new SqlError(
    SqlState.dataCorrupted,
    `etcd's log ends at entry ${head}, but this server has seen entry ${applied}`,
    {
      hint: 'etcd was emptied or restored from an old snapshot. Restore a Jaguar backup into a new deployment.',
    },
  );
}
