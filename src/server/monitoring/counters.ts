/** The upper bounds of the buckets that statements are counted in by duration. A last bucket takes the rest. */
export const DURATION_BOUNDS_MS = [0.1, 1, 10, 100, 1000, 10_000] as const;

export const Counter = { receivedBytes: 0, sentBytes: 1, errors: 2, statementMs: 3, firstDurationBucket: 4 } as const;

const COUNTER_COUNT = Counter.firstDurationBucket + DURATION_BOUNDS_MS.length + 1;

/** Totals of one session thread's work. That thread alone adds to them, and the main thread reads them at will. */
export class Counters {
  readonly values: Float64Array;

  constructor(readonly memory = new SharedArrayBuffer(COUNTER_COUNT * Float64Array.BYTES_PER_ELEMENT)) {
    this.values = new Float64Array(memory);
  }

  addStatement(elapsedMs: number): void {
    let bucket = 0;
    while (bucket < DURATION_BOUNDS_MS.length && elapsedMs > DURATION_BOUNDS_MS[bucket]) bucket++;
    this.values[Counter.firstDurationBucket + bucket]++;
    this.values[Counter.statementMs] += elapsedMs;
  }
}
