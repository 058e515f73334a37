import { bytesRank } from '../../../storage/block/rank.js';
import { compareBytes } from '../../../types/bytes.js';
import type { StorageClass } from '../../../types/data-type.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import { BytesBuilder, rowNumbers } from '../../../types/vector-builder.js';
import { type BatchStream, denseBatch } from '../batch.js';
import type { Runtime } from '../runtime.js';
import type { SpillRun } from '../spill/spill-run.js';
import { RowGatherer } from '../vectors/gatherer.js';
import { RowBuffer } from '../vectors/row-buffer.js';
import { atLeast, NO_NUMBERS } from '../vectors/scratch.js';
import type { SortKeyWriter } from './sort-key-writer.js';

const ENDED = Number.POSITIVE_INFINITY;

/** Merges sorted runs, of which there is at least one. Equal keys stay in the order of their runs. */
export async function* mergeRuns(
  runtime: Runtime,
  runs: readonly SpillRun[],
  classes: readonly StorageClass[],
  writeKey: SortKeyWriter,
): BatchStream {
  const { batchRows } = runtime.limits;
  const heads = runs.map((run) => new Head(run.read(), writeKey));
  for (const head of heads) await head.readOn();
  const tournament = new Tournament(heads);
  const taken = new RowBuffer(classes);
  const gatherer = new RowGatherer();
  const order = new Int32Array(batchRows);

  while (tournament.winner.rank !== ENDED) {
    const count = tournament.takeWinners(order);
    // Each run's rows lie together, so they are copied as they lie, and only their ranges are put in order.
    taken.clear();
    const nextPlaces = heads.map((head) => head.moveTakenTo(taken));
    for (let i = 0; i < count; i++) order[i] = nextPlaces[order[i]]++;
    await runtime.pause();
    yield denseBatch(gatherer.gather(taken.columns(), order, count), count);

    const { winner } = tournament;
    if (winner.row === winner.count) {
      await winner.readOn();
      tournament.replay();
    }
  }
}

/** The current batch of one run. Making its keys again costs less than carrying them through the file would. */
class Head {
  count = 0;
  row = 0;
  keys: BytesVector;
  private columns: readonly Vector[] = [];
  private movedRows = 0;
  /** Each key's leading bytes as a number, which decides most comparisons. */
  private ranks = NO_NUMBERS;
  private readonly builder = new BytesBuilder();

  constructor(
    private readonly stream: BatchStream,
    private readonly writeKey: SortKeyWriter,
  ) {
    this.keys = this.builder.vector();
  }

  get rank(): number {
    return this.row < this.count ? this.ranks[this.row] : ENDED;
  }

  async readOn(): Promise<void> {
    const { done, value: batch } = await this.stream.next();
    this.row = this.movedRows = 0;
    this.count = done ? 0 : batch.count;
    if (done) return;
    this.columns = batch.columns;
    this.makeKeys();
  }

  /** Appends the rows that were taken since the last call, and returns where they start. */
  moveTakenTo(buffer: RowBuffer): number {
    const { count: start } = buffer;
    if (this.row > this.movedRows) buffer.appendRows(this.columns, rowNumbers(this.row), this.movedRows, this.row);
    this.movedRows = this.row;
    return start;
  }

  private makeKeys(): void {
    const { builder, writeKey, columns, count } = this;
    const { data } = builder;
    this.ranks = atLeast(this.ranks, count);
    builder.clear();
    for (let row = 0; row < count; row++) {
      const start = data.length;
      writeKey(data, columns, row);
      builder.endValue();
      this.ranks[row] = bytesRank(data.view, start, data.length);
    }
    this.keys = builder.vector();
  }
}

/** A tree of losers: when the winner moves on, one comparison at each level finds the next. */
class Tournament {
  private winnerNumber: number;
  /** Node `n` has the children `2n` and `2n + 1`, and the heads follow the last node. */
  private readonly losers: Int32Array;
  private readonly ranks: Float64Array;

  constructor(private readonly heads: readonly Head[]) {
    this.losers = new Int32Array(heads.length);
    this.ranks = Float64Array.from(heads, ({ rank }) => rank);
    this.winnerNumber = this.play(1);
  }

  get winner(): Head {
    return this.heads[this.winnerNumber];
  }

  /** Lists the heads of the next rows and returns how many. It stops, with no replay, if the winner's batch is used up. */
  takeWinners(numbers: Int32Array): number {
    for (let count = 1; count <= numbers.length; count++) {
      const { winner } = this;
      numbers[count - 1] = this.winnerNumber;
      if (++winner.row === winner.count) return count;
      this.replay();
    }
    return numbers.length;
  }

  /** Call it when the winner has moved to its next row. */
  replay(): void {
    const { losers, ranks } = this;
    let winner = this.winnerNumber;
    ranks[winner] = this.winner.rank;
    for (let node = (winner + losers.length) >> 1; node > 0; node >>= 1) {
      // The two change places or not by a mask, since a branch here could not be predicted.
      const change = (losers[node] ^ winner) & -this.beats(losers[node], winner);
      losers[node] ^= change;
      winner ^= change;
    }
    this.winnerNumber = winner;
  }

  private play(node: number): number {
    if (node >= this.heads.length) return node - this.heads.length;
    const [a, b] = [this.play(2 * node), this.play(2 * node + 1)];
    const [winner, loser] = this.beats(a, b) ? [a, b] : [b, a];
    this.losers[node] = loser;
    return winner;
  }

  /** 1 or 0. */
  private beats(a: number, b: number): number {
    const { ranks } = this;
    if (ranks[a] !== ranks[b]) return +(ranks[a] < ranks[b]);
    if (ranks[a] === ENDED) return 0;
    const { keys: x, row: i } = this.heads[a];
    const { keys: y, row: j } = this.heads[b];
    return +((compareBytes(x.view, x.starts[i], x.ends[i], y.view, y.starts[j], y.ends[j]) || a - b) < 0);
  }
}
