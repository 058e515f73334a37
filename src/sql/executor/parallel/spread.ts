import type { TaskPool } from '../../../engine/tasks/task.js';
import { type KeyRange, normalizeRanges } from '../../../types/key-range.js';
import type { HashJoinPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatches } from '../batch.js';
import { BuildSide } from '../join/build-side.js';
import { type Feed, type Operator, OWN_FEED } from '../operator.js';
import { rangesOf } from '../operators/scan.js';
import type { Runtime } from '../runtime.js';
import { unpackRows } from '../vectors/packed-rows.js';
import { type Fragment, settingOf } from './piece-job.js';
import type { Pipeline } from './pipeline.js';
import { runInRounds } from './rounds.js';

/** The most pieces that are joined into one. */
const MAX_JOINED_PIECES = 8;
/** The memory that all of a thread's statements may have tied up in tasks, in task outputs for each pool thread. */
const OUTPUTS_PER_POOL_THREAD = 16;

let promisedToTasksBytes = 0;

type StateSink = (states: Batch) => Promise<void>;

export type SpreadOperator = (feed: Feed, addStates?: StateSink) => BatchStream;

export interface Spreadable {
  readonly pipeline: Pipeline;
  /** Runs the pipeline on this thread. */
  readonly local: Operator;
  /** The operator of a hash join's right input. */
  rightInputOf(join: HashJoinPlan): Operator;
}

/**
 * Runs a pipeline on the pool if its scan turns out to be large, and otherwise here. The rows come in the same order
 * either way. If the fragment aggregates, its partial states go to `addStates`, and only rows that were made on this
 * thread are given.
 */
export function spread(source: Spreadable, fragment: Fragment, pool: TaskPool, runtime: Runtime): SpreadOperator {
  const { pipeline, local } = source;
  const { scan, hashJoins } = pipeline;
  const { limits } = runtime;
  const pieceRows = Math.ceil(limits.pieceRows / pipeline.weight);

  async function* inPieces(feed: Feed, pieces: KeyRange[][], addStates?: StateSink): BatchStream {
    const builds = new Map(feed.builds);
    const own = hashJoins.filter(({ id }) => !builds.has(id));
    for (const join of own) builds.set(join.id, new BuildSide(join, source.rightInputOf(join)(OWN_FEED), runtime));
    const sides = hashJoins.map((plan) => ({ plan, side: builds.get(plan.id) as BuildSide }));
    let promisedBytes = 0;
    try {
      for (const { side } of sides) await side.fill();
      const { taskCount, bytesPerTask } = budgetOf(sides.map(({ side }) => side));
      if (taskCount === 0) {
        yield* local({ ...feed, builds });
        return;
      }
      promisedBytes = taskCount * bytesPerTask;
      promisedToTasksBytes += promisedBytes;
      // A consumer with a limit is often content with the first piece, and then the pool is never troubled.
      if (fragment.aggregation === undefined) yield* local({ ranges: pieces.shift(), builds });
      const setting = settingOf(
        fragment,
        sides.map(({ plan, side }) => ({ plan, rows: side.pack() })),
        runtime,
      );
      for await (const outcome of runInRounds(setting, pieces, taskCount, pool, runtime)) {
        if (outcome.kind === 'left over') yield* local({ ranges: outcome.ranges, builds });
        else if (addStates === undefined) yield* unpack(outcome.frames, runtime);
        else for await (const states of unpack(outcome.frames, runtime)) await addStates(states);
      }
    } finally {
      promisedToTasksBytes -= promisedBytes;
      for (const { id } of own) await builds.get(id)?.close();
    }
  }

  /** Each task gets its own copy of the hash joins' right rows, so large ones mean few tasks, or none. */
  function budgetOf(sides: readonly BuildSide[]): { taskCount: number; bytesPerTask: number } {
    const buildBytes = sides.reduce((total, side) => total + side.sizeBytes, 0);
    const outputBytes = 2 * limits.taskOutputBytes;
    const bytesPerTask = buildBytes + outputBytes;
    const freeBytes = OUTPUTS_PER_POOL_THREAD * pool.parallelism * limits.taskOutputBytes - promisedToTasksBytes;
    // Rows take many rounds, and each would copy the tables again.
    const isWorthCopying = fragment.aggregation !== undefined || buildBytes <= outputBytes;
    const canSpread = isWorthCopying && sides.every((side) => side.isComplete);
    const taskCount = canSpread ? Math.min(pool.parallelism, Math.floor(Math.max(freeBytes, 0) / bytesPerTask)) : 0;
    return { taskCount, bytesPerTask };
  }

  return (feed, addStates) => {
    if (feed.ranges !== undefined) return local(feed);
    const ranges = rangesOf(scan, runtime);
    const reader = runtime.view.read(scan.table, scan.index);
    const rowCount = ranges.length === 0 ? 0 : reader.estimateRows(ranges);
    if (rowCount < 2 * pieceRows) return local({ ...feed, ranges });
    const pieces = reader.split(ranges, pieceRows);
    if (pieces.length < 2) return local({ ...feed, ranges });
    return inPieces(feed, fragment.aggregation ? tapered(pieces, pool.parallelism) : pieces, addStates);
  };
}

/** Each piece costs new cursors, so where little is handed back they start long. Short ones let the tasks end together. */
function tapered(pieces: readonly KeyRange[][], taskCount: number): KeyRange[][] {
  const joined: KeyRange[][] = [];
  for (let from = 0; from < pieces.length; ) {
    const length = Math.min(Math.ceil((pieces.length - from) / (2 * taskCount)), MAX_JOINED_PIECES);
    joined.push(normalizeRanges(pieces.slice(from, from + length).flat()));
    from += length;
  }
  return joined;
}

async function* unpack(frames: readonly ArrayBuffer[], runtime: Runtime): BatchStream {
  for (const frame of frames) {
    const { columns, count } = unpackRows(frame);
    for (const batch of denseBatches(columns, count, runtime.limits.batchRows)) {
      yield batch;
      await runtime.pause();
    }
  }
}
