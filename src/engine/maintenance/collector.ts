import type { SegmentStore } from '../../storage/segment-store.js';
import { writerOf } from '../segment-names.js';
import type { Follower } from '../state/follower.js';
import { type State, segmentNamesOf } from '../state/state.js';

interface Garbage {
  /** No snapshot from this position on has the file. */
  readonly position: number;
  readonly noticedAtMs: number;
}

/** Deletes segment files once no snapshot and no unfinished writer, on any server, can need them. */
export class Collector {
  private readonly garbage = new Map<string, Garbage>();
  /** The files of the last state that was looked at, and others known to have been logged. */
  private known = new Set<string>();
  private knownTrees: State['trees'] | undefined;

  /** A file is kept for `graceMs` after it is last needed, for a shared volume whose clients see deletions unevenly. */
  constructor(
    private readonly follower: Follower,
    private readonly store: SegmentStore,
    private readonly graceMs: number,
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
    const deletable = [...this.garbage].filter(
      ([name, { position, noticedAtMs }]) =>
        position <= oldestElsewhere && !held.has(name) && performance.now() - noticedAtMs >= this.graceMs,
    );
    for (const [name] of deletable) {
      this.store.forget(name);
      await this.store.directory.remove(name);
      this.garbage.delete(name);
    }
  }

  private condemn(name: string): void {
    if (this.garbage.has(name)) return;
    this.garbage.set(name, { position: this.follower.replica.position, noticedAtMs: performance.now() });
  }
}
