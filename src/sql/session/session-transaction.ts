import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Engine } from '../../engine/engine.js';
import type { Transaction } from '../../engine/write/transaction.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { abortable } from '../statements/abortable.js';
import type { Demands } from '../statements/demands.js';
import type { Identity } from './identity.js';
import { Portals } from './portals.js';
import type { Pending, TransactionStatus } from './session.js';
import type { SessionSettings } from './session-settings.js';

export function inFailedTransaction(): SqlError {
  const message = 'current transaction is aborted, commands ignored until end of transaction block';
  return new SqlError(SqlState.inFailedSqlTransaction, message);
}

/**
 * The transaction that a session is in: a block from `begin`, or else the implicit one that lasts to the
 * next Sync or the end of the query. Its snapshot is taken by the first statement that reads or writes.
 */
export class SessionTransaction {
  status: TransactionStatus = 'idle';
  readonly portals = new Portals();
  /** Zero until a statement has run. */
  private startedAtMs = 0;
  private snapshot: Transaction | undefined;
  /** What its writes asked of the user, by name. They are asked again at the commit. */
  private readonly writeDemands = new Map<string, Demands>();
  private rollingBack: Pending;

  constructor(
    private readonly engine: Engine,
    private readonly settings: SessionSettings,
    private readonly identity: Identity,
  ) {}

  get hasSnapshot(): boolean {
    return this.snapshot !== undefined;
  }

  get hasChanges(): boolean {
    return this.snapshot?.hasChanges === true;
  }

  get catalog(): Catalog {
    return this.snapshot?.catalog ?? this.engine.catalog();
  }

  startMs(statementStartMs: number): number {
    this.startedAtMs ||= statementStartMs;
    return this.startedAtMs;
  }

  beginBlock(): void {
    this.status = 'open';
    this.startMs(Date.now());
  }

  join(demands?: Demands): Transaction {
    if (demands?.writes) this.noteWrite(demands);
    this.snapshot ??= this.engine.begin();
    return this.snapshot;
  }

  /** Looks at the transaction's snapshot or, if it has none yet, at one that is given up at once. */
  glance<T>(look: (snapshot: Transaction) => T): T {
    if (this.snapshot !== undefined) return look(this.snapshot);
    const snapshot = this.engine.begin();
    try {
      return look(snapshot);
    } finally {
      snapshot.rollback();
    }
  }

  /** It has ended even if this fails. */
  commit(signal: AbortSignal): Pending {
    const { snapshot } = this;
    const isBlock = this.status !== 'idle';
    this.status = 'idle';
    const closed = this.portals.endTransaction();
    if (snapshot?.hasChanges) return this.commitChanges(snapshot, closed, isBlock, signal);
    this.discard(closed);
    this.end(true);
    return undefined;
  }

  rollback(): void {
    this.status = 'idle';
    this.discard(this.portals.endTransaction());
    this.end(false);
  }

  /** A block stays, refusing statements, until the client ends it. */
  fail(): void {
    const isBlock = this.status !== 'idle';
    this.rollback();
    if (isBlock) this.status = 'failed';
  }

  async close(): Promise<void> {
    this.portals.closeNamed();
    this.rollback();
    await this.rollingBack;
  }

  private noteWrite(demands: Demands): void {
    if (this.writeDemands.get(demands.name)?.needsAdmin) return;
    const usesRole = demands.favoursAdmin && this.identity.isAdmin;
    this.writeDemands.set(demands.name, usesRole ? { ...demands, needsAdmin: true } : demands);
  }

  private async commitChanges(
    snapshot: Transaction,
    closed: Pending,
    isBlock: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    let isCommitted = false;
    try {
      await closed;
      // Since the block's last statement, another server may have taken the user's rights away.
      const behind = isBlock ? this.engine.catchUp() : undefined;
      if (behind !== undefined) await abortable(behind, signal);
      this.identity.checkUser(this.engine.catalog());
      for (const demands of this.writeDemands.values()) this.identity.authorize(demands);
      await snapshot.commit(signal);
      isCommitted = true;
    } finally {
      this.discard(undefined);
      this.end(isCommitted);
    }
  }

  private discard(closed: Pending): void {
    const { snapshot } = this;
    this.snapshot = undefined;
    if (closed === undefined) snapshot?.rollback();
    else this.rollingBack = closed.then(() => snapshot?.rollback());
  }

  private end(isCommitted: boolean): void {
    this.startedAtMs = 0;
    if (this.writeDemands.size > 0) this.writeDemands.clear();
    this.settings.endTransaction(isCommitted);
    this.identity.endTransaction(isCommitted);
  }
}
