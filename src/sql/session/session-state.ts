import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Index, Table } from '../../engine/catalog/schema.js';
import type { Engine } from '../../engine/engine.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import type { EvaluationContext, SessionActivity, SessionInfo, SettingInfo } from '../expressions/context.js';
import { visibleProcesses } from '../statements/inquiries/processes.js';
import { Identity } from './identity.js';
import { Interruption } from './interruption.js';
import { PreparedStatements } from './prepared.js';
import type { Notice, SessionClient } from './session-client.js';
import type { Login, SessionHost } from './session-host.js';
import { SessionSettings } from './session-settings.js';
import { SessionTransaction } from './session-transaction.js';

/** All that a session remembers from one statement to the next. */
export class SessionState {
  readonly settings: SessionSettings;
  readonly identity: Identity;
  readonly transaction: SessionTransaction;
  readonly statements = new PreparedStatements();
  readonly interruption: Interruption;
  readonly info: SqlSessionInfo;

  constructor(
    readonly engine: Engine,
    readonly host: SessionHost,
    readonly client: SessionClient,
    login: Login,
  ) {
    this.interruption = new Interruption(client);
    this.settings = new SessionSettings(host, client, login.settings);
    this.identity = new Identity(engine.catalog(), login, this.settings);
    this.transaction = new SessionTransaction(engine, this.settings, this.identity);
    this.info = new SqlSessionInfo(this, login.processId);
  }

  /** For a statement that starts now. */
  evaluation(parameters: readonly Value[]): EvaluationContext {
    const { timeZone, extraFloatDigits } = this.settings.active.format;
    const statementStartMs = Date.now();
    const transactionStartMs = this.transaction.startMs(statementStartMs);
    const { info: session, interruption: owner } = this;
    return { timeZone, extraFloatDigits, parameters, transactionStartMs, statementStartMs, session, owner };
  }

  notify(notice: Notice): void {
    const { sendsNotices, sendsWarnings } = this.settings.active;
    if (notice.severity === 'NOTICE' ? sendsNotices : sendsWarnings) this.client.notice(notice);
  }

  set(name: string, value: string | undefined, isLocal: boolean): void {
    const { settings, transaction } = this;
    const wasReadOnly = settings.active.isReadOnly;
    settings.set(name, value, isLocal);
    if (name === 'transaction_read_only' && wasReadOnly && !settings.active.isReadOnly && transaction.hasSnapshot) {
      throw new SqlError(SqlState.activeSqlTransaction, 'transaction read-write mode must be set before any query');
    }
    // The default is for the transactions to come.
    if (name === 'default_transaction_read_only')
      settings.set('transaction_read_only', wasReadOnly ? 'on' : 'off', true);
  }
}

/** The session as SQL's functions and catalog tables see it. */
class SqlSessionInfo implements SessionInfo {
  private gathered: readonly SessionActivity[] = [];

  constructor(
    private readonly state: SessionState,
    readonly processId: number,
  ) {}

  get user(): string {
    return this.state.identity.userName;
  }

  get isAdmin(): boolean {
    return this.state.identity.isAdmin;
  }

  get database(): string {
    return this.state.identity.databaseName ?? '';
  }

  catalog(): Catalog {
    return this.state.transaction.catalog;
  }

  sizeBytesOf(table: Table, index?: Index): number {
    return this.state.transaction.glance((snapshot) => snapshot.view().read(table, index).sizeBytes());
  }

  settings(): readonly SettingInfo[] {
    return this.state.settings.list(this.isAdmin);
  }

  setSetting(name: string, value: string, isLocal: boolean): string {
    this.state.set(name.toLowerCase(), value, isLocal);
    return this.state.settings.get(name.toLowerCase());
  }

  /** As of the last `gatherActivity`. */
  activity(): readonly SessionActivity[] {
    return this.gathered;
  }

  async gatherActivity(): Promise<void> {
    const processes = await visibleProcesses(this.state.host, this.state.identity);
    this.gathered = processes.map((process) => ({
      ...process,
      query: process.statement,
      queryStartMs: process.state === 'active' ? Date.now() - Math.round(process.elapsedMs) : null,
    }));
  }
}
