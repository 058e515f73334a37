import type { Cluster } from '../commit-log.js';
import type { EtcdClient } from './etcd-client.js';
import { beneath, HEAD_KEY, keyOf } from './etcd-keys.js';
import { COMPACT, type Int64, LEASE_GRANT, LEASE_KEEP_ALIVE, TXN, WATCH } from './etcd-protocol.js';

/** How long after its last word a server is taken for dead. */
const LEASE_SECONDS = 5;
const COMPACT_EVERY_MS = 30_000;

/** Liveness from leases, and wake-ups from a watch on the head. */
export class EtcdCluster implements Cluster {
  /** The position that this server is trying to append at. The answer will say what is there, so it needs no wake-up. */
  appendingAt: number | undefined;
  private announced: { server: string; lease: Int64; oldestPosition?: number } | undefined;
  private readonly listeners = new Set<(position: number) => void>();
  private stopWatch: (() => void) | undefined;
  private compaction: { atMs: number; revision?: Int64 } = { atMs: performance.now() };

  constructor(private readonly client: EtcdClient) {}

  watch(wake: (position: number) => void): () => void {
    this.listeners.add(wake);
    this.keepWatching();
    return () => this.listeners.delete(wake);
  }

  async announce(server: string, oldestPosition: number): Promise<void> {
    const { client } = this;
    let announced = this.announced?.server === server ? this.announced : undefined;
    if (announced === undefined || Number((await client.call(LEASE_KEEP_ALIVE, announced)).seconds) <= 0) {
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

  /** When the stream ends, the next announcement opens another. */
  private keepWatching(): void {
    if (this.listeners.size === 0) return;
    this.stopWatch ??= this.client.subscribe(
      WATCH,
      { create: { key: HEAD_KEY } },
      ({ canceled, events }) => {
        if (canceled) this.stopWatch?.();
        const last = events.at(-1);
        const position = last && Number(last.pair.value.toString());
        if (position === undefined || position === this.appendingAt) return;
        for (const wake of this.listeners) wake(position);
      },
      () => {
        this.stopWatch = undefined;
      },
    );
  }
}
