import { type DataType, storageClassOf } from '../../../types/data-type.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import { denseBatch } from '../batch.js';
import { CodedVector, type Dictionary } from '../vectors/coded-vector.js';
import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';
import { isDense, isIdentity, takeIntegers } from '../vectors/take.js';
import { KeyTable } from './key-table.js';

/** Gives small codes to the values of a column that has few, more cheaply than hashing them would. */
export interface ColumnCoder {
  /** More than any code. When it changes, so may the codes of values seen before. */
  readonly span: number;
  /** The code of the row at each position, or undefined if this column turns out not to suit. */
  encode(column: Vector, rows: Int32Array, count: number): Int32Array | undefined;
}

export const MAX_CODE_SPAN = 2 ** 20;

export function coderOf(type: DataType): ColumnCoder | undefined {
  const storageClass = storageClassOf(type);
  if (storageClass === 'float') return undefined;
  return storageClass === 'integer' ? new IntegerCoder() : new BytesCoder(type);
}

/** A code is an integer's distance from `base`, and zero stands for null. */
class IntegerCoder implements ColumnCoder {
  span = 0;
  private base = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;
  private codes = NO_INTEGERS;

  encode(column: Vector, rows: Int32Array, count: number): Int32Array | undefined {
    if (column.kind !== 'number') return undefined;
    this.codes = atLeast(this.codes, count);
    const { values, nulls } = column;
    const { codes, base, span } = this;
    for (let i = 0; i < count; i++) {
      const code = values[rows[i]] - base;
      if (nulls !== null && nulls[rows[i]] !== 0) codes[i] = 0;
      else if (code > 0 && code < span) codes[i] = code;
      else return this.widen(column.values, nulls, rows, count) ? this.encode(column, rows, count) : undefined;
    }
    this.span ||= 1;
    return codes;
  }

  /** The first window is tight, since spans multiply. Later ones at least double, so that there are few. */
  private widen(values: Float64Array, nulls: Uint8Array | null, rows: Int32Array, count: number): boolean {
    for (let i = 0; i < count; i++) {
      if (nulls !== null && nulls[rows[i]] !== 0) continue;
      this.min = Math.min(this.min, values[rows[i]]);
      this.max = Math.max(this.max, values[rows[i]]);
    }
    const needed = this.max - this.min + 2;
    this.span = Math.max(needed, 2 * this.span);
    this.base = this.min - 1 - Math.floor((this.span - needed) / 2);
    return this.span <= MAX_CODE_SPAN && Number.isSafeInteger(this.base);
  }
}

const MAX_VALUE_BYTES = 2 ** 20;
const RECENT_RANGE_BITS = 12;
const RANGE_ENTRY = 3;
/** A scan's first batches are short, and repeat less than later ones will. */
const TRIAL_ROWS = 4096;

/**
 * For bytes that are coded, or whose equal values share one range of memory, as they do out of a dictionary-coded
 * block. Only a dictionary's entries are hashed, or the first row of a batch to have each range.
 */
class BytesCoder implements ColumnCoder {
  span = 1;
  private readonly values: KeyTable;
  /** By a hash of the start: the start, the end, and one more than the range's place in `firstRows`. */
  private readonly recent = new Int32Array(RANGE_ENTRY << RECENT_RANGE_BITS);
  private firstRows = NO_INTEGERS;
  private codes = NO_INTEGERS;
  private dictionary: Dictionary | undefined;
  private codeOfEntry = NO_INTEGERS;
  private entriesAreCodes = false;
  private rowsSeen = 0;
  private rowsHashed = 0;

  constructor(type: DataType) {
    this.values = new KeyTable([type]);
  }

  encode(column: Vector, rows: Int32Array, count: number): Int32Array | undefined {
    this.codes = atLeast(this.codes, count);
    if (column instanceof CodedVector) this.translate(column, rows, count);
    else if (!this.encodeRanges(column as BytesVector, rows, count)) return undefined;
    if (this.span < this.values.size) this.span = Math.max(this.values.size, 2 * this.span);
    return this.values.sizeBytes > MAX_VALUE_BYTES ? undefined : this.codes;
  }

  private translate({ codes: entryOfRow, dictionary }: CodedVector, rows: Int32Array, count: number): void {
    if (dictionary !== this.dictionary) {
      const { entries, count: entryCount } = dictionary;
      this.dictionary = dictionary;
      this.codeOfEntry = this.values.add(denseBatch([entries], entryCount)).slice(0, entryCount);
      this.entriesAreCodes = isIdentity(this.codeOfEntry);
    }
    const { codes, codeOfEntry } = this;
    if (isDense(rows, count)) codes.set(entryOfRow.subarray(0, count));
    else takeIntegers(entryOfRow, rows, count, codes);
    if (!this.entriesAreCodes) takeIntegers(codeOfEntry, codes, count, codes);
  }

  /** False once the ranges have shown that they seldom repeat. */
  private encodeRanges(column: BytesVector, rows: Int32Array, count: number): boolean {
    const firstCount = this.listRanges(column, rows, count);
    this.rowsSeen += count;
    this.rowsHashed += firstCount;
    if (2 * this.rowsHashed > this.rowsSeen + TRIAL_ROWS) return false;
    const ids = this.values.add({ columns: [column], rows: this.firstRows, count: firstCount });
    const { codes } = this;
    takeIntegers(ids, codes, count, codes);
    return true;
  }

  /** Fills `firstRows`, and `codes` with places in it. Returns its length. */
  private listRanges({ starts, ends, nulls }: BytesVector, rows: Int32Array, count: number): number {
    this.firstRows = atLeast(this.firstRows, count);
    const { recent, codes, firstRows } = this;
    recent.fill(0);
    let firstCount = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const isNull = nulls !== null && nulls[row] !== 0;
      const start = isNull ? -1 : starts[row];
      const end = isNull ? -1 : ends[row];
      const at = RANGE_ENTRY * (Math.imul(start, 0x9e3779b1) >>> (32 - RECENT_RANGE_BITS));
      if (recent[at] !== start || recent[at + 1] !== end || recent[at + 2] === 0) {
        firstRows[firstCount++] = row;
        recent[at] = start;
        recent[at + 1] = end;
        recent[at + 2] = firstCount;
      }
      codes[i] = recent[at + 2] - 1;
    }
    return firstCount;
  }
}
