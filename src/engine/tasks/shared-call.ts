/** Lets many callers share a call, but only one that begins after they asked, so that its answer is fresh for each. */
export class SharedCall {
  private running: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | undefined;

  constructor(private readonly work: () => Promise<void>) {}

  call(): Promise<void> {
    if (this.next === undefined) {
      this.next = this.running.then(() => {
        this.next = undefined;
        return this.work();
      });
      this.running = this.next.catch(() => {});
    }
    return this.next;
  }
}
