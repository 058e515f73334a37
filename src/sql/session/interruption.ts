import { setMaxListeners } from 'node:events';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { BatchStream } from '../executor/batch.js';
import { abortable } from '../statements/abortable.js';

/**
 * Stops a session's statement on request or when its time is up. Making an AbortController costs as
 * much as a key lookup, so one serves until it has been aborted.
 */
export class Interruption {
  private controller = newController();
  private timer: NodeJS.Timeout | undefined;
  private reason: SqlError | undefined;
  private isCancellable = false;
  private isClosed = false;
  signal: AbortSignal = this.controller.signal;

  /** Call it once a statement turns out to need waiting for. Until then nothing could have interrupted it. */
  watch(timeoutMs: number): void {
    this.isCancellable = true;
    if (timeoutMs === 0 || this.timer !== undefined) return;
    const timeOut = (): void =>
      this.cancel(new SqlError(SqlState.queryCanceled, 'canceling statement due to statement timeout'));
    this.timer = setTimeout(timeOut, timeoutMs);
  }

  /** Call it when the statement has ended, or has committed and must no longer be reported as failed. */
  release(): void {
    if (!this.isCancellable) return;
    this.isCancellable = false;
    clearTimeout(this.timer);
    this.timer = undefined;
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
