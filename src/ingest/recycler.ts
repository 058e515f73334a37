const IDLE_MS = 2000;

/**
 * Keeps a few large buffers for reuse on one thread, and lets them go when it falls idle. Fresh memory
 * costs a page fault for every 4 KB, which is more than a load spends on parsing those bytes.
 */
export class Recycler<T> {
  private spares: T[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly create: () => T,
    private readonly maxSpares: number,
  ) {}

  take(): T {
    return this.spares.pop() ?? this.create();
  }

  giveBack(item: T): void {
    if (this.spares.length < this.maxSpares) this.spares.push(item);
    this.timer ??= setTimeout(() => this.spares.splice(0), IDLE_MS).unref();
    this.timer.refresh();
  }
}
