import type { Checkpoint, LogEntry } from '../../log/commit-log.js';
import { Memtable } from '../../storage/memtable/memtable.js';
import { memoryOf } from '../../types/bytes.js';
import { decodeManifest, decodePayload, encodeManifest, forEachRecord } from './serialization.js';
import { applyChange, type Change, EMPTY_STATE, type State } from './state.js';

/** Part of the log's format: whoever appends an entry seals the memtable first if the rows might not fit. */
export const MEMTABLE_CAPACITY_BYTES = 32 * 2 ** 20;

/** A memtable, and the stretch of the log that it covers. */
export interface LoggedMemtable {
  readonly memtable: Memtable;
  readonly firstPosition: number;
  logBytes: number;
  isSealed: boolean;
}

/** The database as of one position in the log, on the thread that applies the log. */
export class Replica {
  position = 0;
  state: State = EMPTY_STATE;
  /** Oldest first. None is empty, and only the last can be unsealed. The array is replaced when it changes. */
  memtables: readonly LoggedMemtable[] = [];

  /** What happened after this position is known well enough to validate commits. */
  readonly historyStart: number = 0;
  /** Every entry after this position held only rows. */
  changedAt = 0;
  /** When each object of the catalog last changed. */
  readonly definedAt = new Map<number, number>();
  /** The newest write to each tree that is no longer, or never was, in a memtable. */
  readonly writtenToRunsAt = new Map<number, number>();

  constructor(
    private readonly newArena: () => Uint8Array,
    checkpoint: Checkpoint | undefined,
  ) {
    if (checkpoint === undefined) return;
    this.position = checkpoint.replayFrom - 1;
    this.historyStart = this.changedAt = checkpoint.position;
    this.state = decodeManifest(checkpoint.manifest);
  }

  get activeMemtable(): LoggedMemtable | undefined {
    const last = this.memtables[this.memtables.length - 1];
    return last?.isSealed === false ? last : undefined;
  }

  /** The oldest entry whose rows are in no segment yet. */
  get replayFrom(): number {
    return this.memtables[0]?.firstPosition ?? this.position + 1;
  }

  checkpoint(): Checkpoint {
    return { position: this.position, replayFrom: this.replayFrom, manifest: encodeManifest(this.state) };
  }

  /** `entry` must be the next one. */
  apply({ position, payload }: LogEntry): readonly Change[] {
    const { bytes, view } = memoryOf(payload);
    const { changes, rowsStart } = decodePayload(bytes);
    for (const change of changes) {
      if (change.kind === 'seal') this.seal();
      // The checkpoint has the effect of its own entries already, except on the memtables.
      else if (position > this.historyStart) this.applyChange(change, position);
    }
    if (changes.length > 0) this.changedAt = Math.max(this.changedAt, position);
    if (rowsStart < bytes.length) {
      const { memtable } = this.activeMemtable ?? this.addMemtable(position);
      forEachRecord(view, rowsStart, bytes.length, (treeId, record) => memtable.insert(treeId, position, view, record));
    }
    this.advance(position, bytes.length);
    return changes;
  }

  /** Moves past entries, of `logBytes` in all, whose rows are in the active memtable already. */
  advance(position: number, logBytes: number): void {
    const active = this.activeMemtable;
    if (active !== undefined) active.logBytes += logBytes;
    this.position = position;
  }

  private applyChange(change: Change, position: number): void {
    this.state = applyChange(this.state, change, position);
    if (change.kind === 'attach') {
      this.writtenToRunsAt.set(change.treeId, position);
    } else if (change.kind === 'flush') {
      this.memtables = this.memtables.slice(1);
      for (const { treeId, run } of change.runs) {
        this.writtenToRunsAt.set(treeId, Math.max(run.newest, this.writtenToRunsAt.get(treeId) ?? 0));
      }
    } else if (change.kind === 'catalog') {
      for (const { id } of change.changes) this.definedAt.set(id, position);
      const { catalog } = this.state;
      for (const id of this.definedAt.keys()) if (!catalog.object(id)) this.definedAt.delete(id);
      for (const id of this.writtenToRunsAt.keys()) if (!catalog.relationOfTree(id)) this.writtenToRunsAt.delete(id);
    }
  }

  private seal(): void {
    const active = this.activeMemtable;
    if (active !== undefined) active.isSealed = true;
  }

  private addMemtable(firstPosition: number): LoggedMemtable {
    const added = { memtable: Memtable.create(this.newArena()), firstPosition, logBytes: 0, isSealed: false };
    this.memtables = [...this.memtables, added];
    return added;
  }
}
