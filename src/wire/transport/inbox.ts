import { tidySoon } from '../../engine/threads/garbage.js';
import { ByteWriter } from '../../types/byte-writer.js';
import type { Memory } from '../../types/bytes.js';

const SMALL_BACKLOG_BYTES = 256;
/** A backlog that grew beyond this is let go when it empties. */
const KEPT_BACKLOG_BYTES = 16 << 10;
const HUGE_BACKLOG_BYTES = 8 << 20;

/**
 * The bytes that a client has sent and that are yet to be handled: `at` to `end` of `bytes`.
 *
 * Usually a read holds whole messages that are handled at once, so the inbox only looks at the
 * reader's memory. What is left over when that memory goes back is copied to a backlog.
 */
export class Inbox implements Memory {
  /** The size of all the backlogs of this thread. */
  static backlogBytes = 0;

  bytes: Buffer;
  view: DataView;
  at = 0;
  end = 0;
  private backlog = new ByteWriter(SMALL_BACKLOG_BYTES);
  private countedBytes = 0;

  constructor() {
    this.bytes = this.backlog.bytes;
    this.view = this.backlog.view;
  }

  get available(): number {
    return this.end - this.at;
  }

  /** Adds the first `length` bytes of `memory`. Call `keep` before that memory is used again. */
  add(memory: Memory, length: number): void {
    if (this.at === this.end) {
      this.look(memory, length);
      return;
    }
    if (this.at > 0) {
      this.bytes.copyWithin(0, this.at, this.end);
      this.backlog.length = this.available;
    }
    this.backlog.copy(memory.view, 0, length);
    this.lookAtBacklog();
  }

  /** Stops depending on the memory that was added, and frees what is no longer needed. */
  keep(): void {
    if (this.at === this.end) {
      if (this.countedBytes > KEPT_BACKLOG_BYTES) this.clear();
    } else if (this.bytes !== this.backlog.bytes) {
      this.backlog.length = 0;
      this.backlog.copy(this.view, this.at, this.end);
      this.lookAtBacklog();
    }
  }

  clear(): void {
    if (this.countedBytes > HUGE_BACKLOG_BYTES) tidySoon();
    this.backlog = new ByteWriter(SMALL_BACKLOG_BYTES);
    this.look(this.backlog, 0);
    this.count(0);
  }

  private lookAtBacklog(): void {
    this.look(this.backlog, this.backlog.length);
    this.count(this.bytes.length);
  }

  private look(memory: Memory, length: number): void {
    this.bytes = memory.bytes;
    this.view = memory.view;
    this.at = 0;
    this.end = length;
  }

  private count(sizeBytes: number): void {
    Inbox.backlogBytes += sizeBytes - this.countedBytes;
    this.countedBytes = sizeBytes;
  }
}
