const FIRST_STEP_ROWS = 32;
const STEP_MS = 2;
/** The most that one step may change the next, since the thread may merely have been busy elsewhere. */
const MAX_CHANGE = 8;

/**
 * How many rows to handle between two pauses. A row can cost nanoseconds, or a block read, or a regular expression
 * over a megabyte, so the step follows the clock. It starts small, which also spares a query with a limit.
 */
export class Pace {
  rows: number;
  private startedAtMs = 0;

  constructor(private readonly maxRows: number) {
    this.rows = Math.min(FIRST_STEP_ROWS, maxRows);
  }

  startStep(): void {
    this.startedAtMs = performance.now();
  }

  endStep(rowsDone: number): void {
    const elapsedMs = performance.now() - this.startedAtMs;
    const fitting = Math.ceil(rowsDone * Math.min(Math.max(STEP_MS / elapsedMs, 1 / MAX_CHANGE), MAX_CHANGE));
    this.rows = elapsedMs > STEP_MS ? fitting : Math.min(Math.max(fitting, this.rows), this.maxRows);
  }
}
