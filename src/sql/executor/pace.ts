const FIRST_STEP_ROWS = 32;
const STEP_MS = 2;
/** The most that one step may change the next, since the thread may merely have been busy elsewhere. */
const MAX_CHANGE = 8;

/** A stretch of work with no return to the event loop. */
interface Stretch {
  endedAtMs: number | undefined;
}

let latestStretch: Stretch = { endedAtMs: 0 };

/** A tick that is queued from a promise's reaction runs only once no reaction is left, which is when the thread waits. */
function currentStretch(): Stretch {
  if (latestStretch.endedAtMs === undefined) return latestStretch;
  latestStretch = { endedAtMs: undefined };
  process.nextTick(() => {
    latestStretch.endedAtMs = performance.now();
  });
  return latestStretch;
}

/**
 * How many rows to handle between two pauses. A row can cost nanoseconds, or a block read, or a regular expression
 * over a megabyte, so the step follows the clock. It starts small, which also spares a query with a limit.
 */
export class Pace {
  rows: number;
  private startedAtMs = 0;
  private stretch = latestStretch;

  constructor(private readonly maxRows: number) {
    this.rows = Math.min(FIRST_STEP_ROWS, maxRows);
  }

  startStep(): void {
    this.startedAtMs = performance.now();
    this.stretch = currentStretch();
  }

  endStep(rowsDone: number): void {
    // Waiting for a client, a disk or other statements is not work, and fewer rows would not shorten it.
    const elapsedMs = (this.stretch.endedAtMs ?? performance.now()) - this.startedAtMs;
    const fitting = Math.ceil(rowsDone * Math.min(Math.max(STEP_MS / elapsedMs, 1 / MAX_CHANGE), MAX_CHANGE));
    this.rows = elapsedMs > STEP_MS ? fitting : Math.min(Math.max(fitting, this.rows), this.maxRows);
  }
}
