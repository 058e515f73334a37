import { createHash } from 'node:crypto';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 2000;
/** An attempt that would wait longer than this for its turn is refused unheard. */
const MAX_QUEUE_MS = 5000;
const FORGET_AFTER_MS = 10 * 60_000;
const MAX_RECORDS = 10_000;

interface Failures {
  readonly count: number;
  /** When the last of them is answered. */
  readonly untilMs: number;
}

/**
 * Slows the guessing of passwords. Each wrong one is answered later than the one before, and every
 * attempt from the same source queues behind it. A right password waits its turn too: were it let
 * through, a guesser could try many at once and take silence for a no.
 */
export class LoginThrottle {
  /** Least recently failed first. */
  private readonly failures = new Map<string, Failures>();

  /** How long to hold the answer to an attempt, or undefined if it must be refused whatever its password. */
  schedule(source: string, passwordMatches: boolean, nowMs: number): number | undefined {
    // The source holds a name of the client's choosing, which can be long.
    const key = createHash('sha256').update(source).digest('base64');
    const known = this.failures.get(key);
    const { count, untilMs } =
      known !== undefined && nowMs - known.untilMs < FORGET_AFTER_MS ? known : { count: 0, untilMs: nowMs };
    const queueMs = Math.max(untilMs - nowMs, 0);
    if (queueMs > MAX_QUEUE_MS) return undefined;
    if (passwordMatches) {
      if (queueMs === 0) this.failures.delete(key);
      return queueMs;
    }
    const waitMs = queueMs + Math.min(FIRST_DELAY_MS * 2 ** count, MAX_DELAY_MS);
    this.failures.delete(key);
    this.failures.set(key, { count: count + 1, untilMs: nowMs + waitMs });
    if (this.failures.size > MAX_RECORDS) {
      const [oldest] = this.failures.keys();
      this.failures.delete(oldest);
    }
    return waitMs;
  }
}
