const FIRST_STEP_ROWS = 32;
const STEP_MS = 2;

/**
 * How many rows to look up between two pauses. A lookup costs nanoseconds next to the last one and a block read far
 * from it, so the step follows the clock. It starts small, which also spares a query with a limit.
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
    if (elapsedMs > 2 * STEP_MS) this.rows = Math.ceil(rowsDone / 2);
    else if (elapsedMs < STEP_MS && rowsDone === this.rows) this.rows = Math.min(2 * this.rows, this.maxRows);
  }
}
