import { Bulletin } from './bulletin.js';
import { MEMTABLE_CAPACITY_BYTES, type Replica } from './replica.js';
import type { Version } from './version.js';

/** The most versions that one thread's snapshots can hold at once. */
const PINS_PER_THREAD = 4096;
const MAX_SPARE_ARENAS = 2;

export interface Subscription {
  /** The numbers of the versions that the subscriber's snapshots hold. A free slot has -1, or 0 if it was never used. */
  readonly pins: Int32Array;
  cancel(): void;
}

/** Shows the replica to the reading threads, and knows which versions they still hold. */
export class Publisher {
  readonly bulletin = new Bulletin();
  private readonly subscribers = new Map<Int32Array, (version: Version, previous: Version | undefined) => void>();
  private latest: Version | undefined;
  private latestMemtables: Replica['memtables'] | undefined;
  private superseded: Version[] = [];
  /** Arenas are reused because the garbage collector does not count shared memory, and would let them pile up. */
  private spareArenas: Uint8Array[] = [];

  newArena(): Uint8Array {
    return this.spareArenas.pop() ?? Buffer.from(new SharedArrayBuffer(MEMTABLE_CAPACITY_BYTES));
  }

  /** `deliver` is called at once with the latest version, and then with each new one. */
  subscribe(deliver: (version: Version, previous: Version | undefined) => void): Subscription {
    const pins = new Int32Array(new SharedArrayBuffer(4 * PINS_PER_THREAD));
    this.subscribers.set(pins, deliver);
    if (this.latest !== undefined) deliver(this.latest, undefined);
    return { pins, cancel: () => this.subscribers.delete(pins) };
  }

  publish({ position, state: { catalog, trees }, memtables }: Replica, server: string): void {
    const { latest } = this;
    const isSame = latest?.catalog === catalog && latest.trees === trees && latest.server === server;
    if (!isSame || this.latestMemtables !== memtables) {
      const number = (latest?.number ?? 0) + 1;
      const version = {
        number,
        position,
        server,
        catalog,
        trees,
        memtables: memtables.map(({ memtable }) => memtable),
      };
      for (const deliver of this.subscribers.values()) deliver(version, latest);
      this.latest = version;
      this.latestMemtables = memtables;
      this.bulletin.versionNumber = number;
      if (latest !== undefined) this.superseded.push(latest);
      this.heldVersions();
    }
    this.bulletin.position = position;
  }

  /** The superseded versions that a snapshot still holds. No other can be taken up again, so they are let go. */
  heldVersions(): readonly Version[] {
    if (this.superseded.length === 0) return this.superseded;
    const pinned = new Set<number>();
    for (const pins of this.subscribers.keys()) {
      for (let slot = 0; slot < pins.length && Atomics.load(pins, slot) !== 0; slot++)
        pinned.add(Atomics.load(pins, slot));
    }
    const memtables = new Set(this.superseded.flatMap((version) => version.memtables));
    this.superseded = this.superseded.filter(({ number }) => pinned.has(number));
    for (const version of [...this.superseded, this.latest])
      for (const used of version?.memtables ?? []) memtables.delete(used);
    this.spareArenas = [...this.spareArenas, ...[...memtables].map(({ bytes }) => bytes)].slice(0, MAX_SPARE_ARENAS);
    return this.superseded;
  }
}
