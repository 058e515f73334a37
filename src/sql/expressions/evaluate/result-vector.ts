import { ByteWriter } from '../../../types/byte-writer.js';
import type { StorageClass } from '../../../types/data-type.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { StoredValue } from '../../../types/value.js';
import { bytesVector, isNullAt, numberVector, type Vector, wideVector } from '../../../types/vector.js';
import { atLeast, extentOf, NO_FLAGS, NO_NUMBERS, NO_ROWS } from './selection.js';

const MAX_BATCH_BYTES = 128 * 2 ** 20;

/** A vector that is filled by position, in any order, and whose memory serves batch after batch. */
export class ResultVector {
  private nulls = NO_FLAGS;
  private hasNulls = false;
  private numbers = NO_NUMBERS;
  private wide: BigInt64Array | null = null;
  private starts = NO_ROWS;
  private ends = NO_ROWS;
  private readonly data: ByteWriter | null;

  constructor(storageClass: StorageClass) {
    this.data = storageClass === 'bytes' ? new ByteWriter(64) : null;
  }

  /** Starts a batch whose rows are all below `extent`. */
  begin(extent: number): void {
    if (this.hasNulls) this.nulls.fill(0);
    this.nulls = atLeast(this.nulls, extent);
    this.hasNulls = false;
    this.wide = null;
    if (this.data === null) {
      this.numbers = atLeast(this.numbers, extent);
    } else {
      this.starts = atLeast(this.starts, extent);
      this.ends = atLeast(this.ends, extent);
      this.data.length = 0;
    }
  }

  set(row: number, value: StoredValue): void {
    const { data } = this;
    if (value === null) {
      this.nulls[row] = 1;
      this.hasNulls = true;
    }
    if (data !== null) {
      const start = data.length;
      if (typeof value === 'string') data.utf8(value);
      else if (value !== null) data.append(value as Uint8Array);
      this.endBytes(row, start, data.length);
    } else if (this.wide === null && typeof value !== 'bigint') {
      this.numbers[row] = (value as number | null) ?? 0;
    } else {
      this.wide ??= BigInt64Array.from(this.numbers, BigInt);
      this.wide[row] = BigInt((value as number | bigint | null) ?? 0);
    }
  }

  /** A whole batch of bytes: null where either operand is, and elsewhere what `write` appends. */
  written(
    a: Vector,
    b: Vector,
    rows: Int32Array,
    count: number,
    write: (out: ByteWriter, row: number) => void,
  ): Vector {
    const data = this.data as ByteWriter;
    this.begin(extentOf(rows, count));
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const start = data.length;
      if (isNullAt(a, row) || isNullAt(b, row)) this.set(row, null);
      else write(data, row);
      this.endBytes(row, start, data.length);
    }
    return this.vector();
  }

  /** Gives every row below `extent` one value, which is kept once. */
  fill(extent: number, value: StoredValue): void {
    this.set(0, value);
    this.nulls.fill(this.nulls[0], 0, extent);
    this.numbers.fill(this.numbers[0], 0, extent);
    this.wide?.fill(this.wide[0], 0, extent);
    this.starts.fill(0, 0, extent);
    this.ends.fill(this.ends[0], 0, extent);
  }

  copyRows(source: Vector, rows: Int32Array, count: number): void {
    if (source.kind === 'number' && source.nulls === null && this.wide === null) {
      for (let i = 0; i < count; i++) this.numbers[rows[i]] = source.values[rows[i]];
      return;
    }
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (isNullAt(source, row)) {
        this.set(row, null);
      } else if (source.kind === 'bytes') {
        const data = this.data as ByteWriter;
        const start = data.length;
        data.copy(source.view, source.starts[row], source.ends[row]);
        this.endBytes(row, start, data.length);
      } else {
        this.set(row, source.values[row]);
      }
    }
  }

  vector(): Vector {
    const nulls = this.hasNulls ? this.nulls : null;
    if (this.data !== null) return bytesVector(this.data, this.starts, this.ends, nulls);
    return this.wide === null ? numberVector(this.numbers, nulls) : wideVector(this.wide, nulls);
  }

  private endBytes(row: number, start: number, end: number): void {
    if (end > MAX_BATCH_BYTES) {
      const message = `the values of one expression take more than ${MAX_BATCH_BYTES} bytes for one batch of rows`;
      throw new SqlError(SqlState.programLimitExceeded, message, { hint: 'Compute them for fewer rows at a time.' });
    }
    this.starts[row] = start;
    this.ends[row] = end;
  }
}
