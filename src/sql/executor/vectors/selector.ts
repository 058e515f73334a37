import type { VectorFilter } from '../../expressions/evaluate/vector.js';
import type { Batch } from '../batch.js';
import { atLeast, NO_INTEGERS } from './scratch.js';

/** Narrows batches. A result may have no rows, and is valid until the next call. */
export class Selector {
  private selected = NO_INTEGERS;

  where(filter: VectorFilter, { columns, rows, count }: Batch): Batch {
    this.selected = atLeast(this.selected, count);
    return { columns, rows: this.selected, count: filter(columns, rows, count, this.selected) };
  }

  /** The rows that have no null in any column. */
  withoutNulls(batch: Batch): Batch {
    let { rows, count } = batch;
    for (const { nulls } of batch.columns) {
      if (nulls === null) continue;
      this.selected = atLeast(this.selected, count);
      count = selectFlagged(nulls, 0, rows, count, this.selected);
      rows = this.selected;
    }
    return { columns: batch.columns, rows, count };
  }

  /** The rows whose flag, which is 0 or 1, has the given value. */
  flagged(flags: Uint8Array, value: 0 | 1, { columns, rows, count }: Batch): Batch {
    this.selected = atLeast(this.selected, count);
    return { columns, rows: this.selected, count: selectFlagged(flags, value, rows, count, this.selected) };
  }
}

/** Writes every row and advances only past a wanted one, since a branch here could not be predicted. */
function selectFlagged(flags: Uint8Array, value: 0 | 1, rows: Int32Array, count: number, out: Int32Array): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    out[kept] = row;
    kept += flags[row] ^ value ^ 1;
  }
  return kept;
}
