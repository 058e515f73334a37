/** Runs work now and then, never twice at once. It does not keep the process alive. */
export class Periodic {
  private readonly timer: NodeJS.Timeout;
  private running: Promise<void> | undefined;
  /** Why the last run failed, if it did. */
  problem: string | undefined;

  /** `onFailure` hears of a failure only when it differs from the one before. */
  constructor(
    intervalMs: number,
    private readonly work: () => Promise<void>,
    private readonly onFailure: (error: Error) => void,
  ) {
    this.timer = setInterval(() => this.runNow(), intervalMs).unref();
  }

  /** Joins the run under way, if there is one. */
  runNow(): Promise<void> {
    this.running ??= this.work()
      .then(
        () => {
          this.problem = undefined;
        },
        (error: Error) => {
          if (error.message !== this.problem) this.onFailure(error);
          this.problem = error.message;
        },
      )
      .finally(() => {
        this.running = undefined;
      });
    return this.running;
  }

  /** Resolves when the run under way has ended. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.running;
  }
}
