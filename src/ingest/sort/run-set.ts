import { setTimeout as sleep } from 'node:timers/promises';
import type { IngestContext } from '../ingest-context.js';
import { ScratchFolder } from '../scratch-folder.js';
import { TaskQueue } from '../task-queue.js';
import { mergeRunsTask } from './merge-runs-task.js';
import type { Run, RunSlice, SortedRun, SortedTarget, TieOrder } from './run.js';
import { cutIntoStripesTask, type Stripe } from './stripes.js';

interface MergePolicy {
  /** Once a level has this many runs, the oldest `fanIn` of them are merged into one run of the next level. */
  readonly runsPerLevel: number;
  readonly fanIn: number;
}

/** A few gigabytes are sorted with no merge before the last, and each further level multiplies that by `fanIn`. */
const USUAL_POLICY: MergePolicy = { runsPerLevel: 768, fanIn: 128 };

const MIN_STRIPE_BYTES = 6 * 2 ** 20;
const USUAL_STRIPE_BYTES = 32 * 2 ** 20;
/** With many runs, stripes grow so that a slice is still several windows long. */
const MIN_SLICE_BYTES = 256 * 2 ** 10;

/** Deleting gigabytes, or thousands of files, takes longer than a cancellation may. It then goes on unwatched. */
const DELETION_WAIT_MS = 20;

/** The sorted runs of one external sort, kept few enough to merge at once. Always call `remove`. */
export class RunSet {
  private readonly folder: ScratchFolder;
  /** By the number of merges behind them. Within a level the oldest is first, and a higher level is older. */
  private readonly levels: SortedRun[][] = [[]];
  private readonly merges: TaskQueue<{ slices: RunSlice[]; path: string }, SortedRun>;
  private mergingLevel = 0;

  constructor(
    private readonly context: IngestContext,
    private readonly ties: TieOrder,
    private readonly policy = USUAL_POLICY,
  ) {
    this.folder = new ScratchFolder(context.engine.scratchDirectory);
    this.merges = new TaskQueue(context, mergeRunsTask);
  }

  newTarget(): SortedTarget {
    return { kind: 'sorted', pathPrefix: this.folder.newPath(), ties: this.ties };
  }

  /** Takes runs that were written to a target of this set, as its newest. */
  async add(runs: readonly Run[]): Promise<void> {
    for (const run of runs) {
      if (run.kind !== 'sorted') throw new TypeError('an unsorted run was given to a sort');
      this.levels[0].push(run);
      if (this.levels[0].length < this.policy.runsPerLevel) continue;
      await this.awaitMerge();
      const level = this.levels.findLastIndex(({ length }) => length >= this.policy.runsPerLevel);
      const slices = this.inTieOrder(this.levels[level].splice(0, this.policy.fanIn)).map(wholeOf);
      this.mergingLevel = level;
      this.merges.start({ slices, path: this.folder.newPath() });
    }
  }

  /** Everything that was added, as work for the pool. */
  async stripes(): Promise<Stripe[]> {
    await this.awaitMerge();
    const runs = this.inTieOrder(this.levels.toReversed().flat());
    const usualBytes = Math.max(USUAL_STRIPE_BYTES, runs.length * MIN_SLICE_BYTES);
    const { engine, signal } = this.context;
    const shares = stripeEnds(totalBytesOf(runs), usualBytes, engine.pool.parallelism);
    return engine.pool.run(cutIntoStripesTask, { runs, shares }, { signal });
  }

  /** Deletes every file of the set. No task may still be writing to one of its targets. */
  async remove(): Promise<void> {
    await this.merges.stop();
    const removal = this.folder.remove();
    // What a failure leaves goes when the engine next opens.
    await (this.context.signal.aborted ? Promise.race([removal, sleep(DELETION_WAIT_MS)]) : removal);
  }

  private async awaitMerge(): Promise<void> {
    if (this.merges.length === 0) return;
    const merged = await this.merges.take();
    this.levels[this.mergingLevel + 1] ??= [];
    this.levels[this.mergingLevel + 1].push(merged);
  }

  private inTieOrder(oldestFirst: SortedRun[]): SortedRun[] {
    return this.ties === 'oldest first' ? oldestFirst : oldestFirst.toReversed();
  }
}

/** Where each stripe but the last ends, as a share of the whole. They shrink towards the end, so that the threads finish together. */
function stripeEnds(totalBytes: number, usualBytes: number, parallelism: number): number[] {
  const ends: number[] = [];
  for (let leftBytes = totalBytes; leftBytes >= 2 * MIN_STRIPE_BYTES; ) {
    leftBytes -= Math.max(MIN_STRIPE_BYTES, Math.min(usualBytes, leftBytes / (2 * parallelism)));
    ends.push(1 - leftBytes / totalBytes);
  }
  return ends;
}

function totalBytesOf(runs: readonly SortedRun[]): number {
  return runs.reduce((sum, run) => sum + run.sizeBytes, 0);
}

function wholeOf({ path, sizeBytes, originBase }: SortedRun): RunSlice {
  return { path, start: 0, end: sizeBytes, originBase };
}
