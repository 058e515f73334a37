/** A turn is a wake-up, a read and an append, which take about this many times the append alone. */
const APPENDS_PER_TURN = 3;
/** An append that took longer met an outage, and says nothing of the next. */
const MAX_APPEND_MS = 50;
const MAX_CLAIM_MS = 1000;
const MAX_RING = 128;

/**
 * Spares busy writers from racing for the head, where the last winner would always win and each loss
 * would cost etcd as much as a write. After a win, a writer stands back for those who wrote since its win
 * before, which makes a ring of them, and for those who lost and claimed a turn. The wait is bounded,
 * and nothing but speed depends on it.
 */
export class Turns {
  /** The writers seen since this one's last win, the most recent last. */
  private others = new Set<string>();
  private awaited = new Set<string>();
  private awaitedUntilMs = 0;
  private wake: (() => void) | undefined;
  private appendMs = 2;
  private lossCount = 0;
  /** The last position whose writer is known. */
  private seenThrough = 0;
  /** The last position known to be taken. */
  head = 0;

  /** How long the others should wait if this writer loses now. It grows until even a slow or distant writer gets through. */
  get claimMs(): number {
    return Math.min(MAX_CLAIM_MS, Math.ceil(APPENDS_PER_TURN * this.appendMs * 2 ** this.lossCount));
  }

  /** Resolves when there are as many new entries as writers awaited, or when those have had the time to write. */
  async wait(): Promise<void> {
    const remainingMs = this.awaitedUntilMs - performance.now();
    if (!this.isDue && remainingMs > 0) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, remainingMs);
      });
      clearTimeout(timer);
    }
    if (!this.isDue) this.awaited.clear();
  }

  /** Notes that a position has been taken. By whom is learnt only once it is worth a read. */
  heard(position: number): void {
    this.head = Math.max(this.head, position);
    if (this.isDue) this.wake?.();
  }

  /** Notes another writer's entry. */
  saw(position: number, writer: string): void {
    if (position <= this.seenThrough) return;
    this.seenThrough = position;
    this.others.delete(writer);
    this.others.add(writer);
    if (this.others.size > MAX_RING) this.others.delete([...this.others][0]);
    this.awaited.delete(writer);
    this.heard(position);
  }

  /** `claims` has the milliseconds that each recent loser asked for. */
  won(position: number, durationMs: number, claims: ReadonlyMap<string, number>): void {
    this.time(durationMs);
    this.lossCount = 0;
    this.head = Math.max(this.head, position);
    this.seenThrough = Math.max(this.seenThrough, position);
    this.awaited = new Set([...this.others, ...claims.keys()]);
    this.others = new Set();
    const turnsMs = this.awaited.size * APPENDS_PER_TURN * this.appendMs;
    this.awaitedUntilMs = performance.now() + Math.min(MAX_CLAIM_MS, turnsMs + Math.max(0, ...claims.values()));
  }

  lost(durationMs: number): void {
    this.time(durationMs);
    this.lossCount++;
  }

  private get isDue(): boolean {
    return this.head - this.seenThrough >= this.awaited.size;
  }

  private time(durationMs: number): void {
    this.appendMs += (Math.min(durationMs, MAX_APPEND_MS) - this.appendMs) / 8;
  }
}
