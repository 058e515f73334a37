const MIN_BUFFER_BYTES = 64 * 2 ** 10;
/** Enough for the most chunks that one load has under way. */
const MAX_SPARE_BYTES = 80 * 2 ** 20;

/** This thread's, the least recently used first. */
const spares: SharedArrayBuffer[] = [];

/**
 * Lends one load the shared buffers for its chunks. Always call `close`.
 *
 * They are kept for the next load, and not left to the garbage collector. It frees one only when every thread that has
 * seen it has collected, and it counts them towards no thread's reasons to do so.
 */
export class ChunkMemory {
  private readonly lent = new Set<SharedArrayBuffer>();

  take(length: number): Buffer<SharedArrayBuffer> {
    const sizeBytes = 2 ** Math.ceil(Math.log2(Math.max(length, MIN_BUFFER_BYTES)));
    const spare = spares.findLastIndex(({ byteLength }) => byteLength === sizeBytes);
    const buffer = spare < 0 ? new SharedArrayBuffer(sizeBytes) : spares.splice(spare, 1)[0];
    this.lent.add(buffer);
    return Buffer.from(buffer, 0, length);
  }

  giveBack(buffer: SharedArrayBuffer): void {
    if (!this.lent.delete(buffer) || buffer.byteLength > MAX_SPARE_BYTES) return;
    spares.push(buffer);
    while (spares.reduce((sum, { byteLength }) => sum + byteLength, 0) > MAX_SPARE_BYTES) spares.shift();
  }

  /** No task may still be reading a chunk. */
  close(): void {
    for (const buffer of this.lent) this.giveBack(buffer);
  }
}
