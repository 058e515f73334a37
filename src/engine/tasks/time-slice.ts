import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 4;

/** Lets long work share its thread and be cancelled. */
export class TimeSlice {
  private startedAtMs = performance.now();

  constructor(readonly signal?: AbortSignal) {}

  /** Gives the event loop a turn if the slice is used up. Throws the signal's reason once it is aborted. */
  async pause(): Promise<void> {
    if (performance.now() - this.startedAtMs >= SLICE_MS) {
      await setImmediate();
      this.startedAtMs = performance.now();
    }
    this.signal?.throwIfAborted();
  }
}
