import { ByteWriter } from '../types/byte-writer.js';
import type { Memory } from '../types/bytes.js';
import type { SqlError } from '../types/sql-error.js';

const PIECE_BYTES = 512 << 10;

/**
 * Carries the payload of CopyData messages to the statement that reads it.
 *
 * One buffer fills while the reader has the other. So the socket is read while the statement works,
 * and a client that sends a message for each row does not cost a promise for each row.
 */
export class CopyIn implements AsyncIterableIterator<Uint8Array> {
  private filling = new ByteWriter();
  private lent = new ByteWriter();
  private ending: 'done' | SqlError | undefined;
  private wakeReader: (() => void) | undefined;

  /** `resume` is called when there is room again, and when the reader starts to wait for the client. */
  constructor(private readonly resume: () => void) {}

  /** Whether the client's messages still belong to this copy. */
  get isOpen(): boolean {
    return this.ending === undefined;
  }

  get isStarved(): boolean {
    return this.wakeReader !== undefined;
  }

  /** Takes as much of the range as there is room for, and returns how much that was. */
  offer(memory: Memory, start: number, length: number): number {
    const taken = Math.min(length, PIECE_BYTES - this.filling.length);
    this.filling.copy(memory.view, start, start + taken);
    if (taken > 0) this.wake();
    return taken;
  }

  /** The reader gets the end of the data, or else the error. Only the first call counts. */
  end(ending: 'done' | SqlError): void {
    this.ending ??= ending;
    this.wake();
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    if (this.filling.length === 0 && this.isOpen) {
      await new Promise<void>((resolve) => {
        this.wakeReader = resolve;
        this.resume();
      });
    }
    if (this.ending !== undefined && this.ending !== 'done') throw this.ending;
    if (this.filling.length === 0) return { done: true, value: undefined };
    [this.lent, this.filling] = [this.filling, this.lent];
    this.filling.length = 0;
    this.resume();
    return { done: false, value: this.lent.written() };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private wake(): void {
    this.wakeReader?.();
    this.wakeReader = undefined;
  }
}
