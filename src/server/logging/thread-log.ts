import type { LogEntry } from './log.js';
import { isLogged, type Topic } from './topics.js';

/** Beyond this many unwritten entries, new ones are dropped, so that a slow disk cannot fill the memory. */
const MAX_BACKLOG = 10_000;

/** A session thread's way to the log, which the main thread writes. */
export class ThreadLog {
  private readonly backlog: Int32Array;
  private dropped = 0;

  constructor(
    public level: number,
    backlog: SharedArrayBuffer,
    private readonly send: (entry: LogEntry) => void,
  ) {
    this.backlog = new Int32Array(backlog);
  }

  write(topic: Topic, message: string, fields?: object): void {
    if (!isLogged(topic, this.level)) return;
    if (Atomics.load(this.backlog, 0) >= MAX_BACKLOG) {
      this.dropped++;
      return;
    }
    if (this.dropped > 0)
      this.enqueue({ topic: 'warning', message: `${this.dropped} entries came too fast to be logged` });
    this.dropped = 0;
    this.enqueue({ topic, message, fields });
  }

  private enqueue(entry: LogEntry): void {
    Atomics.add(this.backlog, 0, 1);
    this.send(entry);
  }
}
