import type { TaskPool } from '../../../engine/tasks/task.js';
import { type KeyRange, normalizeRanges } from '../../../types/key-range.js';
import type { HashJoinPlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, denseBatches } from '../batch.js';
import { BuildSide } from '../join/build-side.js';
import { type Feed, type Operator, OWN_FEED } from '../operator.js';
import { rangesOf } from '../operators/scanner.js';
import type { Runtime } from '../runtime.js';
import type { SharedSpillFile } from '../spill/spill-file.js';
import { unpackRows } from '../vectors/packed-rows.js';
import { type Fragment, type Needs, needsOf, type PieceOutput, settingOf } from './piece-job.js';
import type { Pipeline } from './pipeline.js';
import { runInRounds } from './rounds.js';

/** Weighing and cutting more ranges than this would hold the thread for too long. */
const MAX_SPREAD_RANGES = 1000;
/** The most pieces that are joined into one. */
const MAX_JOINED_PIECES = 8;
/** A task can hand its groups back only between pieces, so one piece must not add too many. */
const MAX_JOINED_PIECES_TO_GROUP = 2;
/** The memory that all of a thread's statements may have tied up in tasks, in task outputs for each pool thread. */
const OUTPUTS_PER_POOL_THREAD = 16;

let promisedToTasksBytes = 0;

/** A consumer that will want all of the pieces. */
interface PieceSink {
  take(output: PieceOutput): Promise<void>;
  /** For a fragment that sorts. */
  shareFile?(): Promise<SharedSpillFile>;
}

export interface Spreadable {
  readonly pipeline: Pipeline;
  /** Runs the pipeline on this thread. */
  readonly local: Operator;
  /** The operator of a hash join's right input. */
  rightInputOf(join: HashJoinPlan): Operator;
}

/** Runs a pipeline on the pool if its scan turns out to be large, and otherwise on this thread. */
export class Spread {
  constructor(
    private readonly source: Spreadable,
    private readonly fragment: Fragment,
    private readonly pool: TaskPool,
    private readonly runtime: Runtime,
  ) {}

  /**
   * The rows come in the same order either way. With a sink, what the fragment makes of each piece goes
   * there, and only rows that were made on this thread are given.
   */
  run(feed: Feed, sink?: PieceSink): BatchStream {
    const { source, fragment, runtime } = this;
    if (feed.ranges !== undefined) return source.local(feed);
    const ranges = rangesOf(source.pipeline.scan, runtime);
    const cut = this.piecesOf(ranges);
    const pieces = sink === undefined ? cut : tapered(cut, this.pool.parallelism, fragment);
    const needs = pieces.length > 1 ? needsOf(fragment) : undefined;
    return needs === undefined ? source.local({ ...feed, ranges }) : this.inPieces(feed, pieces, needs, sink);
  }

  private piecesOf(ranges: KeyRange[]): KeyRange[][] {
    const { scan, weight } = this.source.pipeline;
    const { view, limits } = this.runtime;
    const pieceRows = Math.ceil(limits.pieceRows / weight);
    const reader = view.read(scan.table, scan.index);
    if (ranges.length > MAX_SPREAD_RANGES || reader.estimateRows(ranges) < 2 * pieceRows) return [ranges];
    return reader.split(ranges, pieceRows);
  }

  private async *inPieces(feed: Feed, pieces: KeyRange[][], needs: Needs, sink?: PieceSink): BatchStream {
    const { source, fragment, runtime } = this;
    const { local, pipeline } = source;
    const sides = pipeline.hashJoins.map(
      (join) => feed.builds?.get(join.id) ?? new BuildSide(join, source.rightInputOf(join)(OWN_FEED), runtime),
    );
    const builds = new Map(sides.map((side) => [side.plan.id, side]));
    let promisedBytes = 0;
    try {
      for (const side of sides) await side.fill();
      const { taskCount, bytesPerTask } = this.budgetFor(sides, sink !== undefined);
      if (taskCount === 0) return yield* local({ ...feed, builds });
      promisedBytes = taskCount * bytesPerTask;
      promisedToTasksBytes += promisedBytes;
      // A consumer with a limit is often content with the first piece, and then the pool is never troubled.
      if (sink === undefined) yield* local({ ranges: pieces.shift(), builds });
      const packed = sides.map((side) => ({ plan: side.plan, rows: side.pack() }));
      const setting = { ...settingOf(fragment, needs, packed, runtime), spillFile: await sink?.shareFile?.() };
      const firstCount = sink === undefined ? taskCount : pieces.length;
      for await (const outcome of runInRounds(setting, pieces, { taskCount, firstCount }, this.pool, runtime)) {
        if (outcome.kind === 'left over') yield* local({ ranges: outcome.ranges, builds });
        else if (sink === undefined) yield* unpack(outcome.output, runtime);
        else await sink.take(outcome.output);
      }
    } finally {
      promisedToTasksBytes -= promisedBytes;
      for (const side of sides) if (!feed.builds?.has(side.plan.id)) await side.close();
    }
  }

  /** Each task gets its own copy of the hash joins' right rows, so large ones mean few tasks, or none. */
  private budgetFor(sides: readonly BuildSide[], isOneRound: boolean): { taskCount: number; bytesPerTask: number } {
    const { parallelism } = this.pool;
    const { taskOutputBytes, operatorBytes } = this.runtime.limits;
    const buildBytes = sides.reduce((total, side) => total + side.sizeBytes, 0);
    const bytesPerTask = buildBytes + (this.fragment.sorting === undefined ? 2 * taskOutputBytes : operatorBytes);
    const freeBytes = Math.max(OUTPUTS_PER_POOL_THREAD * parallelism * taskOutputBytes - promisedToTasksBytes, 0);
    // Rows take many rounds, and each would copy the tables again.
    const isWorthCopying = isOneRound || buildBytes <= 2 * taskOutputBytes;
    const canSpread = isWorthCopying && sides.every((side) => side.isComplete);
    return { taskCount: canSpread ? Math.min(parallelism, Math.floor(freeBytes / bytesPerTask)) : 0, bytesPerTask };
  }
}

/** Each piece costs a seek in every table, so where little is handed back they start long. Short ones let tasks end together. */
function tapered(pieces: KeyRange[][], taskCount: number, { aggregation }: Fragment): KeyRange[][] {
  if (pieces.length === 1) return pieces;
  const maxLength = aggregation?.groups.length ? MAX_JOINED_PIECES_TO_GROUP : MAX_JOINED_PIECES;
  const joined: KeyRange[][] = [];
  for (let from = 0; from < pieces.length; ) {
    const length = Math.min(Math.ceil((pieces.length - from) / (2 * taskCount)), maxLength);
    joined.push(normalizeRanges(pieces.slice(from, from + length).flat()));
    from += length;
  }
  return joined;
}

export async function eachBatch(
  output: PieceOutput,
  runtime: Runtime,
  take: (batch: Batch) => Promise<void>,
): Promise<void> {
  for await (const batch of unpack(output, runtime)) await take(batch);
}

async function* unpack({ frames }: PieceOutput, runtime: Runtime): BatchStream {
  for (const frame of frames) {
    const { columns, count } = unpackRows(frame);
    for (const batch of denseBatches(columns, count, runtime.limits.batchRows)) {
      yield batch;
      await runtime.pause();
    }
  }
}
