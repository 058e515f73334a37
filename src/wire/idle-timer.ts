import { SqlError, SqlState } from '../types/sql-error.js';

/** Ends a session whose client keeps a transaction waiting, because its snapshot keeps old files and memory alive. */
export class IdleTimer {
  private timer: NodeJS.Timeout | undefined;
  private timeoutMs = 0;

  constructor(private readonly expire: (reason: SqlError) => void) {}

  /** Starts counting afresh, or stops for zero. */
  restart(timeoutMs: number): void {
    if (timeoutMs === this.timeoutMs) {
      this.timer?.refresh();
      return;
    }
    clearTimeout(this.timer);
    this.timeoutMs = timeoutMs;
    this.timer = timeoutMs === 0 ? undefined : setTimeout(() => this.expire(timeoutError(timeoutMs)), timeoutMs);
  }

  stop(): void {
    this.restart(0);
  }
}

function timeoutError(timeoutMs: number): SqlError {
  return new SqlError(
    SqlState.idleInTransactionSessionTimeout,
    'terminating connection due to idle-in-transaction timeout',
    {
      detail: `The client kept its transaction waiting for ${timeoutMs} ms. The transaction was rolled back.`,
      hint: 'Commit sooner, or raise idle_in_transaction_session_timeout.',
    },
  );
}
