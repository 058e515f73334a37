import { mkdir, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { BlockCache } from '../storage/segment/block-cache.js';
import { SegmentStore } from '../storage/segment-store.js';
import { type DataDirectory, openDataDirectory } from './data-directory.js';
import type { Engine, ScanLimits } from './engine.js';
import {
  DEFAULT_CACHE_BYTES,
  DEFAULT_SCAN_LIMITS,
  DEFAULT_TUNING,
  type EngineOptions,
  type Tuning,
} from './engine-options.js';
import { Keeper } from './keeper.js';
import { Snapshots } from './read/snapshots.js';
import { newSegmentName, randomName } from './segment-names.js';
import { Follower } from './state/follower.js';
import type { Version } from './state/version.js';
import { GatheredCall } from './tasks/gathered-call.js';
import { inlineRunner, poolOver, type TaskRunner } from './tasks/task-call.js';
import { ThreadEngine } from './thread-engine.js';
import { createLink, type EngineLink } from './threads/link.js';
import { ThreadPool } from './threads/thread-pool.js';
import type { ThreadSetup } from './threads/thread-setup.js';

export type { EngineLink, EngineOptions };

/** Figures for monitoring. The counts of events are since the engine opened. */
export interface EngineStatus {
  readonly logPosition: number;
  readonly commits: number;
  readonly conflicts: number;
  readonly waitingCommits: number;
  readonly flushes: number;
  readonly compactions: number;
  readonly memtableBytes: number;
  readonly runs: number;
  readonly segments: number;
  readonly segmentBytes: number;
  readonly uncollectedSegments: number;
  readonly servers: number;
  /** Why this server cannot take writes, if it cannot. */
  readonly problem?: string;
}

/** An open database. It lives on one thread, owns the log, and gives every thread an `Engine`. */
export class EngineHost {
  /** For the host's own thread. */
  readonly engine: Engine;
  private readonly keeper: Keeper;
  private readonly setup: ThreadSetup;
  private readonly threads: ThreadPool | undefined;
  private readonly runTask: TaskRunner;
  /** For the statements of all threads, since a read of a shared log costs more than many lookups. */
  private readonly catchingUp = new GatheredCall(() => this.keeper.catchUp());
  private closing: Promise<void> | undefined;

  /** Recovers the database, or creates an empty one. Refuses a directory that another process holds. */
  static async open(options: EngineOptions): Promise<EngineHost> {
    const tuning = { ...DEFAULT_TUNING, ...options.tuning };
    const random = options.simulation?.random ?? Math.random;
    const directory = await openDataDirectory(options, tuning, random);
    let host: EngineHost | undefined;
    try {
      const follower = new Follower(directory.log, randomName(random));
      await follower.recover();
      const scratchDirectory = join(resolve(options.scratchDirectory), 'scratch');
      await rm(scratchDirectory, { recursive: true, force: true });
      await mkdir(scratchDirectory, { recursive: true, mode: 0o700 });
      host = new EngineHost({ ...options, scratchDirectory }, tuning, random, directory, follower);
      await host.keeper.start();
      return host;
    } catch (error) {
      await (host ?? directory).close();
      throw error;
    }
  }

  private constructor(
    { scratchDirectory, poolThreads, scanLimits, cacheBytes, report = () => {} }: EngineOptions,
    private readonly tuning: Tuning,
    random: () => number,
    private readonly directory: DataDirectory,
    private readonly follower: Follower,
  ) {
    const { bulletin } = follower.publisher;
    bulletin.scanLimits = scanLimits ?? DEFAULT_SCAN_LIMITS;
    this.setup = {
      segmentDirectory: directory.segments.pathOf(''),
      scratchDirectory,
      segmentSizes: { blockBytes: tuning.blockBytes, segmentBytes: tuning.segmentBytes },
      cache: BlockCache.allocate(cacheBytes ?? DEFAULT_CACHE_BYTES),
      bulletin: bulletin.buffer,
    };
    const cache = new BlockCache(this.setup.cache);
    const newName = (): string => newSegmentName(follower.server, random);
    const segments = new SegmentStore(directory.segments, cache, newName, this.setup.segmentSizes);
    const snapshots = localSnapshots(follower);

    const hooks = { server: () => follower.server, onThreadExit: (id: number) => cache.forgetThread(id), report };
    const threads = poolThreads > 0 ? new ThreadPool(poolThreads, this.setup, hooks) : undefined;
    const inline = inlineRunner({ segments, scratchDirectory, bulletin });
    this.threads = threads;
    this.runTask = threads?.run.bind(threads) ?? inline;
    const parallelism = Math.max(1, poolThreads);
    const maintenancePool = poolOver(threads?.runNow.bind(threads) ?? inline, parallelism);

    this.keeper = new Keeper({ follower, snapshots, segments, pool: maintenancePool, tuning, random, report });
    const { transactionBytes } = tuning;
    const pool = poolOver(this.runTask, parallelism);
    const context = { segments, pool, host: this.keeper, snapshots, bulletin, random, transactionBytes };
    this.engine = new ThreadEngine(context, scratchDirectory, directory.log.cluster !== undefined);
  }

  /** Makes the connection that one worker thread passes to `attachEngine`. */
  createLink(): EngineLink {
    const { keeper, follower, runTask } = this;
    return createLink(
      {
        services: keeper,
        publisher: follower.publisher,
        lender: keeper.committer.lender,
        runTask,
        commit: (request, signal) => keeper.committer.commit(request, signal),
        catchUp: () => this.catchingUp.call(),
      },
      {
        setup: this.setup,
        parallelism: this.engine.pool.parallelism,
        transactionBytes: this.tuning.transactionBytes,
        isClustered: follower.log.cluster !== undefined,
      },
    );
  }

  /** It applies to scans that begin afterwards, on every thread. */
  setScanLimits(limits: ScanLimits): void {
    this.follower.publisher.bulletin.scanLimits = limits;
  }

  status(): EngineStatus {
    const { state, memtables } = this.follower.replica;
    const { committer, maintainer, collector, problem } = this.keeper;
    const runs = [...state.trees.values()].flat();
    const segments = runs.flatMap((run) => run.segments);
    return {
      logPosition: this.follower.publisher.bulletin.position,
      commits: committer.commitCount,
      conflicts: committer.conflictCount,
      waitingCommits: committer.waitingCount,
      flushes: maintainer.flushCount,
      compactions: maintainer.compactionCount,
      memtableBytes: memtables.reduce((total, { memtable }) => total + memtable.usedBytes, 0),
      runs: runs.length,
      segments: segments.length,
      segmentBytes: segments.reduce((total, { sizeBytes }) => total + sizeBytes, 0),
      uncollectedSegments: collector.garbageCount,
      servers: state.members.length,
      problem,
    };
  }

  flush(): Promise<void> {
    return this.keeper.flush();
  }

  compact(): Promise<void> {
    return this.keeper.compact();
  }

  /** Resolves once flushes, compactions and file collection have caught up. */
  settle(): Promise<void> {
    return this.keeper.settle();
  }

  /** It writes nothing that recovery needs: opening after this and after a crash are the same. */
  close(): Promise<void> {
    this.closing ??= (async () => {
      await this.keeper.close();
      await this.threads?.close();
      this.engine.segments.close();
      await this.directory.close();
    })();
    return this.closing;
  }
}

function localSnapshots({ publisher }: Follower): Snapshots {
  let latest: Version;
  const { pins } = publisher.subscribe((version) => {
    latest = version;
  });
  return new Snapshots(publisher.bulletin, pins, () => latest);
}
