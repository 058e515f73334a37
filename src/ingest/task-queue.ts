import { randomUUID } from 'node:crypto';
import type { Task } from '../engine/tasks/task.js';
import type { IngestContext } from './ingest-context.js';

/** More would only add memory: the session's thread cannot feed them. */
const MAX_TASKS_UNDER_WAY = 12;

/** The queues on this thread that have tasks under way. They share the pool between them. */
const busyQueues = new Set<object>();

/** What a task gets from its queue. */
export type Queued<Input> = Input & { readonly queueId: string };

interface Started<Output> {
  readonly result: Promise<Output>;
  hasEnded: boolean;
}

/** Pool tasks whose results are wanted in the order in which they were started. Always call `stop`. */
export class TaskQueue<Input extends object, Output> {
  private readonly id = randomUUID();
  private readonly pending: Started<Output>[] = [];
  private onEnd: (() => void) | undefined;
  private readonly controller = new AbortController();
  private readonly forwardAbort = (): void => this.controller.abort(this.context.signal.reason);

  constructor(
    private readonly context: IngestContext,
    private readonly task: Task<Queued<Input>, Output>,
  ) {
    context.signal.addEventListener('abort', this.forwardAbort);
  }

  get length(): number {
    return this.pending.length;
  }

  /** Waits until the oldest result is ready, or there is room for another task. Take a result for as long as it gives true. */
  async awaitResultOrRoom(): Promise<boolean> {
    while (!this.pending.at(0)?.hasEnded) {
      if (this.hasRoom) return false;
      await new Promise<void>((resolve) => {
        this.onEnd = resolve;
      });
    }
    return true;
  }

  start(input: Input): void {
    this.context.signal.throwIfAborted();
    const queued = { ...input, queueId: this.id };
    const result = this.context.engine.pool.run(this.task, queued, { signal: this.controller.signal });
    const started = { result, hasEnded: false };
    const end = (): void => {
      started.hasEnded = true;
      this.onEnd?.();
    };
    // A failure is met by `take` or `stop`, perhaps much later.
    result.then(end, end);
    this.pending.push(started);
    busyQueues.add(this);
  }

  /** The result of the oldest task. The queue must not be empty. */
  async take(): Promise<Output> {
    try {
      return await this.pending[0].result;
    } finally {
      this.pending.shift();
      if (this.pending.length === 0) busyQueues.delete(this);
    }
  }

  /** Runs a task for each input, and hands over the results in order. */
  async runAll(inputs: Iterable<Input>, accept: (output: Output) => void | Promise<void>): Promise<void> {
    for (const input of inputs) {
      this.start(input);
      while (await this.awaitResultOrRoom()) await accept(await this.take());
    }
    while (this.length > 0) await accept(await this.take());
  }

  /** Cancels the tasks still under way and waits for them. Returns the results that nobody took. */
  async stop(): Promise<Output[]> {
    this.context.signal.removeEventListener('abort', this.forwardAbort);
    busyQueues.delete(this);
    if (this.pending.length > 0) this.controller.abort();
    const outcomes = await Promise.allSettled(this.pending.splice(0).map(({ result }) => result));
    return outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value] : []));
  }

  /** A few results may wait behind a slow task, so that it does not leave the other threads idle. */
  private get hasRoom(): boolean {
    const wanted = Math.min(2 * this.context.engine.pool.parallelism, MAX_TASKS_UNDER_WAY);
    const share = Math.max(wanted / Math.max(busyQueues.size, 1), 1);
    return this.pending.filter(({ hasEnded }) => !hasEnded).length < share && this.pending.length < 1.5 * share;
  }
}
