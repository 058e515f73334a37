import { FRAME_ID_BYTES } from '../frame.js';

const HEAD = 0;
const SIZE_BYTES = 1;
const ALLOCATED_BYTES = 2;
const DESCRIPTOR = 3;
const LAST_SYNC_MS = 4;
const WARY_UNTIL_MS = 5;
const SALT_OFFSET = 48;
const FAILURE_OFFSET = SALT_OFFSET + FRAME_ID_BYTES;
const TAIL_BYTES = 1024;

/** While syncs are quicker than this, waiting for one in place delays a thread's other work by little. */
const QUICK_SYNC_MS = 1;
/** A sync this slow shows a busy disk. It counts as steady again once that stall is a small share of the time. */
const STALL_MS = 10;
const WARY_MS_PER_STALLED_MS = 100;
const MAX_WARY_MS = 5000;

/** Where a file log ends. It is in shared memory, so that threads can take turns at appending. */
export class LogTail {
  /** The open file's. */
  readonly salt: Uint8Array;
  private readonly numbers: Float64Array;
  private readonly failureText: Buffer;

  constructor(readonly buffer = new SharedArrayBuffer(TAIL_BYTES)) {
    this.numbers = new Float64Array(buffer);
    this.salt = new Uint8Array(buffer, SALT_OFFSET, FRAME_ID_BYTES);
    this.failureText = Buffer.from(buffer, FAILURE_OFFSET);
  }

  /** The last durable entry. */
  get head(): number {
    return this.numbers[HEAD];
  }

  /** Where the open file's next entry goes. */
  get sizeBytes(): number {
    return this.numbers[SIZE_BYTES];
  }

  get allocatedBytes(): number {
    return this.numbers[ALLOCATED_BYTES];
  }

  set allocatedBytes(count: number) {
    this.numbers[ALLOCATED_BYTES] = count;
  }

  /** The open file's, or 0 if it has none that other threads could use. */
  get descriptor(): number {
    return this.numbers[DESCRIPTOR];
  }

  set descriptor(descriptor: number) {
    this.numbers[DESCRIPTOR] = descriptor;
  }

  /** Whether the next sync is likely to be quick enough to block on. */
  get isQuick(): boolean {
    return this.numbers[LAST_SYNC_MS] < QUICK_SYNC_MS;
  }

  /** Whether even a thread with clients to answer may block on it. */
  get isSteady(): boolean {
    return this.isQuick && this.numbers[WARY_UNTIL_MS] <= Date.now();
  }

  /** Why nothing more may be written, once that is so. */
  get failure(): string | undefined {
    const { failureText } = this;
    return failureText[0] === 0 ? undefined : failureText.toString('utf8', 0, failureText.indexOf(0));
  }

  fail(cause: string): void {
    this.failureText.write(cause, 0, this.failureText.length - 1);
  }

  /** A thread can be ended only at a call or in a loop, so never between these two stores. */
  moveTo(head: number, sizeBytes: number): void {
    this.numbers[SIZE_BYTES] = sizeBytes;
    this.numbers[HEAD] = head;
  }

  noteSync(durationMs: number): void {
    this.numbers[LAST_SYNC_MS] = durationMs;
    if (durationMs > STALL_MS)
      this.numbers[WARY_UNTIL_MS] = Date.now() + Math.min(MAX_WARY_MS, WARY_MS_PER_STALLED_MS * durationMs);
  }
}
