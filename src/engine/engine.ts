import type { SegmentStore } from '../storage/segment-store.js';
import type { Catalog } from './catalog/catalog.js';
import type { TaskPool } from './tasks/task.js';
import type { Transaction } from './write/transaction.js';

/** The settings that govern scans. They can change while the engine runs. */
export interface ScanLimits {
  /** The most blocks that a scan reads into its buffer at once. */
  readonly bufferBlocks: number;
  /** The most bytes, though one block is always read. */
  readonly bufferBytes: number;
}

/** One thread's access to the database. */
export interface Engine {
  readonly pool: TaskPool;
  readonly segments: SegmentStore;
  /** A local directory for temporary files, emptied when the engine opens. */
  readonly scratchDirectory: string;

  /**
   * In a cluster, waits until this server has applied every commit acknowledged before the call.
   * A lone server is never behind and returns undefined, so that a lookup need not await anything.
   */
  catchUp(): Promise<void> | undefined;
  /** The newest catalog that this server has. */
  catalog(): Catalog;
  /** Takes a snapshot of what this server has applied. It costs no I/O and no thread hop. */
  begin(): Transaction;
  /**
   * Runs `work` in a transaction and commits it, starting again whenever another commit came first.
   * Work that keeps losing reserves its tables, so it cannot starve.
   */
  transact<T>(work: (transaction: Transaction) => T | Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Whether `speculate` would save a catch-up, and is likely to succeed. */
  readonly maySpeculate: boolean;
  /**
   * As one attempt of `transact`, with no `catchUp` before it. `work` must write every row that it
   * reads, so that its commit proves that it missed nothing. An error proves nothing until after a catch-up.
   */
  speculate<T>(work: (transaction: Transaction) => T | Promise<T>, signal?: AbortSignal): Promise<T>;

  /** Writes the rows in memory to segments, and makes a checkpoint. */
  flush(): Promise<void>;
  /** Flushes, then merges each table and index into one run. */
  compact(): Promise<void>;
  /** Reads the checkpoint and the log again, and fails if either is damaged. */
  verifyLog(): Promise<void>;
}
