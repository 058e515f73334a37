const MAX_GATHERING_MS = 4;

/**
 * Lets callers who keep coming back together share one call. It holds the first of them until as many
 * have come as were waiting during the last call, or for as long as that call took. So a lone caller
 * never waits, and nobody waits longer than for having just missed a call.
 */
export class GatheredCall {
  private gathered: ((result: Promise<void>) => void)[] = [];
  private waitingCount = 0;
  /** The most that have been waiting at once since the last call began. */
  private peakCount = 0;
  private expectedCount = 1;
  private lastCallMs = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly work: () => Promise<void>) {}

  /** The call that answers it begins no earlier than this. */
  call(): Promise<void> {
    return new Promise((resolve) => {
      this.peakCount = Math.max(this.peakCount, ++this.waitingCount);
      if (this.gathered.push(resolve) >= this.expectedCount) this.start();
      else this.timer ??= setTimeout(() => this.start(), Math.min(Math.ceil(this.lastCallMs), MAX_GATHERING_MS));
    });
  }

  private start(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const callers = this.gathered;
    this.gathered = [];
    this.peakCount = this.waitingCount;
    const startMs = performance.now();
    const result = this.work().finally(() => {
      this.lastCallMs = performance.now() - startMs;
      this.expectedCount = this.peakCount;
      this.waitingCount -= callers.length;
    });
    for (const resolve of callers) resolve(result);
  }
}
