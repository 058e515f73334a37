import { storageClassOf } from '../../../types/data-type.js';
import type { HashJoinPlan, Plan } from '../../planner/plan.js';
import type { BatchStream } from '../batch.js';
import { type Feed, type Operator, OWN_FEED } from '../operator.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { MemoryGrant } from '../spill/memory-grant.js';
import { MAX_PARTITION_LEVELS, Partitions } from '../spill/partitions.js';
import { SpillFile } from '../spill/spill-file.js';
import { SpillRun } from '../spill/spill-run.js';
import { BuildSide } from './build-side.js';
import { Prober, type RightFacts } from './prober.js';

/** A partition with more than this share of its parent's rows has mostly one key, which hashing cannot divide. */
const SKEWED_SHARE = 0.5;

/** Joins in memory if the right input fits, and otherwise through partitions of both inputs on disk. */
export function hashJoin(plan: HashJoinPlan, left: Operator, right: Operator, runtime: Runtime): Operator {
  const prober = new Prober(plan, runtime);
  return async function* (feed: Feed): BatchStream {
    const given = feed.builds?.get(plan.id);
    const build = given ?? new BuildSide(plan, right(OWN_FEED), runtime);
    try {
      await build.fill();
      if (!build.hasRows && prober.output.dropsUnmatched) return;
      if (build.isComplete) yield* prober.probe(left(feed), await build.table(), build);
      else yield* new SpilledJoin(plan, prober, build, runtime).run(left(feed), build);
    } finally {
      if (given === undefined) await build.close();
    }
  };
}

class SpilledJoin {
  private readonly file: SpillFile;

  constructor(
    private readonly plan: HashJoinPlan,
    private readonly prober: Prober,
    private readonly facts: RightFacts,
    private readonly runtime: Runtime,
  ) {
    this.file = new SpillFile(runtime.scratchDirectory, statisticsOf(runtime, plan));
  }

  async *run(left: BatchStream, build: BuildSide): BatchStream {
    try {
      yield* this.joinPartitions(left, build, 0);
    } finally {
      await this.file.close();
    }
  }

  private async *joinPartitions(left: BatchStream, build: BuildSide, level: number): BatchStream {
    const { plan, prober, runtime } = this;
    const rights = await this.partition(build.drain(), plan.right, plan.rightKeys, level);
    const lefts = await this.partition(left, plan.left, plan.leftKeys, level);
    const rightCount = rights.reduce((total, run) => total + run.rowCount, 0);
    for (const [partition, rightRun] of rights.entries()) {
      const leftRun = lefts[partition];
      if (leftRun.rowCount === 0 && !prober.keepsUnmatchedRight) continue;
      if (rightRun.rowCount === 0 && prober.output.dropsUnmatched) continue;
      const part = new BuildSide(plan, rightRun.read(), runtime);
      try {
        await part.fill();
        const isDivisible = level + 1 < MAX_PARTITION_LEVELS && rightRun.rowCount <= rightCount * SKEWED_SHARE;
        if (!part.isComplete && isDivisible) yield* this.joinPartitions(leftRun.read(), part, level + 1);
        else yield* this.joinInTurns(leftRun, part);
      } finally {
        await part.close();
      }
    }
  }

  /** Reads the left rows once for each memoryful of right rows. */
  private async *joinInTurns(left: SpillRun, build: BuildSide): BatchStream {
    const matched = new Uint8Array(left.rowCount);
    for (;;) {
      yield* this.prober.probe(left.read(), await build.table(), this.facts, { matched, isLast: build.isComplete });
      if (build.isComplete) return;
      build.discard();
      await build.fill();
    }
  }

  private async partition(
    input: BatchStream,
    { types }: Plan,
    keys: readonly number[],
    level: number,
  ): Promise<readonly SpillRun[]> {
    const { runtime, file } = this;
    const { frameBytes } = new MemoryGrant(runtime.limits);
    const newRun = (): SpillRun => new SpillRun(runtime, file, types.map(storageClassOf), frameBytes);
    const keyTypes = keys.map((position) => types[position]);
    const partitions = new Partitions(newRun, keyTypes, keys, level);
    for await (const batch of input) await partitions.add(batch);
    return partitions.finish();
  }
}
