import type { SegmentStore } from '../../storage/segment-store.js';
import { writerOf } from '../segment-names.js';
import type { Follower } from '../state/follower.js';
import { type State, segmentNamesOf } from '../state/state.js';
import { settlesWithin } from '../tasks/settles-within.js';

interface Garbage {
  /** No snapshot from this position on has the file. */
  readonly position: number;
  /** When it was first seen that nobody can read the file any more. */
  unneededSinceMs?: number;
}

/** For a volume that several servers share. */
export interface CollectionPace {
  /** A file is kept this long after it is last needed, because the volume's clients see a deletion unevenly. */
  readonly graceMs: number;
  /** After this long, a deletion is taken to be waiting for a paused server, and the others go on without it. */
  readonly patienceMs: number;
}

/** Deletes segment files once no snapshot and no unfinished writer, on any server, can need them. */
export class Collector {
  private readonly garbage = new Map<string, Garbage>();
  /** The files of the last state that was looked at, and others known to have been logged. */
  private known = new Set<string>();
  private knownTrees: State['trees'] | undefined;
  /** The server whose file a deletion is stuck on. There is at most one, because each occupies a thread. */
  private stalledWriter: string | undefined;

  constructor(
    private readonly follower: Follower,
    private readonly store: SegmentStore,
    private readonly pace: CollectionPace | undefined,
  ) {}

  get garbageCount(): number {
    return this.garbage.size;
  }

  track(names: readonly string[]): void {
    for (const name of names) this.known.add(name);
    this.knownTrees = undefined;
    this.review();
  }

  /** Notes the files that have left the state. Call it after each change. */
  review(): void {
    const { trees } = this.follower.replica.state;
    if (trees === this.knownTrees) return;
    const live = new Set(segmentNamesOf(trees));
    for (const name of this.known) if (!live.has(name)) this.condemn(name);
    this.known = live;
    this.knownTrees = trees;
  }

  /**
   * Notes the files that the state lacks and whose writers can never commit them. The directory is
   * listed before the log is read: a server joins before it writes, so none is mistaken for one that has left.
   */
  async findOrphans(): Promise<void> {
    const names = await this.store.directory.list();
    const isClustered = this.follower.log.cluster !== undefined;
    if (isClustered) await this.follower.catchUp();
    this.review();
    const writers = isClustered ? this.follower.replica.state.members : [this.follower.server];
    for (const name of names) {
      const writer = writerOf(name);
      if (writer !== undefined && !writers.includes(writer) && !this.known.has(name)) this.condemn(name);
    }
  }

  /** `oldestElsewhere` is the oldest position that another server may still read. */
  async collect(oldestElsewhere: number): Promise<void> {
    const heldVersions = this.follower.publisher.heldVersions();
    if (this.garbage.size === 0) return;
    const held = new Set(heldVersions.flatMap(({ trees }) => segmentNamesOf(trees)));
    const nowMs = performance.now();
    const delayMs = this.delayMs();
    const deletable: string[] = [];
    for (const [name, file] of this.garbage) {
      if (file.position > oldestElsewhere || held.has(name)) continue;
      file.unneededSinceMs ??= nowMs;
      if (nowMs - file.unneededSinceMs >= delayMs) deletable.push(name);
    }
    for (const name of deletable) if (writerOf(name) !== this.stalledWriter) await this.deleteOrLeaveBehind(name);
  }

  /** Members take turns in order of joining, so that they do not wait for each other's locks on one file. */
  private delayMs(): number {
    const { members } = this.follower.replica.state;
    const rank = members.indexOf(this.follower.server);
    return (this.pace?.graceMs ?? 0) * (1 + (rank < 0 ? members.length : rank));
  }

  private async deleteOrLeaveBehind(name: string): Promise<void> {
    const deletion = this.delete(name);
    while (this.pace !== undefined && !(await settlesWithin(deletion, this.pace.patienceMs))) {
      if (this.stalledWriter !== undefined) continue;
      this.stalledWriter = writerOf(name);
      // A file that could not be deleted is still garbage, and the next attempt reports why.
      void Promise.allSettled([deletion]).then(() => {
        this.stalledWriter = undefined;
      });
      return;
    }
    await deletion;
  }

  private async delete(name: string): Promise<void> {
    this.store.forget(name);
    await this.store.directory.awaitWriters(name);
    await this.store.directory.remove(name);
    this.garbage.delete(name);
  }

  private condemn(name: string): void {
    if (!this.garbage.has(name)) this.garbage.set(name, { position: this.follower.replica.position });
  }
}
