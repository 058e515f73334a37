import { SPAN_BYTES } from '../../storage/block/encode/block-encoder.js';
import type { FieldSchema, KeyedBatch } from '../../storage/entry-batch.js';
import { type BytesVector, bytesVector, numberVector, type Vector, wideVector } from '../../types/vector.js';
import type { Workspace } from '../kernels/workspace.js';
import { MAX_WINDOW_BYTES } from '../sort/run-merger.js';

/** Little enough to stay in the processor's cache while index entries are made of it. */
const STEP_BYTES = 512 * 2 ** 10;
const MAX_VALUES_PER_STEP = 2 ** 17;
const MAX_ROWS_PER_STEP = 16384;

/** The room for one column: its null flags, and its bounds or its numbers. */
interface ColumnSpace {
  readonly nulls: Uint8Array;
  readonly words: number;
}

/**
 * Turns sorted records in a workspace into columns whose values lie end to end, from which index entries
 * can be made. The records must have every field that has a fill.
 */
export class ColumnPacker {
  private readonly maxRows: number;
  private readonly spans: number;
  private readonly deleted: Uint8Array;
  private readonly data: number;
  private readonly columns: readonly ColumnSpace[];
  private packedEnd = 0;

  constructor(
    private readonly space: Workspace,
    private readonly schema: readonly FieldSchema[],
  ) {
    const columnCount = schema.length + 1;
    const rows = Math.min(MAX_ROWS_PER_STEP, Math.floor(MAX_VALUES_PER_STEP / columnCount));
    const flags = (): Uint8Array => new Uint8Array(space.bytes.buffer, space.allocate(rows), rows);
    this.maxRows = rows;
    this.spans = space.allocate(rows * columnCount * SPAN_BYTES);
    this.deleted = flags();
    this.data = space.allocate(STEP_BYTES + MAX_WINDOW_BYTES);
    this.columns = Array.from({ length: columnCount }, () => ({
      nulls: flags(),
      words: space.allocate(8 * (rows + 1)),
    }));
  }

  /** Takes one or more records from the start of a list, as many as suit one step. Valid until the next call. */
  pack(records: Int32Array): KeyedBatch {
    const { kernels } = this.space;
    const offered = Math.min(records.length, this.maxRows);
    const { spans, deleted, schema } = this;
    const rowCount = kernels.locateFields(
      records.byteOffset,
      offered,
      schema.length,
      spans,
      offered * SPAN_BYTES,
      deleted.byteOffset,
      STEP_BYTES,
    );
    this.packedEnd = this.data;
    return {
      rowCount,
      deleted: kernels.hasTombstones() ? deleted : null,
      keys: this.packBytes(this.columns[0], spans, rowCount),
      fields: schema.map(({ storageClass }, field) => {
        const column = this.columns[field + 1];
        const fieldSpans = spans + (field + 1) * offered * SPAN_BYTES;
        if (storageClass === 'bytes') return this.packBytes(column, fieldSpans, rowCount);
        return this.packNumbers(column, fieldSpans, rowCount, storageClass === 'integer');
      }),
    };
  }

  private packBytes({ nulls, words }: ColumnSpace, spans: number, count: number): BytesVector {
    const { space } = this;
    const hasNulls = space.kernels.packBytes(spans, count, nulls.byteOffset, words, this.packedEnd);
    const bounds = new Int32Array(space.bytes.buffer, words, count + 1);
    this.packedEnd = bounds[count];
    return bytesVector(space, bounds, bounds.subarray(1), hasNulls ? nulls : null);
  }

  private packNumbers(column: ColumnSpace, spans: number, count: number, isInteger: boolean): Vector {
    const { kernels, bytes } = this.space;
    const nulls = kernels.packWords(spans, count, column.nulls.byteOffset, column.words) ? column.nulls : null;
    if (isInteger && !kernels.narrowIntegers(column.words, count)) {
      return wideVector(new BigInt64Array(bytes.buffer, column.words, count), nulls);
    }
    return numberVector(new Float64Array(bytes.buffer, column.words, count), nulls);
  }
}
