import type { DataType } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import { sliceVector, type Vector, valueAt } from '../../types/vector.js';
import { rowNumbers } from '../../types/vector-builder.js';

/**
 * Rows on their way between operators: `rows[0]` to `rows[count - 1]`, which ascend, of each column.
 * A filter narrows `rows` and copies nothing. A batch is never empty, and belongs to its producer,
 * which reuses the memory for the next one: never write to it, and copy what must last.
 */
export interface Batch {
  readonly columns: readonly Vector[];
  readonly rows: Int32Array;
  readonly count: number;
}

/** Leaving a `for await` early, or calling `return`, stops the work and releases all that it holds. */
export type BatchStream = AsyncGenerator<Batch, void, undefined>;

/** The first `count` rows of the columns. */
export function denseBatch(columns: readonly Vector[], count: number): Batch {
  return { columns, rows: rowNumbers(count), count };
}

/** The batch's row number `position`, counting only selected rows, as values that outlive the batch. */
export function rowValues(types: readonly DataType[], batch: Batch, position: number): Value[] {
  const row = batch.rows[position];
  return types.map((type, column) => valueAt(type, batch.columns[column], row));
}

/** One more than the batch's last row number: the length of a vector that is to stand beside its columns. */
export function extentOf({ rows, count }: Batch): number {
  return rows[count - 1] + 1;
}

/** The selected rows at the positions from `from` up to `to`. */
export function sliceBatch(batch: Batch, from: number, to: number): Batch {
  return { columns: batch.columns, rows: from === 0 ? batch.rows : batch.rows.subarray(from), count: to - from };
}

/** The same rows with only the columns at these positions. */
export function pickColumns({ columns, rows, count }: Batch, positions: readonly number[]): Batch {
  return { columns: positions.map((position) => columns[position]), rows, count };
}

/** The rows from `from` up to `to`, renumbered from zero without being copied. */
export function denseSlice(columns: readonly Vector[], from: number, to: number): Batch {
  return denseBatch(from === 0 ? columns : columns.map((column) => sliceVector(column, from)), to - from);
}

/** Cuts the first `count` rows of the columns into batches. */
export function* denseBatches(columns: readonly Vector[], count: number, batchRows: number): Generator<Batch> {
  for (let from = 0; from < count; from += batchRows)
    yield denseSlice(columns, from, Math.min(from + batchRows, count));
}
