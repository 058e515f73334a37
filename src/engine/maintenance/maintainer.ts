import { isOutcomeUnknown } from '../../log/unknown-outcome.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import type { Committer } from '../commit/committer.js';
import type { Snapshots } from '../read/snapshots.js';
import type { Report } from '../report.js';
import { writerOf } from '../segment-names.js';
import type { Follower } from '../state/follower.js';
import type { LoggedMemtable } from '../state/replica.js';
import { type Change, indexOfRuns, type Run, runId, type State } from '../state/state.js';
import type { TaskPool } from '../tasks/task.js';
import { chooseRuns, compactedRun, planCompaction } from './compaction-plan.js';
import { type MergeJob, writeRuns } from './write-run.js';

/** Writers wait while this many memtables are full, or while a tree being compacted has this many runs. */
const MAX_SEALED_MEMTABLES = 3;
const MAX_RUNS = 24;
const MAX_COMPACTIONS = 3;
/** A checkpoint follows each flush, and also this many entries with no rows. */
const ENTRIES_PER_CHECKPOINT = 1000;
const RETRY_AFTER_MS = { flush: 500, checkpoint: 5000, compaction: 30_000 };

type JobKind = keyof typeof RETRY_AFTER_MS;

export interface MaintainerContext {
  readonly follower: Follower;
  readonly committer: Committer;
  readonly snapshots: Snapshots;
  readonly segments: SegmentStore;
  readonly pool: TaskPool;
  readonly report: Report;
  /** Hears of segments just logged. Their tree may have been dropped meanwhile, and then no version ever shows them. */
  track(names: readonly string[]): void;
}

/**
 * Flushes, compacts and makes checkpoints. In a cluster only the first member does so unasked, but
 * any server safely can: the result is logged only if its inputs are still there.
 */
export class Maintainer {
  flushCount = 0;
  compactionCount = 0;
  /** The work under way, by what it is for. */
  private readonly jobs = new Map<string, Promise<void>>();
  private readonly failures = new Map<string, { error: SqlError; retryAtMs: number }>();
  private readonly busyRuns = new Set<string>();
  private readonly stop = new AbortController();
  private checkpointedFrom: number;
  private hasFlushedSinceCheckpoint = false;

  constructor(private readonly context: MaintainerContext) {
    this.checkpointedFrom = context.follower.replica.historyStart;
  }

  get problem(): string | undefined {
    return this.failures.get('flush')?.error.message;
  }

  /** Starts whatever is due. */
  review(): void {
    const { replica, server } = this.context.follower;
    if (replica.state.members[0] !== server) return;
    if (replica.memtables[0]?.isSealed) this.startUnlessResting('flush', 'flush', () => this.flushOldest());
    if (this.hasFlushedSinceCheckpoint || replica.replayFrom - this.checkpointedFrom > ENTRIES_PER_CHECKPOINT) {
      this.startUnlessResting('checkpoint', 'checkpoint', () => this.checkpoint());
    }
    for (const [treeId, { length }] of replica.state.trees) {
      if (length < 2 || this.jobs.size >= MAX_COMPACTIONS + 2) continue;
      const runs = this.idleRuns(treeId);
      const choice = chooseRuns(runs.map(({ segments }) => segments));
      if (choice === undefined) continue;
      const inputs = runs.slice(choice.from, choice.to);
      this.startUnlessResting('compaction', `compaction of ${treeId} to ${runId(inputs[inputs.length - 1])}`, () =>
        this.compact(treeId, inputs),
      );
    }
  }

  /** Whether a commit to these trees must wait for maintenance. Throws if the flush that it needs is failing. */
  mustWait(treeIds: readonly number[], sealsMemtable: boolean): boolean {
    const { memtables, state } = this.context.follower.replica;
    if (sealsMemtable && memtables.length > MAX_SEALED_MEMTABLES) {
      const failure = this.failures.get('flush');
      if (failure !== undefined) throw failure.error;
      return true;
    }
    return treeIds.some((treeId) => {
      const runs = state.trees.get(treeId);
      return runs !== undefined && runs.length > MAX_RUNS && runs.some((run) => this.busyRuns.has(runId(run)));
    });
  }

  /** Flushes every row committed so far, and makes a checkpoint. */
  async flushAll(): Promise<void> {
    const { follower, committer } = this.context;
    const { position } = follower.replica;
    await committer.propose(() => (follower.replica.activeMemtable === undefined ? [] : [{ kind: 'seal' }]));
    while (follower.replica.replayFrom <= position) {
      this.stop.signal.throwIfAborted();
      await this.start('flush', 'flush', () => this.flushOldest());
    }
    await this.jobs.get('checkpoint')?.catch(() => {});
    await this.start('checkpoint', 'checkpoint', () => this.checkpoint());
  }

  async compactAll(): Promise<void> {
    await this.flushAll();
    for (const treeId of this.context.follower.replica.state.trees.keys()) {
      await Promise.allSettled(this.jobs.values());
      const runs = this.idleRuns(treeId);
      if (runs.length > 1 || runs[0]?.segments.some(({ tombstoneCount }) => tombstoneCount > 0)) {
        await this.start('compaction', `full compaction of ${treeId}`, () => this.compact(treeId, runs));
      }
    }
  }

  /** Resolves once no job is running or due. */
  async settle(): Promise<void> {
    while (this.jobs.size > 0) await Promise.allSettled(this.jobs.values());
  }

  async close(): Promise<void> {
    this.stop.abort(new SqlError(SqlState.adminShutdown, 'the database is closing'));
    await this.settle();
  }

  private startUnlessResting(kind: JobKind, key: string, work: () => Promise<void>): void {
    if (this.stop.signal.aborted || performance.now() < (this.failures.get(key)?.retryAtMs ?? 0)) return;
    this.start(kind, key, work).catch(() => {});
  }

  /** Joins the job with this key if it is running. */
  private start(kind: JobKind, key: string, work: () => Promise<void>): Promise<void> {
    const running = this.jobs.get(key);
    if (running !== undefined) return running;
    const job = work()
      .then(
        () => void this.failures.delete(key),
        (error) => Promise.reject(this.noteFailure(kind, key, SqlError.from(error))),
      )
      .finally(() => {
        this.jobs.delete(key);
        this.review();
        this.context.committer.wake();
      });
    this.jobs.set(key, job);
    return job;
  }

  private noteFailure(kind: JobKind, key: string, error: SqlError): SqlError {
    if (!this.stop.signal.aborted && this.failures.get(key)?.error.message !== error.message) {
      this.context.report('error', `a ${kind} failed and will be tried again: ${error.message}`, { err: error });
    }
    const nowMs = performance.now();
    for (const [other, { retryAtMs }] of this.failures)
      if (other !== 'flush' && retryAtMs < nowMs) this.failures.delete(other);
    this.failures.set(key, { error, retryAtMs: nowMs + RETRY_AFTER_MS[kind] });
    return error;
  }

  private async flushOldest(): Promise<void> {
    const { follower } = this.context;
    const { state, memtables } = follower.replica;
    const { memtable, firstPosition } = memtables[0];
    const trees = memtable
      .treeIds()
      .filter((treeId) => state.catalog.relationOfTree(treeId) !== undefined)
      .map((treeId) => ({ treeId, head: memtable.head(treeId) }));
    const jobs = trees.map(({ treeId, head }): MergeJob => {
      const hasOlderRuns = state.trees.get(treeId)?.some(({ newest }) => newest < memtable.oldestPosition(head));
      return {
        layers: [{ kind: 'memtable', arena: memtable.bytes, head, position: Number.POSITIVE_INFINITY, after: 0 }],
        fields: TreeLayout.ofTree(state.catalog, treeId).fields,
        tombstones: hasOlderRuns ? 'keep' : 'drop',
      };
    });
    const spans = trees.map(({ head }) => ({
      oldest: memtable.oldestPosition(head),
      newest: memtable.newestPosition(head),
    }));
    await this.rewrite(jobs, (written) => {
      if (follower.replica.memtables[0]?.firstPosition !== firstPosition) return undefined;
      const runs = trees.map(({ treeId }, i) => ({ treeId, run: { ...spans[i], segments: written[i] } }));
      return { kind: 'flush', memtable: firstPosition, runs };
    });
    this.flushCount++;
    this.hasFlushedSinceCheckpoint = true;
  }

  private async compact(treeId: number, inputs: readonly Run[]): Promise<void> {
    const { state } = this.context.follower.replica;
    const ids = inputs.map(runId);
    const oldest = inputs[inputs.length - 1];
    const plan = planCompaction(
      inputs.map(({ segments }) => segments),
      TreeLayout.ofTree(state.catalog, treeId).fields,
      state.trees.get(treeId)?.at(-1) === oldest ? 'drop' : 'keep',
      this.context.segments.sizes.segmentBytes,
    );
    for (const id of ids) this.busyRuns.add(id);
    try {
      await this.rewrite(plan.jobs, (written, { trees }) => {
        if (indexOfRuns(trees.get(treeId) ?? [], ids) < 0) return undefined;
        const run = { oldest: oldest.oldest, newest: inputs[0].newest, segments: compactedRun(plan, written) };
        return { kind: 'compact', treeId, inputs: ids, run };
      });
      this.compactionCount++;
    } finally {
      for (const id of ids) this.busyRuns.delete(id);
    }
  }

  /** Runs the jobs, and logs the change that `decide` makes of their segments, if it still makes one. */
  private async rewrite(
    jobs: readonly MergeJob[],
    decide: (written: SegmentInfo[][], state: State) => Change | undefined,
  ): Promise<void> {
    const { snapshots, pool, committer, segments, report } = this.context;
    const startedAtMs = performance.now();
    const snapshot = snapshots.take();
    const written = await pool.run(writeRuns, jobs, { signal: this.stop.signal }).finally(() => snapshot.release());
    const files = written.flat();
    const isLogged = await committer
      .propose((state) => {
        const isFenced = files.some(({ name }) => !state.members.includes(writerOf(name) ?? ''));
        const change = isFenced ? undefined : decide(written, state);
        return change === undefined ? [] : [change];
      })
      .catch((error) => {
        if (!isOutcomeUnknown(error)) segments.discard(files);
        throw error;
      });
    if (!isLogged) return segments.discard(files);
    this.context.track(files.map(({ name }) => name));
    const sizeBytes = files.reduce((total, file) => total + file.sizeBytes, 0);
    report('debug', 'wrote segments', {
      count: files.length,
      sizeBytes,
      durationMs: Math.round(performance.now() - startedAtMs),
    });
  }

  private async checkpoint(): Promise<void> {
    const { log, replica } = this.context.follower;
    const checkpoint = replica.checkpoint();
    this.hasFlushedSinceCheckpoint = false;
    await log.writeCheckpoint(checkpoint);
    this.checkpointedFrom = checkpoint.replayFrom;
  }

  /**
   * The newest stretch of a tree's runs that may be merged. A run newer than one of the tree's
   * memtables may not, because that memtable's run must still go beneath it.
   */
  private idleRuns(treeId: number): Run[] {
    const { state, memtables } = this.context.follower.replica;
    const unflushedFrom = Math.min(...memtables.map((memtable) => oldestRow(memtable, treeId)));
    const settled = (state.trees.get(treeId) ?? []).filter(({ newest }) => newest < unflushedFrom);
    const firstBusy = settled.findIndex((run) => this.busyRuns.has(runId(run)));
    return firstBusy < 0 ? settled : settled.slice(0, firstBusy);
  }
}

function oldestRow({ memtable }: LoggedMemtable, treeId: number): number {
  const head = memtable.head(treeId);
  return head === 0 ? Number.POSITIVE_INFINITY : memtable.oldestPosition(head);
}
