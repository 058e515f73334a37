import { type DataType, type StorageClass, storageClassOf } from '../../../types/data-type.js';
import type { Vector } from '../../../types/vector.js';
import { VectorBuilder } from '../../../types/vector-builder.js';
import { type Batch, denseBatch, sliceBatch } from '../batch.js';

/** Rows copied out of batches, to outlast them. */
export class RowBuffer {
  count = 0;
  readonly builders: readonly VectorBuilder[];

  static of(types: readonly DataType[]): RowBuffer {
    return new RowBuffer(types.map(storageClassOf));
  }

  constructor(classes: readonly StorageClass[]) {
    this.builders = classes.map((storageClass) => VectorBuilder.of(storageClass));
  }

  get sizeBytes(): number {
    let sizeBytes = 0;
    for (const builder of this.builders) sizeBytes += builder.sizeBytes;
    return sizeBytes;
  }

  append({ columns, rows, count }: Batch): void {
    this.appendRows(columns, rows, 0, count);
  }

  /** Appends the rows `rows[from]` to `rows[to - 1]`, which may come in any order. */
  appendRows(columns: readonly Vector[], rows: Int32Array, from: number, to: number): void {
    const { builders } = this;
    for (let column = 0; column < builders.length; column++)
      builders[column].appendRows(columns[column], rows, from, to);
    this.count += to - from;
  }

  appendRow(columns: readonly Vector[], row: number): void {
    const { builders } = this;
    for (let column = 0; column < builders.length; column++) builders[column].appendRow(columns[column], row);
    this.count++;
  }

  /** Whether the rows are enough, or large enough, to be passed on as a batch. */
  fills(batchRows: number): boolean {
    return this.count >= batchRows || this.sizeBytes >= BATCH_BYTES;
  }

  /** Valid until the buffer next changes. */
  columns(): Vector[] {
    return this.builders.map((builder) => builder.vector());
  }

  /** Valid until the buffer next changes. */
  batch(): Batch {
    return denseBatch(this.columns(), this.count);
  }

  clear(): void {
    for (const builder of this.builders) builder.clear();
    this.count = 0;
  }
}

const BATCH_BYTES = 2 ** 20;
const NUMBER_BYTES = 9;
const RANGE_BYTES = 5;

/** What the batch's rows would add to a `RowBuffer`. */
export function copiedSizeBytes({ columns, rows, count }: Batch): number {
  let sizeBytes = 0;
  for (const column of columns) {
    sizeBytes += count * (column.kind === 'bytes' ? RANGE_BYTES : NUMBER_BYTES);
    if (column.kind !== 'bytes') continue;
    const { starts, ends } = column;
    for (let i = 0; i < count; i++) sizeBytes += ends[rows[i]] - starts[rows[i]];
  }
  return sizeBytes;
}

/**
 * Cuts a batch into parts of at most `maxBytes` when copied, or of one row. A join can repeat one long value in every
 * row at no cost, so whatever copies a batch that it knows nothing about must take it in parts.
 */
export function* copyableParts(batch: Batch, maxBytes = BATCH_BYTES): Generator<Batch> {
  if (batch.count === 1 || copiedSizeBytes(batch) <= maxBytes) {
    yield batch;
    return;
  }
  const middle = batch.count >> 1;
  yield* copyableParts(sliceBatch(batch, 0, middle), maxBytes);
  yield* copyableParts(sliceBatch(batch, middle, batch.count), maxBytes);
}
