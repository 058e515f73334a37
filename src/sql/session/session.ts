import type { DataType } from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import type { SqlError } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import type { ResultColumn } from './session-client.js';

/** Undefined when the work is already done, as it is for a key lookup, which should not pay for a promise. */
export type Pending = Promise<void> | undefined;

export type TransactionStatus = 'idle' | 'open' | 'failed';

export interface PreparedStatement {
  readonly parameterTypes: readonly DataType[];
  /** Undefined for a statement that returns no rows. The same array for as long as the statement lives. */
  readonly columns: readonly ResultColumn[] | undefined;
}

export interface Portal {
  readonly columns: readonly ResultColumn[] | undefined;
  readonly resultFormats: readonly number[];
}

/** What a session is doing, for `show processlist`. */
export interface Activity {
  readonly user: string;
  readonly database: string;
  readonly applicationName: string;
  readonly state: 'active' | 'idle' | 'idle in transaction' | 'idle in transaction (aborted)';
  /** The running statement, or else the last, with no password in it. */
  readonly statement: string;
  /** How long the statement has been running, or zero. */
  readonly elapsedMs: number;
}

/**
 * One client's conversation with the database, in the steps of PostgreSQL's protocol.
 *
 * Make one call at a time and wait for it; only `cancel`, `activity` and `close` may come at any
 * moment. A call that fails throws, or rejects with, a SqlError, and has already failed the
 * transaction. The unnamed statement and the unnamed portal have the empty name.
 */
export interface Session {
  readonly transactionStatus: TransactionStatus;
  /** Whether a portal that `hold_portals` has kept open pins a snapshot, as an open transaction does. */
  readonly hasHeldPortal: boolean;
  readonly formatSettings: FormatSettings;
  /** Zero is no limit. Enforcing it is left to whoever holds the connection. */
  readonly idleTransactionTimeoutMs: number;
  activity(): Activity;

  /** Runs the statements of a simple query and ends their implicit transaction. It needs no `sync`. */
  query(text: string): Pending;

  /** A type left undefined is inferred. */
  parse(name: string, text: string, parameterTypes: readonly (DataType | undefined)[]): Pending;
  statement(name: string): PreparedStatement;
  /** Does some long work for the statement, such as reading its parameters, so that a cancel can stop it. */
  cancellably(statement: PreparedStatement, work: () => undefined): void;
  /** `parameters` has a value of each of the statement's parameter types. The formats are only handed back. */
  bind(name: string, statement: PreparedStatement, parameters: Value[], resultFormats: readonly number[]): void;
  portal(name: string): Portal;
  /**
   * Sends up to `maxRows` rows, or all of them for zero. `beforeSync` says that the next message is
   * Sync: only then can a statement be known to be alone in its transaction, and be retried on a conflict.
   */
  execute(portal: Portal, maxRows: number, beforeSync: boolean): Pending;
  closeStatement(name: string): void;
  closePortal(name: string): void;
  /** Commits the implicit transaction, if there is one. Call it for every Sync, also after an error. */
  sync(): Pending;

  /** Fails the transaction for an error that arose outside the session, such as a malformed parameter. */
  fail(): void;
  /** Stops the running statement, which then fails with `reason`. It does nothing to an idle session. */
  cancel(reason: SqlError): void;
  /** Stops any work, rolls back, and resolves when all is released. */
  close(): Promise<void>;
}
