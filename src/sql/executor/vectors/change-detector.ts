import type { DataType } from '../../../types/data-type.js';
import { type Batch, pickColumns } from '../batch.js';
import { isSameRow } from './equality.js';
import { RowBuffer } from './row-buffer.js';
import { atLeast, NO_FLAGS } from './scratch.js';

/** Finds the rows of a stream that differ, in some columns, from the row before them. */
export class ChangeDetector {
  private readonly types: readonly DataType[];
  private readonly lastRow: RowBuffer;
  private changed = NO_FLAGS;

  constructor(
    inputTypes: readonly DataType[],
    private readonly positions: readonly number[],
  ) {
    this.types = positions.map((position) => inputTypes[position]);
    this.lastRow = RowBuffer.of(this.types);
  }

  /** Has 1 at the position of each such row of the stream's next batch. The stream's first row is one. */
  detect(batch: Batch): Uint8Array {
    const keys = pickColumns(batch, this.positions);
    this.changed = atLeast(this.changed, keys.count);
    for (let position = 0; position < keys.count; position++) this.changed[position] = +this.changesAt(keys, position);
    this.remember(keys);
    return this.changed;
  }

  /** The position of the last such row of the stream's next batch, or -1. */
  lastChange(batch: Batch): number {
    const keys = pickColumns(batch, this.positions);
    let position = keys.count - 1;
    while (position >= 0 && !this.changesAt(keys, position)) position--;
    this.remember(keys);
    return position;
  }

  private changesAt({ columns, rows }: Batch, position: number): boolean {
    const { types, lastRow } = this;
    if (position > 0) return !isSameRow(types, columns, rows[position - 1], columns, rows[position]);
    return lastRow.count === 0 || !isSameRow(types, lastRow.columns(), 0, columns, rows[0]);
  }

  private remember({ columns, rows, count }: Batch): void {
    this.lastRow.clear();
    this.lastRow.appendRow(columns, rows[count - 1]);
  }
}
