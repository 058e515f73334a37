import { setMaxListeners } from 'node:events';
import type { Interruptible } from '../../types/interrupts.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { BatchStream } from '../executor/batch.js';
import { abortable } from '../statements/abortable.js';
import type { SessionClient } from './session-client.js';

/**
 * Stops a session's statement on request or when its time is up. Making an AbortController costs as
 * much as a key lookup, so one serves until it has been aborted.
 */
export class Interruption implements Interruptible {
  private controller = newController();
  private timer: NodeJS.Timeout | undefined;
  /** As `performance.now()` gives it. Zero is none. */
  private deadlineMs = 0;
  private reason: SqlError | undefined;
  private isCancellable = false;
  private isClosed = false;
  signal: AbortSignal = this.controller.signal;

  constructor(private readonly client: Pick<SessionClient, 'hasLeft'>) {}

  /** Call it as a statement starts. */
  begin(timeoutMs: number): void {
    if (this.isCancellable) return;
    this.isCancellable = true;
    this.deadlineMs = timeoutMs === 0 ? 0 : performance.now() + timeoutMs;
  }

  /** Call it once the statement turns out to need waiting for. A key lookup should not pay for a timer. */
  startTimer(): void {
    if (this.deadlineMs === 0) return;
    this.timer ??= setTimeout(() => this.timeOut(), Math.max(Math.ceil(this.deadlineMs - performance.now()), 1));
  }

  /** Call it when the statement has ended, or has committed and must no longer be reported as failed. */
  release(): void {
    if (!this.isCancellable) return;
    this.isCancellable = false;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.deadlineMs = 0;
    if (this.isClosed || this.reason === undefined) return;
    this.reason = undefined;
    this.controller = newController();
    this.signal = this.controller.signal;
  }

  cancel(reason: SqlError): void {
    if (this.isCancellable) this.abort(reason);
  }

  throwIfCancelled(): void {
    if (this.reason !== undefined) throw this.reason;
  }

  /** Looks for what the timer and the socket would have reported, if the event loop had had a turn. */
  checkForInterrupts(): void {
    if (this.deadlineMs > 0 && performance.now() >= this.deadlineMs) this.timeOut();
    if (this.client.hasLeft?.()) this.cancel(new SqlError(SqlState.adminShutdown, 'the client has gone'));
    this.throwIfCancelled();
  }

  /** For rows that are read over several statements: a cancel aborts `stop` only while a batch is being made. */
  async *forwardWhileReading(batches: BatchStream, stop: AbortController): BatchStream {
    try {
      for (;;) {
        const { value } = await abortable(batches.next(), this.signal);
        if (value === undefined) return;
        yield value;
      }
    } finally {
      stop.abort(this.reason);
      await batches.return();
    }
  }

  close(): void {
    this.isClosed = true;
    this.abort(new SqlError(SqlState.adminShutdown, 'the session has been closed'));
  }

  private timeOut(): void {
    this.cancel(new SqlError(SqlState.queryCanceled, 'canceling statement due to statement timeout'));
  }

  private abort(reason: SqlError): void {
    this.reason ??= reason;
    this.controller.abort(reason);
  }
}

/** Every pool task of a statement listens to the signal, which Node would take for a leak. */
function newController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}
