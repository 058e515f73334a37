// Stops work that cannot return to the event loop: parsing, planning, and the expressions of one batch.
//
// Such work calls `poll` as it goes, which is usually one subtraction. Once it has held its thread for some
// milliseconds, a poll does the little that cannot wait for the event loop, and throws if the work is to stop.

import { SqlError } from './sql-error.js';

/** Whatever the work is done for. */
export interface Interruptible {
  /** Throws if the work is to stop. It is called only every few milliseconds, so it may make a system call. */
  checkForInterrupts(): void;
}

/** A step is the work on one character or one node of a tree: some nanoseconds, or at worst some microseconds. */
const STEPS_PER_CLOCK_READING = 2048;
/** For work of unknown length, such as arithmetic on a big number. */
export const LONG_STEP = STEPS_PER_CLOCK_READING / 4;
/** Longer than the time slice of work that does yield, which therefore never pays for a check. */
const FIRST_CHECK_MS = 10;
const CHECK_INTERVAL_MS = 5;

let current: Interruptible | undefined;
let stepsLeft = STEPS_PER_CLOCK_READING;
/** Undefined if the event loop has had a turn since the clock was last read. */
let heldSinceMs: number | undefined;
let nextCheckMs = 0;
let attend: ((heldMs: number) => void) | undefined;

/** Sets what this thread does before each check, which is to take in any request to stop. It may throw, and must start no work. */
export function whileThreadIsHeld(duty: (heldMs: number) => void): void {
  attend = duty;
}

/** Lets the polls of `work` stop it, up to its first await. With no owner, an enclosing call still applies. */
export function interruptibly<T>(owner: Interruptible | undefined, work: () => T): T {
  const outer = current;
  current = owner ?? outer;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** Counts work, and may throw. Call it only where an error would leave nothing half changed. */
export function poll(steps = 1): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) checkIfDue();
}

/** For a loop too tight to count each step. `position` advances by one or two. */
export function pollAt(position: number): void {
  if (position % STEPS_PER_CLOCK_READING >= STEPS_PER_CLOCK_READING - 2) poll(STEPS_PER_CLOCK_READING);
}

/** Counts the work of reading or making a value. */
export function pollValue(value: unknown): void {
  poll(typeof value === 'string' ? value.length + 1 : typeof value === 'object' && value !== null ? LONG_STEP : 1);
}

/** A sorted copy. A million items take seconds. */
export function sortedWithPolls<T>(items: readonly T[], compare: (a: T, b: T) => number): T[] {
  return items.toSorted((a, b) => {
    poll();
    return compare(a, b);
  });
}

/** Whether the statement itself is at fault. An interruption, of class 53 or 57, is not to be caught or given a position. */
export function isStatementError(error: unknown): error is SqlError {
  return error instanceof SqlError && !/^5[37]/.test(error.code);
}

function checkIfDue(): void {
  stepsLeft = STEPS_PER_CLOCK_READING;
  if (current === undefined) return;
  const nowMs = performance.now();
  if (heldSinceMs === undefined) {
    heldSinceMs = nowMs;
    nextCheckMs = nowMs + FIRST_CHECK_MS;
    setImmediate(() => {
      heldSinceMs = undefined;
    });
  } else if (nowMs >= nextCheckMs) {
    nextCheckMs = nowMs + CHECK_INTERVAL_MS;
    const owner = current;
    current = undefined;
    attend?.(nowMs - heldSinceMs);
    current = owner;
    owner.checkForInterrupts();
  }
}
