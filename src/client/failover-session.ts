import { type Address, formatAddress } from './address.js';
import { addressesOf, connectToFirstAvailable } from './connection/first-available.js';
import type { Request, ResultSink } from './connection/request.js';
import type { ServerConnection, TransactionStatus } from './connection/server-connection.js';
import { ClientState, canceledError, JaguarError } from './jaguar-error.js';
import type { ConnectOptions } from './options.js';
import { OutgoingQuery } from './outgoing-query.js';
import { SessionSettings } from './session-settings.js';

const DEFAULT_DATABASE = 'test';
const IGNORE_RESULTS: ResultSink = { columns() {}, row: () => undefined, copyData: () => undefined, complete() {} };
const ROLL_BACK = 'Run "rollback", then the whole transaction again.';

/** `kill` and a stopping server share a SQLSTATE. Whoever killed a statement did not mean it to run again. */
function wasKilled({ error }: Request): boolean {
  return error !== undefined && !error.message.includes('the server is stopping');
}

/** The statement finished, but its caller had canceled it and did not get all of its result. */
function lateCancelError(query: OutgoingQuery): JaguarError {
  if (query.isRead()) return canceledError();
  const message = 'the statement took effect before it could be canceled; the rest of its result was dropped';
  return new JaguarError(ClientState.resultDropped, message);
}

/**
 * A session that outlives its connection. After a loss it moves to the next server that answers, with
 * its database and settings. It repeats only a read that has returned nothing, and never a write.
 */
export class FailoverSession {
  readonly #settings = new SessionSettings();
  /**
   * The open transaction died with its connection. As after any error in a transaction, statements
   * are refused until the caller ends it: otherwise its remaining writes would commit one by one.
   */
  #isTransactionLost = false;
  #isClosed = false;
  #lastError: Error | undefined;

  private constructor(
    private readonly options: ConnectOptions & { readonly database: string },
    private readonly addresses: readonly Address[],
    private connection: ServerConnection,
  ) {}

  static async open(given: ConnectOptions): Promise<FailoverSession> {
    const options = { ...given, database: given.database ?? DEFAULT_DATABASE };
    const addresses = addressesOf(options);
    return new FailoverSession(options, addresses, await connectToFirstAvailable(addresses, 0, options));
  }

  get address(): Address {
    return this.connection.address;
  }

  get database(): string {
    return this.connection.parameters.get('database') ?? this.options.database;
  }

  get transactionStatus(): TransactionStatus {
    return this.#isTransactionLost ? 'failed' : this.connection.transactionStatus;
  }

  async run(query: OutgoingQuery, sink: ResultSink, signal?: AbortSignal): Promise<void> {
    for (let repeatsLeft = Math.max(this.addresses.length - 1, 1); ; repeatsLeft--) {
      this.#requireOpen();
      if (this.connection.isLost) this.#noteLostTransaction();
      if (this.#isTransactionLost) return this.#answerInLostTransaction(query, sink);
      if (this.connection.isLost || this.#isServerCutOff()) await this.#reconnect();
      if (signal?.aborted) throw canceledError();

      const wasIdle = this.connection.transactionStatus === 'idle';
      const request = await this.connection.run(query, sink, signal);
      const { isLost, transactionStatus } = this.connection;
      this.#lastError = request.error;
      const isServerAtFault = (isLost && !wasKilled(request)) || this.#isServerCutOff();
      if (isServerAtFault && wasIdle && !request.hasDelivered && query.isRead() && repeatsLeft > 0) continue;
      if (isLost) throw this.#lossError(query, request);

      this.#settings.record(query.statements, request, transactionStatus);
      if (request.error !== undefined) throw request.error;
      if (request.hasDiscarded) throw lateCancelError(query);
      return;
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.connection.close();
  }

  #requireOpen(): void {
    if (this.#isClosed) throw new JaguarError(ClientState.connectionClosed, 'the client has been closed');
  }

  #noteLostTransaction(): void {
    if (this.connection.transactionStatus !== 'idle') this.#isTransactionLost = true;
    this.connection.transactionStatus = 'idle';
    this.#settings.endTransaction(false);
  }

  /** Whether the server has just said that it cannot reach its cluster, and the session is free to try another. */
  #isServerCutOff(): boolean {
    const error = this.#lastError;
    const canMove = this.addresses.length > 1 && this.connection.transactionStatus === 'idle';
    return canMove && error instanceof JaguarError && error.code === ClientState.serverUnavailable;
  }

  /** Only a lone `rollback` succeeds. A refused `commit` also ends the transaction. */
  #answerInLostTransaction(query: OutgoingQuery, sink: ResultSink): void {
    const kinds = query.kinds();
    const only = kinds.length === 1 ? kinds[0] : undefined;
    if (only === 'rollback' || only === 'commit') this.#isTransactionLost = false;
    if (only === 'rollback') {
      sink.complete('ROLLBACK');
      return;
    }
    const message = `the transaction was rolled back when the connection to ${formatAddress(this.address)} was lost`;
    if (only === 'commit') throw new JaguarError(ClientState.connectionLost, message, { hint: 'Run it again.' });
    throw new JaguarError(ClientState.transactionAborted, message, { hint: ROLL_BACK });
  }

  #lossError(query: OutgoingQuery, request: Request): JaguarError {
    const lost = `the connection to ${formatAddress(this.address)} was lost`;
    const detail = request.error?.message;
    const kinds = query.kinds();
    const wasInTransaction = this.connection.transactionStatus !== 'idle';
    const mayHaveCommitted = wasInTransaction
      ? kinds.includes('commit') || (kinds.includes('rollback') && kinds.length > 1)
      : !(request.isSendingData && kinds.length === 1) && !query.isRead();
    this.#noteLostTransaction();
    if (kinds.at(-1) === 'commit' || kinds.at(-1) === 'rollback') this.#isTransactionLost = false;

    if (mayHaveCommitted) {
      const message = `${lost}, and it is not known whether the statement took effect`;
      return new JaguarError(ClientState.outcomeUnknown, message, { detail, hint: 'Check before you run it again.' });
    }
    const outcome = wasInTransaction ? 'the transaction was rolled back' : 'the statement changed nothing';
    const hint = this.#isTransactionLost ? ROLL_BACK : 'Run it again.';
    return new JaguarError(ClientState.connectionLost, `${lost}; ${outcome}`, { detail, hint });
  }

  async #reconnect(): Promise<void> {
    const next = this.addresses.indexOf(this.address) + 1;
    const connection = await connectToFirstAvailable(this.addresses, next, {
      ...this.options,
      database: this.database,
    });
    try {
      this.#requireOpen();
      for (const statement of this.#settings.statements) {
        const { error } = await connection.run(await OutgoingQuery.open(statement, [], {}), IGNORE_RESULTS);
        if (error !== undefined) throw error;
        if (connection.isLost) throw new JaguarError(ClientState.connectionLost, 'the new connection was lost too');
      }
    } catch (error) {
      await connection.close();
      throw error;
    }
    const left = this.connection;
    this.connection = connection;
    this.#lastError = undefined;
    const from = formatAddress(left.address);
    const cause = left.isLost ? `the connection to ${from} was lost` : `${from} cannot reach its cluster`;
    await left.close();
    this.options.onNotice?.({
      severity: 'WARNING',
      code: '01000',
      message: `${cause}; now on ${formatAddress(connection.address)}`,
    });
  }
}
