import type { ExecutionLimits } from '../execution-context.js';

/** What an operator may hold however busy its thread is. With less, it would spill a few rows at a time. */
const GUARANTEED_BYTES = 256 * 1024;
const MIN_FRAME_BYTES = 8 * 1024;
const MAX_FRAME_BYTES = 128 * 1024;
/** How many frames must fit a grant: one for each partition being written or run being merged. */
const FRAMES_PER_GRANT = 64;

/** Each thread has its own copy of this module, so a thread that dies takes its account with it. */
let heldOnThreadBytes = 0;

/** One operator's share of the memory that all the statements on a thread compete for. */
export class MemoryGrant {
  private heldBytes = 0;
  private readonly threadBytes: number;

  constructor(
    limits: ExecutionLimits,
    private readonly limitBytes = limits.operatorBytes,
  ) {
    // An operator that is allowed an unusual amount still leaves the usual amount to the others.
    this.threadBytes = limits.threadBytes + Math.max(limitBytes - limits.operatorBytes, 0);
  }

  /** The most that the operator could hold now. */
  get availableBytes(): number {
    const unclaimedBytes = this.threadBytes - (heldOnThreadBytes - this.heldBytes);
    return Math.min(this.limitBytes, Math.max(unclaimedBytes, GUARANTEED_BYTES));
  }

  /** How much to write to a spill file at once. */
  get frameBytes(): number {
    return Math.min(Math.max(this.availableBytes / FRAMES_PER_GRANT, MIN_FRAME_BYTES), MAX_FRAME_BYTES);
  }

  /** Records what the operator holds. False means that it is too much, and the operator must spill. */
  hold(sizeBytes: number): boolean {
    heldOnThreadBytes += sizeBytes - this.heldBytes;
    this.heldBytes = sizeBytes;
    return sizeBytes <= this.availableBytes;
  }

  release(): void {
    this.hold(0);
  }
}
