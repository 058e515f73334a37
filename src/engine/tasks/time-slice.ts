import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 4;
/** For work that keeps a session's thread busy for seconds. Its other connections get one request a slice. */
export const SHORT_SLICE_MS = 1;

/** The last in the queue of paused work. One resumes in each turn of the event loop, so short work waits for one slice at most. */
let lastTurn: Promise<void> = Promise.resolve();

/** Lets long work share its thread and be cancelled. */
export class TimeSlice {
  private startedAtMs = performance.now();

  constructor(
    readonly signal?: AbortSignal,
    private readonly lengthMs = SLICE_MS,
  ) {}

  /** Gives the event loop a turn if the slice is used up. Throws the signal's reason once it is aborted. */
  async pause(): Promise<void> {
    if (performance.now() - this.startedAtMs >= this.lengthMs) {
      lastTurn = lastTurn.then(() => setImmediate());
      await lastTurn;
      this.startedAtMs = performance.now();
    }
    this.signal?.throwIfAborted();
  }
}
