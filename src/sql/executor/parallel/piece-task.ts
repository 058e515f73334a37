import { defineTask, type TaskContext } from '../../../engine/tasks/task.js';
import { type StorageClass, storageClassOf } from '../../../types/data-type.js';
import { fromStored, type Value } from '../../../types/value.js';
import { GroupTable } from '../aggregate/group-table.js';
import type { Batch, BatchStream } from '../batch.js';
import { buildOperator } from '../build-operator.js';
import { BuildSide } from '../join/build-side.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { Sorter } from '../sort/sorter.js';
import type { SharedSpillFile } from '../spill/spill-file.js';
import { packRows } from '../vectors/packed-rows.js';
import { copyableParts, RowBuffer } from '../vectors/row-buffer.js';
import type { PieceJob, PieceOutput, PieceResult } from './piece-job.js';

/** A task gives a piece up once it holds this many times its share, as it can when a join multiplies rows. */
const OVERRUN_FACTOR = 6;
/** A state stands for many rows, so a table of groups may take this many shares before it is handed back. */
const TABLE_FACTOR = 4.5;

type Outputs = Map<number, PieceOutput | undefined>;
type Pieces = Iterable<readonly [number, BatchStream]>;

/** Takes pieces from those that it shares with its sibling tasks, until none is left or it has enough to hand back. */
export const pieceTask = defineTask(import.meta.url, 'pieceTask', runPieces);

async function runPieces(job: PieceJob, context: TaskContext): Promise<PieceResult> {
  const runtime = runtimeOf(job, context);
  const operator = buildOperator(job.plan, runtime);
  const builds = new Map<number, BuildSide>();
  for (const { plan, rows } of job.builds) {
    builds.set(plan.id, BuildSide.ofPacked(plan, rows, runtime));
  }
  function* takePieces(): Pieces {
    for (
      let piece = Atomics.add(job.nextPiece, 0, 1);
      piece < job.pieces.length;
      piece = Atomics.add(job.nextPiece, 0, 1)
    ) {
      yield [piece, operator({ ranges: job.pieces[piece], builds })];
    }
  }
  try {
    const outputs = await outputsOf(job, takePieces(), runtime);
    // The frames are copied and not moved: once a thread has given a buffer away, V8 slows all its typed arrays.
    return { outputs, statistics: runtime.statistics };
  } finally {
    for (const build of builds.values()) await build.close();
  }
}

function runtimeOf(job: PieceJob, context: TaskContext): Runtime {
  const parameters: Value[] = [];
  for (const { index, type, stored } of job.parameters) parameters[index] = fromStored(type, stored);
  return {
    view: context.openView(job.view),
    evaluation: { ...job.evaluation, parameters, owner: context },
    limits: job.limits,
    hashJoinBufferBytes: job.hashJoinBufferBytes,
    scratchDirectory: context.scratchDirectory,
    pool: undefined,
    signal: undefined,
    statistics: job.keepsStatistics ? new Map() : undefined,
    pause: () => context.pause(),
  };
}

function outputsOf(job: PieceJob, pieces: Pieces, runtime: Runtime): Promise<Outputs> {
  if (job.aggregation !== undefined) return aggregate(job, job.aggregation, pieces, runtime);
  return job.sorting === undefined ? collect(job, pieces) : sortIntoRuns(job, job.sorting, pieces, runtime);
}

/** No run has rows of two pieces, so that the merge can keep equal keys in their order. */
async function sortIntoRuns(
  { plan, spillFile }: PieceJob,
  sorting: NonNullable<PieceJob['sorting']>,
  pieces: Pieces,
  runtime: Runtime,
): Promise<Outputs> {
  const outputs: Outputs = new Map();
  const sorter = new Sorter(runtime, statisticsOf(runtime, sorting), plan.types, sorting.keys);
  try {
    await sorter.joinFile(spillFile as SharedSpillFile);
    for (const [piece, batches] of pieces) {
      for await (const batch of batches) await sorter.add(batch);
      outputs.set(piece, { frames: [], runs: await sorter.takeRuns() });
    }
    return outputs;
  } finally {
    await sorter.close();
  }
}

async function collect({ plan, limits }: PieceJob, pieces: Pieces): Promise<Outputs> {
  const outputs: Outputs = new Map();
  const packer = new Packer(plan.types.map(storageClassOf), limits.batchRows);
  for (const [piece, batches] of pieces) {
    for await (const batch of batches) {
      for (const part of copyableParts(batch)) {
        packer.add(part);
        if (packer.packedBytes > OVERRUN_FACTOR * limits.taskOutputBytes) return outputs.set(piece, undefined);
      }
    }
    outputs.set(piece, { frames: packer.take(), runs: [] });
    if (packer.packedBytes >= limits.taskOutputBytes) break;
  }
  return outputs;
}

/** The states of all the pieces are given as the output of the last. */
async function aggregate(
  { plan, limits }: PieceJob,
  { groups, calls }: NonNullable<PieceJob['aggregation']>,
  pieces: Pieces,
  runtime: Runtime,
): Promise<Outputs> {
  const keyTypes = groups.map((position) => plan.types[position]);
  const table = new GroupTable(keyTypes, calls, runtime);
  const taken: number[] = [];
  let rowCount = 0;
  let isFull = false;
  for (const [piece, batches] of pieces) {
    taken.push(piece);
    const bytesBefore = table.sizeBytes;
    for await (const batch of batches) {
      table.update(batch, groups);
      rowCount += batch.count;
      if (table.sizeBytes > OVERRUN_FACTOR * limits.taskOutputBytes) return givenUp(taken);
    }
    // Starting afresh means finding every group again, so it goes on while another piece like the last would fit.
    isFull = 2 * table.sizeBytes - bytesBefore >= TABLE_FACTOR * limits.taskOutputBytes;
    if (isFull) break;
  }
  // Removing repeats from rows that have few only makes work, since the statement must hash what is left again.
  if (isFull && calls.length === 0 && 2 * table.size > rowCount) return givenUp(taken);
  const packer = new Packer(table.stateClasses, limits.batchRows);
  for (const states of table.states()) {
    packer.add(states);
    await runtime.pause();
  }
  return new Map(taken.map((piece) => [piece, { frames: piece === taken.at(-1) ? packer.take() : [], runs: [] }]));
}

function givenUp(pieces: readonly number[]): Outputs {
  return new Map(pieces.map((piece) => [piece, undefined]));
}

/** Packs batches into frames for another thread. */
class Packer {
  packedBytes = 0;
  private readonly pending: RowBuffer;
  private frames: ArrayBufferLike[] = [];

  constructor(
    classes: readonly StorageClass[],
    private readonly batchRows: number,
  ) {
    this.pending = new RowBuffer(classes);
  }

  add(batch: Batch): void {
    this.pending.append(batch);
    if (this.pending.fills(this.batchRows)) this.pack();
  }

  /** What was added since the last call. */
  take(): ArrayBufferLike[] {
    if (this.pending.count > 0) this.pack();
    const { frames } = this;
    this.frames = [];
    return frames;
  }

  private pack(): void {
    const frame = packRows(this.pending).buffer;
    this.pending.clear();
    this.frames.push(frame);
    this.packedBytes += frame.byteLength;
  }
}
