import type { TreeReader } from '../../../engine/read/read-view.js';
import type { KeyRange } from '../../../types/key-range.js';
import { compileFilter } from '../../expressions/evaluate/vector.js';
import type { ScanPlan } from '../../planner/plan.js';
import { type BatchStream, denseBatch, denseSlice } from '../batch.js';
import type { Feed, Operator } from '../operator.js';
import { Pace } from '../pace.js';
import type { Runtime } from '../runtime.js';
import { RowGatherer } from '../vectors/gatherer.js';
import { RowBuffer } from '../vectors/row-buffer.js';
import { Selector } from '../vectors/selector.js';
import { rangesOf, Scanner } from './scanner.js';

/** How many pieces a backward scan cuts a stretch into at a time. */
const BACKWARD_FAN_OUT = 32;

export function scan(plan: ScanPlan, runtime: Runtime): Operator {
  const filter = plan.filter && compileFilter(plan.filter, runtime.evaluation);
  const scanner = new Scanner(plan, runtime);
  const selector = new Selector();
  const pace = new Pace(runtime.limits.batchRows);

  async function* forwards({ ranges, skip }: Feed): BatchStream {
    const cursor = scanner.open(ranges);
    for (let read = cursor.next(); read !== undefined; read = cursor.next()) {
      if (read.rowCount === 0) await runtime.pause();
      for (let from = 0; from < read.rowCount; ) {
        const batch = denseSlice(read.columns, from, Math.min(from + pace.rows, read.rowCount));
        // The step takes in what the operators above do with the batch, so they need no pace of their own.
        pace.startStep();
        const kept = filter === null ? batch : selector.where(filter, batch);
        if (kept.count > 0) yield kept;
        pace.endStep(batch.count);
        await runtime.pause();
        from += batch.count;
      }
      if (skip?.key !== undefined) cursor.seek(skip.key);
    }
  }

  return plan.backward ? backwards(plan, forwards, runtime) : forwards;
}

/** Cursors only go forwards, so this reads small pieces from the last to the first, and reverses each. */
function backwards(plan: ScanPlan, forwards: Operator, runtime: Runtime): Operator {
  const { batchRows } = runtime.limits;
  const rows = RowBuffer.of(plan.types);
  const gatherer = new RowGatherer();
  return async function* (): BatchStream {
    const reader = runtime.view.read(plan.table, plan.index);
    for (const ranges of piecesBackwards(reader, rangesOf(plan, runtime), Math.ceil(batchRows / 4))) {
      rows.clear();
      for await (const batch of forwards({ ranges })) rows.append(batch);
      for (let end = rows.count; end > 0; end -= batchRows) {
        const reversed = new Int32Array(Math.min(batchRows, end));
        for (let i = 0; i < reversed.length; i++) reversed[i] = end - 1 - i;
        yield denseBatch(gatherer.gather(rows.columns(), reversed, reversed.length), reversed.length);
        await runtime.pause();
      }
    }
  };
}

/** Cuts coarsely first, so that the last few rows of a large table do not cost a list of all its pieces. */
function* piecesBackwards(reader: TreeReader, ranges: KeyRange[], pieceRows: number): Generator<KeyRange[]> {
  if (ranges.length === 0) return;
  const coarseRows = Math.ceil(reader.estimateRows(ranges) / BACKWARD_FAN_OUT);
  const pieces = reader.split(ranges, Math.max(coarseRows, pieceRows));
  for (const piece of pieces.toReversed()) {
    if (coarseRows > pieceRows && pieces.length > 1) yield* piecesBackwards(reader, piece, pieceRows);
    else yield piece;
  }
}
