import { setImmediate } from 'node:timers/promises';
import { damaged } from '../storage/files/format.js';
import type { SegmentStore } from '../storage/segment-store.js';
import type { CommitOutcome, CommitRequest } from './commit/commit-request.js';
import { Committer } from './commit/committer.js';
import { Reservations } from './commit/reservations.js';
import type { Tuning } from './engine-options.js';
import type { HostServices } from './host-services.js';
import { Collector } from './maintenance/collector.js';
import { Maintainer } from './maintenance/maintainer.js';
import { Membership } from './maintenance/membership.js';
import type { Snapshots } from './read/snapshots.js';
import type { Report } from './report.js';
import { randomName, writerOf } from './segment-names.js';
import type { Follower } from './state/follower.js';
import type { Change } from './state/state.js';
import { Periodic } from './tasks/periodic.js';
import type { TaskPool } from './tasks/task.js';

const TICKS_PER_ORPHAN_SEARCH = 60;
const TICKS_PER_STALLED_DELETION = 4;

export interface KeeperContext {
  readonly follower: Follower;
  readonly snapshots: Snapshots;
  readonly segments: SegmentStore;
  /** For maintenance. */
  readonly pool: TaskPool;
  readonly tuning: Tuning;
  readonly random: () => number;
  readonly report: Report;
}

/** Everything that appends to the log or follows from it, wired together on the host's thread. */
export class Keeper implements HostServices {
  readonly committer: Committer;
  readonly maintainer: Maintainer;
  readonly collector: Collector;
  private readonly follower: Follower;
  private readonly reservations: Reservations;
  private readonly membership: Membership | undefined;
  private readonly chores: Periodic[] = [];
  private survey: Periodic | undefined;

  /** The follower must have recovered. */
  constructor(private readonly context: KeeperContext) {
    const { follower, segments, tuning, random, report } = context;
    const { cluster } = follower.log;
    this.follower = follower;
    this.committer = new Committer(follower, segments, {
      memtableBytes: tuning.memtableBytes,
      mustWait: (treeIds, sealsMemtable) => this.maintainer.mustWait(treeIds, sealsMemtable),
    });
    this.reservations = new Reservations(follower, this.committer);
    const pace = cluster && { graceMs: tuning.graceMs, patienceMs: TICKS_PER_STALLED_DELETION * tuning.tickMs };
    this.collector = new Collector(follower, segments, pace);
    this.maintainer = new Maintainer({
      ...context,
      committer: this.committer,
      track: (names) => this.collector.track(names),
    });
    this.membership = cluster && new Membership(cluster, follower, this.committer, () => randomName(random), report);
    follower.onChange = () => this.review();
  }

  /** Why this server cannot take writes, if it cannot. */
  get problem(): string | undefined {
    return this.membership === undefined
      ? (this.committer.failure?.message ?? this.follower.log.failure ?? this.maintainer.problem)
      : this.survey?.problem;
  }

  async start(): Promise<void> {
    if (this.membership === undefined) await this.startAlone();
    else await this.startInCluster(this.membership);
    this.review();
  }

  commit(request: CommitRequest, signal?: AbortSignal): Promise<CommitOutcome> {
    return this.committer.commit(request, () => signal);
  }

  reserve(tableIds: readonly number[], signal?: AbortSignal): Promise<string> {
    return this.reservations.reserve(tableIds, signal);
  }

  async release(reservation: string): Promise<void> {
    this.reservations.release(reservation);
  }

  catchUp(): Promise<void> {
    return this.follower.catchUp();
  }

  flush(): Promise<void> {
    return this.maintainer.flushAll();
  }

  async compact(): Promise<void> {
    await this.maintainer.compactAll();
    await this.collect();
  }

  async verifyLog(): Promise<void> {
    const { log } = this.follower;
    await log.readCheckpoint();
    for await (const _entry of log.read(this.follower.replica.replayFrom)) await setImmediate();
  }

  /** Resolves once background work has caught up. */
  async settle(): Promise<void> {
    await this.maintainer.settle();
    await this.collect();
  }

  async close(): Promise<void> {
    const stopping = this.chores.map((chore) => chore.stop());
    await this.maintainer.close();
    if (this.survey?.problem === undefined) await this.membership?.leave().catch(() => {});
    await this.committer.close();
    // In a cluster a chore may be waiting for an etcd that is gone. Closing the log ends that.
    if (this.membership === undefined) await Promise.all(stopping);
  }

  private async startAlone(): Promise<void> {
    const { segments, report } = this.context;
    const isNew = this.follower.replica.position === 0;
    // Without its log, every segment would pass for an orphan and be deleted.
    if (isNew && (await segments.directory.list()).some((name) => writerOf(name) !== undefined)) {
      throw damaged(segments.directory.pathOf('..'), 'it has segments but no commit log');
    }
    await this.collector.findOrphans();
    await this.collect();
    // A full disk must not keep the data from being read, so this is tried again until it works.
    await this.takeOver().catch((error) => {
      if (isNew) throw error;
      report('error', `the server cannot write yet: ${error.message}`);
    });
    this.every(1, 'keep house', async () => {
      await this.takeOver();
      this.review();
      await this.collect();
    });
  }

  /** The lock on the directory proves that any other member is a process that has died. */
  private async takeOver(): Promise<void> {
    const { server, replica } = this.follower;
    if (replica.state.members.includes(server)) return;
    await this.committer.propose(({ members }) =>
      members.includes(server)
        ? []
        : [...members.map((member): Change => ({ kind: 'leave', server: member })), { kind: 'join', server }],
    );
  }

  private async startInCluster(membership: Membership): Promise<void> {
    const { follower } = this;
    await membership.join();
    follower.log.cluster?.watch((position) => {
      if (position > follower.replica.position) follower.catchUp().catch(() => {});
    });
    // Each has its own timer, so that a stalled volume cannot delay an announcement.
    this.every(1, 'announce this server', () => membership.announce());
    this.survey = this.every(1, 'follow the cluster', async () => {
      await follower.catchUp().catch((error) => {
        this.committer.failWaiting(error);
        this.reservations.stopWaiting();
        throw error;
      });
      await membership.join();
      await membership.surveyOthers();
      this.review();
    });
    this.every(1, 'delete needless files', () => this.collect());
    this.every(TICKS_PER_ORPHAN_SEARCH, 'look for orphaned files', async () => {
      if (follower.replica.state.members[0] === follower.server) await this.collector.findOrphans();
    });
  }

  private review(): void {
    this.collector.review();
    this.membership?.review();
    this.reservations.review();
    this.maintainer.review();
    if (this.committer.waitingCount > 0) this.committer.wake();
  }

  private collect(): Promise<void> {
    return this.collector.collect(this.membership?.oldestElsewhere ?? Number.POSITIVE_INFINITY);
  }

  private every(ticks: number, purpose: string, work: () => Promise<void>): Periodic {
    const { tuning, report } = this.context;
    const chore = new Periodic(ticks * tuning.tickMs, work, (error) =>
      report('warn', `could not ${purpose}: ${error.message}`),
    );
    this.chores.push(chore);
    return chore;
  }
}
