import type { SegmentStore } from '../storage/segment-store.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import type { Catalog } from './catalog/catalog.js';
import type { Engine } from './engine.js';
import type { TaskPool } from './tasks/task.js';
import { SnapshotTransaction, type TransactionContext } from './write/snapshot-transaction.js';
import type { Transaction } from './write/transaction.js';

/** Work reserves its tables after losing this often, or after losing this much time. */
const LOSSES_BEFORE_RESERVING = 3;
const LOST_MS_BEFORE_RESERVING = 50;
/** Without a quorum a catch-up fails cleanly, where a commit's outcome may be unknown. So only a busy thread speculates. */
const IN_TOUCH_MS = 100;

/** The engine on any thread. Only its context's `host` and `pool` differ between them. */
export class ThreadEngine implements Engine {
  readonly pool: TaskPool;
  readonly segments: SegmentStore;
  private heardAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: TransactionContext,
    readonly scratchDirectory: string,
    private readonly isClustered: boolean,
  ) {
    this.pool = context.pool;
    this.segments = context.segments;
  }

  catchUp(): Promise<void> | undefined {
    return this.isClustered ? this.context.host.catchUp().then(this.noteHeard) : undefined;
  }

  get maySpeculate(): boolean {
    return this.isClustered && performance.now() - this.heardAtMs < IN_TOUCH_MS;
  }

  catalog(): Catalog {
    return this.context.snapshots.current.catalog;
  }

  begin(): Transaction {
    return new SnapshotTransaction(this.context);
  }

  async transact<T>(work: (transaction: Transaction) => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    const { host } = this.context;
    const startedAtMs = performance.now();
    let reservation: string | undefined;
    try {
      for (let losses = 1; ; losses++) {
        const transaction = new SnapshotTransaction(this.context, { reservation });
        try {
          const result = await work(transaction);
          await transaction.commit(signal);
          return result;
        } catch (error) {
          transaction.rollback();
          if (!(error instanceof SqlError) || error.code !== SqlState.serializationFailure) throw error;
        }
        signal?.throwIfAborted();
        if (losses >= LOSSES_BEFORE_RESERVING || performance.now() - startedAtMs > LOST_MS_BEFORE_RESERVING) {
          reservation ??= await host.reserve(transaction.changedTableIds(), signal);
        }
      }
    } finally {
      if (reservation !== undefined) host.release(reservation).catch(() => {});
    }
  }

  async speculate<T>(work: (transaction: Transaction) => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    const transaction = new SnapshotTransaction(this.context, { isSpeculative: true });
    try {
      const result = await work(transaction);
      await transaction.commit(signal);
      this.noteHeard();
      return result;
    } finally {
      transaction.rollback();
    }
  }

  flush(): Promise<void> {
    return this.context.host.flush();
  }

  compact(): Promise<void> {
    return this.context.host.compact();
  }

  verifyLog(): Promise<void> {
    return this.context.host.verifyLog();
  }

  private readonly noteHeard = (): void => {
    this.heardAtMs = performance.now();
  };
}
