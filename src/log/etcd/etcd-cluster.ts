import type { Cluster } from '../commit-log.js';
import type { EtcdClient } from './etcd-client.js';
import { beneath, HEAD_KEY, keyOf } from './etcd-keys.js';
import { COMPACT, type Int64, LEASE_GRANT, LEASE_KEEP_ALIVE, TXN, WATCH } from './etcd-protocol.js';

/** How long after its last word a server is taken for dead. */
const LEASE_SECONDS = 5;
const COMPACT_EVERY_MS = 30_000;
/** Statements and appends fetch what they need themselves, so a busy log need not be read for each entry. */
const WAKE_EVERY_MS = 50;

/** Liveness from leases, and wake-ups from a watch on the head. */
export class EtcdCluster implements Cluster {
  private announced: { server: string; lease: Int64; oldestPosition?: number } | undefined;
  private readonly listeners = new Set<(position: number) => void>();
  private stopWatch: (() => void) | undefined;
  private compaction: { atMs: number; revision?: Int64 } = { atMs: performance.now() };
  private heardHead = 0;
  private isResting = false;

  /** `onHead` hears of every move of the head at once. */
  constructor(
    private readonly client: EtcdClient,
    private readonly onHead: (position: number) => void,
  ) {}

  watch(wake: (position: number) => void): () => void {
    this.listeners.add(wake);
    this.keepWatching();
    return () => this.listeners.delete(wake);
  }

  async announce(server: string, oldestPosition: number): Promise<void> {
    const { client } = this;
    let announced = this.announced?.server === server ? this.announced : undefined;
    if (announced === undefined || !(await this.renew(announced.lease))) {
      announced = { server, lease: (await client.call(LEASE_GRANT, { seconds: LEASE_SECONDS })).lease };
      this.announced = announced;
    }
    if (announced.oldestPosition !== oldestPosition) {
      const put = { key: keyOf('alive', server), value: Buffer.from(String(oldestPosition)), lease: announced.lease };
      const { header } = await client.call(TXN, { success: [{ put }] });
      announced.oldestPosition = oldestPosition;
      if (performance.now() - this.compaction.atMs > COMPACT_EVERY_MS) void this.compact(header.revision);
    }
    this.keepWatching();
  }

  async announcements(): Promise<Map<string, number>> {
    const folder = beneath('alive');
    const pairs = await this.client.get(folder);
    return new Map(pairs.map(({ key, value }) => [key.toString('utf8', folder.key.length), Number(value.toString())]));
  }

  /** Frees etcd's history, one call behind so that no watch is cut off. Another server may have got there first. */
  async compact(latest: Int64): Promise<void> {
    const { revision } = this.compaction;
    this.compaction = { atMs: performance.now(), revision: latest };
    if (revision !== undefined) await this.client.call(COMPACT, { revision }).catch(() => {});
  }

  private async renew(lease: Int64): Promise<boolean> {
    const { header, seconds } = await this.client.call(LEASE_KEEP_ALIVE, { lease });
    void this.client.seekLeader(Number(header.term));
    return Number(seconds) > 0;
  }

  private wakeListeners(position: number): void {
    this.isResting = true;
    for (const wake of this.listeners) wake(position);
    const rested = (): void => {
      this.isResting = false;
      if (this.heardHead > position) this.wakeListeners(this.heardHead);
    };
    setTimeout(rested, WAKE_EVERY_MS).unref();
  }

  /** When the stream ends, the next announcement opens another. */
  private keepWatching(): void {
    if (this.listeners.size === 0) return;
    this.stopWatch ??= this.client.subscribe(
      WATCH,
      { create: { key: HEAD_KEY } },
      ({ canceled, events }) => {
        if (canceled) this.stopWatch?.();
        const last = events.at(-1);
        if (last === undefined) return;
        this.heardHead = Number(last.pair.value.toString());
        this.onHead(this.heardHead);
        if (!this.isResting) this.wakeListeners(this.heardHead);
      },
      () => {
        this.stopWatch = undefined;
      },
    );
  }
}
