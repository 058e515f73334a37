import { MAX_ENTRY_OVERHEAD_BYTES } from '../../storage/memtable/memtable.js';
import { keyEnd, keyStart } from '../../storage/record.js';
import { hashBytes } from '../../types/bytes.js';
import type { Replica } from '../state/replica.js';
import { encodePayload } from '../state/serialization.js';
import type { Change } from '../state/state.js';
import type { ParsedRequest } from './validation.js';

const MAX_ENTRY_ROWS_BYTES = 768 * 1024;
/** Bounds what recovery must replay, and what a shared log must hold, when entries are small. */
const MAX_ENTRIES_PER_MEMTABLE = 50_000;

/** The next log entry, as commits are added to it. */
export class EntryDraft {
  readonly changes: Change[] = [];
  private readonly requests: ParsedRequest[] = [];
  private rowsBytes = 0;
  private arenaBytes = 0;
  private seals = false;
  /** Hashes of the keys of all requests but the last, which saves hashing any when an entry has one request. */
  private keyHashes: Set<number> | undefined;

  /** The active memtable is sealed once it would pass `memtableBytes`. */
  constructor(
    private readonly replica: Replica,
    private readonly memtableBytes: number,
  ) {}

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
    const active = this.replica.activeMemtable;
    if (active === undefined) return false;
    // Layers are ordered by position, so a memtable must not hold a tree's rows from both sides of a run.
    if (request.structure?.runs.some(({ treeId }) => active.memtable.head(treeId) !== 0)) return true;
    const usedBytes = Math.max(active.memtable.usedBytes, active.logBytes);
    return (
      usedBytes + this.arenaBytes + arenaBytesOf(request) > this.memtableBytes ||
      this.replica.position - active.firstPosition >= MAX_ENTRIES_PER_MEMTABLE
    );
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
