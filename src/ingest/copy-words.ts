/** How far past its end `copyWords` may read and write. */
export const COPY_OVERRUN_BYTES = 8;

/**
 * Copies a range eight bytes at a time, and returns the offset after it in `target`. It needs no loop for
 * the odd bytes because it overruns: both memories must have COPY_OVERRUN_BYTES to spare.
 *
 * A double is the only 64-bit value that V8 moves without allocating. A NaN may not keep its bits on the
 * way, so those words go as integers.
 */
export function copyWords(source: DataView, start: number, end: number, target: DataView, at: number): number {
  for (let from = start, to = at; from < end; from += 8, to += 8) {
    const word = source.getFloat64(from, true);
    if (Number.isNaN(word)) {
      target.setInt32(to, source.getInt32(from, true), true);
      target.setInt32(to + 4, source.getInt32(from + 4, true), true);
    } else {
      target.setFloat64(to, word, true);
    }
  }
  return at + end - start;
}
