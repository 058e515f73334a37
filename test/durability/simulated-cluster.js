// A log that several engines share, with the faults that etcd and the network really have.

import { setImmediate } from 'node:timers/promises';
import { LogTrimmed } from '#dist/log/commit-log.js';
import { unknownOutcome } from '#dist/log/unknown-outcome.js';

export class SimulatedCluster {
  /** The chance of each fault, at each occasion. */
  faultRate = 0;
  /** A planted fault: appends do not compare the head. */
  isCareless = false;
  entries = [];
  trimmedBefore = 1;
  checkpoint;
  leases = new Map();
  watchers = new Set();

  constructor(random) {
    this.random = random;
  }

  get isFaulty() {
    return this.random.chance(this.faultRate);
  }

  async delay() {
    for (let turns = this.random.below(4); turns > 0; turns--) await setImmediate();
  }

  /** Returns whether the entry went in. Wake-ups get lost, repeated and delayed. */
  tryAppend(expectedHead, payload) {
    if (expectedHead !== this.entries.length && !this.isCareless) return false;
    const position = this.entries.push(Buffer.from(payload));
    for (const wake of this.watchers) {
      for (let count = this.isFaulty ? this.random.pick([0, 3]) : 1; count > 0; count--)
        this.delay().then(() => wake(position));
    }
    return true;
  }
}

/** One server's connection to the cluster. While it is paused, its calls hang on the way there or back. */
export class SimulatedLog {
  cluster = this;
  #gate = Promise.resolve();
  #wake;

  constructor(shared) {
    this.shared = shared;
  }

  /** Its lease lapses, as when the process is stopped for long. Returns the way to resume it. */
  pause() {
    let resume;
    this.#gate = new Promise((resolve) => {
      resume = resolve;
    });
    for (const [server, { log }] of this.shared.leases) if (log === this) this.shared.leases.delete(server);
    return resume;
  }

  async #travel() {
    await this.shared.delay();
    await this.#gate;
  }

  async #call(action) {
    await this.#travel();
    const result = action(this.shared);
    await this.#travel();
    return result;
  }

  readCheckpoint() {
    return this.#call(({ checkpoint }) => checkpoint);
  }

  async *read(from) {
    const payloads = await this.#call(({ entries, trimmedBefore }) => {
      if (from < trimmedBefore) throw new LogTrimmed(from);
      return entries.slice(from - 1);
    });
    yield* payloads.map((payload, i) => ({ position: from + i, payload }));
  }

  async append(expectedHead, payload) {
    const { shared } = this;
    if (shared.isFaulty) {
      // It times out, and lands at once, much later or never.
      const fate = shared.random.pick(['now', 'late', 'never']);
      if (fate === 'now') await this.#call(() => shared.tryAppend(expectedHead, payload));
      if (fate === 'late') shared.delay().then(() => this.#call(() => shared.tryAppend(expectedHead, payload)));
      throw unknownOutcome('simulated time-out');
    }
    return (await this.#call(() => shared.tryAppend(expectedHead, payload)))
      ? { kind: 'appended' }
      : { kind: 'behind', entries: [] };
  }

  writeCheckpoint(checkpoint) {
    return this.#call((shared) => {
      if (checkpoint.position <= (shared.checkpoint?.position ?? 0)) return;
      shared.checkpoint = checkpoint;
      shared.trimmedBefore = checkpoint.replayFrom;
    });
  }

  watch(wake) {
    this.#wake = wake;
    this.shared.watchers.add(wake);
    return () => this.shared.watchers.delete(wake);
  }

  announce(server, oldestPosition) {
    return this.#call(({ leases }) => void leases.set(server, { oldestPosition, log: this }));
  }

  announcements() {
    return this.#call(
      ({ leases }) => new Map([...leases].map(([server, { oldestPosition }]) => [server, oldestPosition])),
    );
  }

  async close() {
    this.shared.watchers.delete(this.#wake);
    this.pause()();
  }
}
