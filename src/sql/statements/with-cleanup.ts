import type { Batch, BatchStream } from '../executor/batch.js';

/** The same batches, followed by `cleanUp` however the stream ends, even if it is left before it has been started. */
export function withCleanup(batches: BatchStream, cleanUp: () => void | Promise<void>): BatchStream {
  async function* guarded(): AsyncGenerator<Batch | undefined, void, undefined> {
    try {
      yield undefined;
      yield* batches;
    } finally {
      await cleanUp();
    }
  }
  const stream = guarded();
  // A generator runs its `finally` only once it has entered the `try`.
  void stream.next();
  return stream as BatchStream;
}
