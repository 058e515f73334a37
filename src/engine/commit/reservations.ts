import type { Follower } from '../state/follower.js';
import type { Reservation } from '../state/state.js';
import type { Committer } from './committer.js';

/**
 * The queue for tables, as this server takes part in it. The queue lives in the log, so that work
 * on one server cannot be starved by commits on another. It only orders attempts: validation still decides.
 */
export class Reservations {
  /** This server's reservations that are still wanted, with what to call when the turn of each comes. */
  private readonly wanted = new Map<string, (() => void) | undefined>();
  private count = 0;
  private isReleasing = false;

  constructor(
    private readonly follower: Follower,
    private readonly committer: Committer,
  ) {}

  /** Resolves with an id once no earlier reservation shares a table. */
  async reserve(tableIds: readonly number[], signal?: AbortSignal): Promise<string> {
    const { server } = this.follower;
    const id = `${server}-${++this.count}`;
    this.wanted.set(id, undefined);
    let onAbort = (): void => {};
    try {
      await this.committer.propose(({ members }) =>
        members.includes(server) ? [{ kind: 'reserve', reservation: { id, server, tableIds } }] : [],
      );
      signal?.throwIfAborted();
      await new Promise<void>((resolve, reject) => {
        onAbort = () => reject(signal?.reason);
        signal?.addEventListener('abort', onAbort);
        this.wanted.set(id, resolve);
        this.review();
      });
      return id;
    } catch (error) {
      this.release(id);
      throw error;
    } finally {
      signal?.removeEventListener('abort', onAbort);
    }
  }

  /** Lets everyone go ahead out of turn, to find out for themselves that the log cannot be reached. */
  stopWaiting(): void {
    for (const proceed of this.wanted.values()) proceed?.();
  }

  release(id: string): void {
    this.wanted.delete(id);
    this.review();
  }

  /** Call it whenever the queue may have changed, and now and then in case a release failed. */
  review(): void {
    const { reservations } = this.follower.replica.state;
    const queued = new Set<string>();
    const takenTables = new Set<number>();
    for (const { id, tableIds } of reservations) {
      if (tableIds.some((tableId) => takenTables.has(tableId))) queued.add(id);
      for (const tableId of tableIds) takenTables.add(tableId);
    }
    for (const [id, proceed] of this.wanted) if (!queued.has(id)) proceed?.();
    if (!this.isReleasing && reservations.some((reservation) => this.isAbandoned(reservation))) this.releaseAbandoned();
  }

  private isAbandoned({ id, server }: Reservation): boolean {
    return server === this.follower.server && !this.wanted.has(id);
  }

  private releaseAbandoned(): void {
    this.isReleasing = true;
    const releasing = this.committer.propose(({ reservations }) =>
      reservations.filter((reservation) => this.isAbandoned(reservation)).map(({ id }) => ({ kind: 'release', id })),
    );
    releasing.then(
      (didRelease) => {
        this.isReleasing = false;
        if (didRelease) this.review();
      },
      () => {
        this.isReleasing = false;
      },
    );
  }
}
