import { MAX_ENTRY_OVERHEAD_BYTES, type Memtable } from '../../storage/memtable/memtable.js';
import { keyEnd, keyStart } from '../../storage/record.js';
import { hashBytes } from '../../types/bytes.js';
import type { Replica } from '../state/replica.js';
import { encodePayload } from '../state/serialization.js';
import type { Change } from '../state/state.js';
import type { ParsedRequest } from './parsed-request.js';

const MAX_ENTRY_ROWS_BYTES = 768 * 1024;
/** Bounds what recovery must replay, and what a shared log must hold, when entries are small. */
const MAX_ENTRIES_PER_MEMTABLE = 50_000;

/** How much more the active memtable may take before it must be sealed. */
export interface MemtableRoom {
  readonly memtable: Memtable;
  readonly bytes: number;
  readonly entries: number;
}

/** Undefined if no memtable is active. One is sealed once it would pass `memtableBytes`. */
export function memtableRoom({ activeMemtable, position }: Replica, memtableBytes: number): MemtableRoom | undefined {
  if (activeMemtable === undefined) return undefined;
  const { memtable, logBytes, firstPosition } = activeMemtable;
  return {
    memtable,
    bytes: memtableBytes - Math.max(memtable.usedBytes, logBytes),
    entries: firstPosition + MAX_ENTRIES_PER_MEMTABLE - position,
  };
}

/** The next log entry, as commits are added to it. */
export class EntryDraft {
  readonly changes: Change[] = [];
  /** The most that its rows can take of a memtable. */
  arenaBytes = 0;
  private readonly requests: ParsedRequest[] = [];
  private rowsBytes = 0;
  private seals = false;
  /** Hashes of the keys of all requests but the last, which saves hashing any when an entry has one request. */
  private keyHashes: Set<number> | undefined;

  constructor(private readonly room: MemtableRoom | undefined) {}

  get isEmpty(): boolean {
    return this.requests.length === 0 && this.changes.length === 0;
  }

  /** Whether the request can go in this entry. One that cannot waits for the next, and is validated against this one. */
  admits(request: ParsedRequest): boolean {
    const last = this.requests[this.requests.length - 1];
    if (last === undefined) return true;
    if (request.structure !== undefined || last.structure !== undefined) return false;
    if (this.rowsBytes + request.rows.length > MAX_ENTRY_ROWS_BYTES) return false;
    this.keyHashes ??= new Set();
    const { keyHashes } = this;
    for (const record of last.records) keyHashes.add(hashOf(last, record));
    return !request.records.some((record) => keyHashes.has(hashOf(request, record)));
  }

  /** Whether adding the request would seal a memtable. */
  sealsFor(request: ParsedRequest): boolean {
    const { room } = this;
    if (room === undefined) return false;
    // Layers are ordered by position, so a memtable must not hold a tree's rows from both sides of a run.
    if (request.structure?.runs.some(({ treeId }) => room.memtable.head(treeId) !== 0)) return true;
    return this.arenaBytes + arenaBytesOf(request) > room.bytes || room.entries <= 0;
  }

  add(request: ParsedRequest): void {
    if (!this.seals && this.sealsFor(request)) {
      this.seals = true;
      this.changes.push({ kind: 'seal' });
    }
    this.requests.push(request);
    this.rowsBytes += request.rows.length;
    this.arenaBytes += arenaBytesOf(request);

    const { structure, reservation } = request;
    if (structure?.catalog.length)
      this.changes.push({ kind: 'catalog', changes: structure.catalog.map(({ change }) => change) });
    for (const run of structure?.runs ?? []) this.changes.push({ kind: 'attach', ...run });
    if (reservation !== undefined) this.changes.push({ kind: 'release', id: reservation });
  }

  payload(): Buffer {
    return encodePayload(
      this.changes,
      this.requests.map(({ rows }) => rows),
    );
  }
}

function arenaBytesOf({ rows, records }: ParsedRequest): number {
  return rows.length + records.length * MAX_ENTRY_OVERHEAD_BYTES;
}

function hashOf({ view }: ParsedRequest, [treeId, record]: readonly [number, number]): number {
  return (hashBytes(view, keyStart(record), keyEnd(view, record)) ^ treeId) >> 1;
}
