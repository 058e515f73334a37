import { type CommitLog, type LogEntry, LogTrimmed } from '../../log/commit-log.js';
import { SharedCall } from '../tasks/shared-call.js';
import { Publisher } from './publisher.js';
import { Replica } from './replica.js';

/** Keeps this server's replica up with the log, and its readers up with the replica. */
export class Follower {
  readonly publisher = new Publisher();
  replica = new Replica(() => this.publisher.newArena(), undefined);
  /** Called after applying an entry that holds more than rows. */
  onChange: () => void = () => {};
  private readonly catchingUp = new SharedCall(() => this.readLog());

  /** `server` is this server's name among the members. */
  constructor(
    readonly log: CommitLog,
    public server: string,
  ) {}

  /** Rebuilds the replica from the checkpoint and the entries after it. Readers see none of it until it is whole. */
  async recover(): Promise<void> {
    for (let previousStart = -1; ; ) {
      const checkpoint = await this.log.readCheckpoint();
      const replica = new Replica(() => this.publisher.newArena(), checkpoint);
      try {
        for await (const entry of this.log.read(replica.position + 1)) replica.apply(entry);
      } catch (error) {
        // Another server may have made a newer checkpoint meanwhile.
        if (!(error instanceof LogTrimmed) || replica.historyStart === previousStart) throw error;
        previousStart = replica.historyStart;
        continue;
      }
      if (replica.position >= this.replica.position) this.replica = replica;
      this.publish();
      this.onChange();
      return;
    }
  }

  /** Applies every entry that was in the log when it was called. */
  catchUp(): Promise<void> {
    return this.catchingUp.call();
  }

  /** Resolves true once the entry is durable and visible, or false, having caught up, if the head had moved. */
  async append(expectedHead: number, payload: Uint8Array): Promise<boolean> {
    const result = await this.log.append(expectedHead, payload);
    if (result.kind === 'appended') {
      this.apply({ position: expectedHead + 1, payload });
      return true;
    }
    for (const entry of result.entries) this.apply(entry);
    if (this.replica.position === expectedHead) await this.catchUp();
    return false;
  }

  publish(): void {
    this.publisher.publish(this.replica, this.server);
  }

  private async readLog(): Promise<void> {
    try {
      for await (const entry of this.log.read(this.replica.position + 1)) this.apply(entry);
    } catch (error) {
      if (!(error instanceof LogTrimmed)) throw error;
      await this.recover();
    }
  }

  /** An entry of our own can arrive twice: from the append, and from a read beside it. */
  private apply(entry: LogEntry): void {
    if (entry.position !== this.replica.position + 1) return;
    const changes = this.replica.apply(entry);
    this.publish();
    if (changes.length > 0) this.onChange();
  }
}
