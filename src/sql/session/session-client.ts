import type { DataType } from '../../types/data-type.js';
import type { SqlErrorFields, SqlStateCode } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import type { Batch } from '../executor/batch.js';

export interface ResultColumn {
  readonly name: string;
  readonly type: DataType;
}

export interface Notice {
  readonly severity: 'NOTICE' | 'WARNING';
  readonly code: SqlStateCode;
  readonly message: string;
  readonly fields: SqlErrorFields;
}

/**
 * Where a session sends its answers: a connection, or a program that embeds the engine.
 *
 * A method that returns a promise asks the session to wait for the client to read. The session stops
 * waiting if the statement is cancelled. Nothing passed in may be kept beyond the call, except values.
 */
export interface SessionClient {
  /** A count of the times that input has arrived, if the client can send several requests at once. */
  readonly arrivals?: number;

  /**
   * Comes before the rows of a statement, and again whenever a portal resumes. `formats` are the
   * portal's, or undefined in a simple query, whose rows are text and follow a RowDescription.
   */
  startRows(columns: readonly ResultColumn[], formats: readonly number[] | undefined): void;
  row(values: readonly Value[]): Promise<void> | undefined;
  /** Sends the rows `batch.rows[from]` to `batch.rows[to - 1]`. Once `signal` is aborted, the batch is gone. */
  rows(batch: Batch, from: number, to: number, signal: AbortSignal): Promise<void> | undefined;
  /** Ends a statement with its command tag, such as `INSERT 0 3`. */
  complete(tag: string): void;
  /** Ends an `execute` that reached its row limit. */
  suspended(): void;
  /** Ends a query that held no statement. */
  empty(): void;

  /** Finds out, with no help from the event loop, whether the client has closed its connection. */
  hasLeft?(): boolean;

  notice(notice: Notice): void;
  /** Comes for every reported setting as the session opens, and then whenever one changes. */
  parameterStatus(name: string, value: string): void;

  /**
   * Asks the client for data. The result ends at CopyDone and throws at CopyFail, and a piece need
   * only stay valid until the next is asked for. If the statement fails, the rest is left unread.
   */
  copyIn(format: 'text' | 'binary', columnCount: number): AsyncIterable<Uint8Array>;
  startCopyOut(format: 'text' | 'binary', columnCount: number): void;
  /** Whole CopyData messages, already framed. */
  copyOut(messages: Uint8Array): Promise<void> | undefined;
  endCopyOut(): void;
}
