import type { Engine } from '../../engine/engine.js';
import type { DataType } from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { interruptibly } from '../../types/interrupts.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import { Dispatcher } from './dispatcher.js';
import { runPortal } from './portal-runner.js';
import { BoundPortal } from './portals.js';
import type { Prepared } from './prepared.js';
import type { Activity, Pending, Portal, PreparedStatement, Session, TransactionStatus } from './session.js';
import type { SessionClient } from './session-client.js';
import type { Login, SessionHost } from './session-host.js';
import { SessionState } from './session-state.js';
import { inFailedTransaction } from './session-transaction.js';
import { runSimpleQuery } from './simple-query.js';
import { parseCached } from './statement-cache.js';
import { errorForClient, shownText } from './statement-text.js';
import { then } from './then.js';

const IDLE_STATES = { idle: 'idle', open: 'idle in transaction', failed: 'idle in transaction (aborted)' } as const;

/** Fails if the user or the database does not exist, or a setting is wrong. */
export function openSession(engine: Engine, host: SessionHost, client: SessionClient, login: Login): Session {
  return new OpenSession(new SessionState(engine, host, client, login));
}

class OpenSession implements Session {
  private readonly dispatcher: Dispatcher;
  /** The text that the current request, or else the last, is about. */
  private text = '';
  private running: Pending;
  private isActive = false;
  private activeSinceMs = 0;

  constructor(private readonly state: SessionState) {
    this.dispatcher = new Dispatcher(state);
  }

  get transactionStatus(): TransactionStatus {
    return this.state.transaction.status;
  }

  get hasHeldPortal(): boolean {
    return this.state.transaction.portals.hasHeld;
  }

  get formatSettings(): FormatSettings {
    return this.state.settings.active.format;
  }

  get idleTransactionTimeoutMs(): number {
    return this.state.settings.active.idleTransactionTimeoutMs;
  }

  activity(): Activity {
    const { identity, settings } = this.state;
    return {
      user: identity.userName,
      database: identity.databaseName ?? '',
      applicationName: settings.get('application_name'),
      state: this.isActive ? 'active' : IDLE_STATES[this.transactionStatus],
      statement: shownText(this.text),
      elapsedMs: this.isActive ? Date.now() - this.activeSinceMs : 0,
    };
  }

  query(text: string): Pending {
    return this.request(text, () => runSimpleQuery(this.dispatcher, text));
  }

  parse(name: string, text: string, parameterTypes: readonly (DataType | undefined)[]): Pending {
    const { statements } = this.state;
    return this.request(text, () => {
      if (name === '') statements.remove(name);
      const parsed = parseCached(text, parameterTypes);
      if (parsed.length > 1)
        throw new SqlError(SqlState.syntaxError, 'cannot insert multiple commands into a prepared statement');
      return then(
        this.dispatcher.prepareSole(text, parsed[0], false),
        (prepared) => void statements.add(name, prepared),
      );
    });
  }

  statement(name: string): PreparedStatement {
    return this.attempt(() => this.state.statements.get(name));
  }

  cancellably(statement: PreparedStatement, work: () => undefined): void {
    this.request((statement as Prepared).text, work);
  }

  bind(name: string, statement: PreparedStatement, parameters: Value[], resultFormats: readonly number[]): void {
    const prepared = statement as Prepared;
    this.attempt(() => {
      this.dispatcher.admit(prepared.parsed);
      this.state.transaction.portals.add(new BoundPortal(name, prepared, parameters, resultFormats));
    });
  }

  portal(name: string): Portal {
    const { status, portals } = this.state.transaction;
    // The failure closed the block's portals. Their client needs to hear of that, and not that it has the name wrong.
    if (status === 'failed' && !portals.has(name)) throw inFailedTransaction();
    return this.attempt(() => portals.get(name, 'portal'));
  }

  execute(portal: Portal, maxRows: number, beforeSync: boolean): Pending {
    const bound = portal as BoundPortal;
    return this.request(bound.prepared.text, () =>
      runPortal(this.dispatcher, bound, maxRows, bound.resultFormats, beforeSync),
    );
  }

  closeStatement(name: string): void {
    this.state.statements.remove(name);
  }

  closePortal(name: string): void {
    this.state.transaction.portals.close(name);
  }

  sync(): Pending {
    const { transaction, interruption } = this.state;
    return transaction.status === 'idle'
      ? this.request(this.text, () => transaction.commit(interruption.signal))
      : undefined;
  }

  fail(): void {
    this.state.transaction.fail();
  }

  cancel(reason: SqlError): void {
    this.state.interruption.cancel(reason);
  }

  async close(): Promise<void> {
    this.state.interruption.close();
    // Whoever made the request is given its error.
    await this.running?.catch(() => undefined);
    await this.state.transaction.close();
  }

  /** Work that may take time: it can be cancelled, and it shows in the process list. */
  private request(text: string, work: () => Pending): Pending {
    const { interruption, settings } = this.state;
    this.text = text;
    this.dispatcher.runner.startRequest();
    interruption.throwIfCancelled();
    interruption.begin(settings.active.statementTimeoutMs);
    this.isActive = true;
    this.activeSinceMs = Date.now();
    let pending: Pending;
    try {
      pending = interruptibly(interruption, work);
    } catch (error) {
      this.onRequestFailed(error);
    }
    if (pending === undefined) return this.onRequestDone();
    interruption.startTimer();
    this.running = pending.then(this.onRequestDone, this.onRequestFailed);
    return this.running;
  }

  private readonly onRequestDone = (): undefined => {
    this.isActive = false;
    this.running = undefined;
    this.state.interruption.release();
  };

  private readonly onRequestFailed = (error: unknown): never => {
    this.onRequestDone();
    throw this.failWith(error);
  };

  private attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.failWith(error);
    }
  }

  private failWith(error: unknown): SqlError {
    this.fail();
    return errorForClient(error, this.text);
  }
}
