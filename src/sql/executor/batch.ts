import type { DataType } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import { type Vector, valueAt } from '../../types/vector.js';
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
