import { MessageChannel, Worker } from 'node:worker_threads';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Report } from '../report.js';
import type { TaskCall } from '../tasks/task-call.js';
import { Channel, type Parcel } from './channel.js';
import type { PoolCall, PoolWorkerData } from './pool-worker.js';
import type { ThreadSetup } from './thread-setup.js';

/** Tasks on one thread take turns. A few keep it busy while one waits for the disk; more would only hold memory. */
const TASKS_PER_THREAD = 4;

interface PoolThread {
  readonly worker: Worker;
  readonly channel: Channel;
  taskCount: number;
}

export interface ThreadPoolHooks {
  /** This server's present name. */
  server(): string;
  onThreadExit(threadId: number): void;
  readonly report: Report;
}

/** The threads that run loads, large queries and maintenance. One that dies fails only its own tasks, and is replaced. */
export class ThreadPool {
  private readonly threads: (PoolThread | undefined)[];
  private readonly waiting = new Set<() => void>();
  private placesTaken = 0;
  private isClosed = false;

  constructor(
    size: number,
    private readonly setup: ThreadSetup,
    private readonly hooks: ThreadPoolHooks,
  ) {
    this.threads = Array.from({ length: size }, (_, slot) => this.spawn(slot));
  }

  /** Waits for a place first, in order of arrival. */
  async run(call: Parcel<TaskCall>, signal: AbortSignal | undefined): Promise<Parcel> {
    if (this.placesTaken < TASKS_PER_THREAD * this.threads.length) {
      this.placesTaken++;
    } else {
      // The caller may reuse its buffers as soon as this returns.
      const copy = structuredClone(call, { transfer: [...call.transfer] });
      await this.waitForPlace(signal);
      return this.runNow(copy, signal).finally(() => this.vacate());
    }
    return this.runNow(call, signal).finally(() => this.vacate());
  }

  /** For maintenance, which writers may be waiting on. */
  async runNow(call: Parcel<TaskCall>, signal: AbortSignal | undefined): Promise<Parcel> {
    if (this.isClosed) throw closing();
    const loads = this.threads.map((thread) => thread?.taskCount ?? 0);
    const slot = loads.indexOf(Math.min(...loads));
    this.threads[slot] ??= this.spawn(slot);
    const thread = this.threads[slot];
    thread.taskCount++;
    try {
      return await thread.channel.call('run', { ...call, server: this.hooks.server() } satisfies PoolCall, signal);
    } finally {
      thread.taskCount--;
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.threads.map((thread) => thread?.worker.terminate()));
  }

  private waitForPlace(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const proceed = (): void => {
        signal?.removeEventListener('abort', giveUp);
        resolve();
      };
      const giveUp = (): void => {
        this.waiting.delete(proceed);
        reject(signal?.reason);
      };
      signal?.addEventListener('abort', giveUp, { once: true });
      this.waiting.add(proceed);
    });
  }

  private vacate(): void {
    const [next] = this.waiting;
    if (this.waiting.delete(next)) next();
    else this.placesTaken--;
  }

  private spawn(slot: number): PoolThread {
    const { port1, port2 } = new MessageChannel();
    const workerData: PoolWorkerData = { setup: this.setup, port: port2 };
    // The flags that started the process are for its own entry point, and a worker refuses some.
    const execArgv = process.execArgv.filter((flag) => flag.startsWith('--cpu-prof'));
    const worker = new Worker(new URL('./pool-worker.js', import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv,
    });
    const { threadId } = worker;
    const channel = new Channel(port1, {});
    let cause = 'it exited';
    worker.on('error', (error) => {
      cause = error.message;
      this.hooks.report('error', 'a pool thread died', { err: error });
    });
    worker.on('exit', () => {
      this.threads[slot] = undefined;
      this.hooks.onThreadExit(threadId);
      channel.close(
        this.isClosed ? closing() : new SqlError(SqlState.internalError, `a worker thread failed: ${cause}`),
      );
    });
    worker.unref();
    return { worker, channel, taskCount: 0 };
  }
}

function closing(): SqlError {
  return new SqlError(SqlState.adminShutdown, 'the database is closing');
}
