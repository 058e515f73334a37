import type { Writable } from 'node:stream';

const BUFFER_BYTES = 64 * 1024;

/** Gathers the many small pieces of a result into few writes, and tells the producer when to wait. */
export class BufferedOutput {
  #buffer = Buffer.allocUnsafe(0);
  #length = 0;
  #lastWrite: Promise<void> | undefined;

  constructor(private readonly stream: Writable) {}

  /** Returns a promise when the stream is full. The piece is taken either way. */
  write(piece: Uint8Array | string): Promise<void> | undefined {
    const maxBytes = typeof piece === 'string' ? piece.length * 3 : piece.length;
    let room: Promise<void> | undefined;
    if (this.#length + maxBytes > this.#buffer.length) {
      room = this.#send();
      this.#buffer = Buffer.allocUnsafe(Math.max(BUFFER_BYTES, maxBytes));
    }
    if (typeof piece === 'string') {
      this.#length += this.#buffer.write(piece, this.#length);
    } else {
      this.#buffer.set(piece, this.#length);
      this.#length += piece.length;
    }
    return room;
  }

  /** Resolves when the stream has taken everything, and rejects if it could not. */
  async flush(): Promise<void> {
    this.#send();
    await this.#lastWrite;
  }

  #send(): Promise<void> | undefined {
    if (this.#length === 0) return undefined;
    const bytes = this.#buffer.subarray(0, this.#length);
    this.#buffer = this.#buffer.subarray(this.#length);
    this.#length = 0;
    const written = new Promise<void>((resolve, reject) => {
      this.stream.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
    // A failed stream fails every later write too, so `flush` reports it.
    written.catch(() => undefined);
    this.#lastWrite = written;
    return this.stream.writableNeedDrain || this.stream.errored ? written : undefined;
  }
}
