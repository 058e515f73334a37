import type { CodedVector, Dictionary } from '../../../types/coded-vector.js';
import { type DataType, storageClassOf } from '../../../types/data-type.js';
import { copyFirst, kernels, stage, stageSelected } from '../../../types/stage.js';
import { isDense, isIdentity, takeIntegers } from '../../../types/take.js';
import type { Vector } from '../../../types/vector.js';
import { denseBatch } from '../batch.js';
import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';
import { KeyTable } from './key-table.js';

/** Gives small codes to the values of a column that has few, more cheaply than hashing them would. */
export interface ColumnCoder {
  /** More than any code. When it changes, so may the codes of values seen before. */
  readonly span: number;
  /** The code of the row at each position, or undefined if this column turns out not to suit. Bytes must be coded. */
  encode(column: Vector, rows: Int32Array, count: number): Int32Array | undefined;
}

export const MAX_CODE_SPAN = 2 ** 20;

export function coderOf(type: DataType): ColumnCoder | undefined {
  const storageClass = storageClassOf(type);
  if (storageClass === 'float') return undefined;
  return storageClass === 'integer' ? new IntegerCoder() : new BytesCoder(type);
}

/** A code is an integer's distance from `base`, and the last stands for null. */
class IntegerCoder implements ColumnCoder {
  span = 1;
  private base = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;
  private codes = NO_INTEGERS;

  encode(column: Vector, rows: Int32Array, count: number): Int32Array | undefined {
    if (column.kind !== 'number') return undefined;
    this.codes = atLeast(this.codes, count);
    const { values, nulls } = column;
    const { codes, base, span } = this;
    if (nulls === null && span > 1) {
      stageSelected(values, rows, count);
      if (kernels.distancesFrom(count, base, span - 1)) {
        copyFirst(count, stage.codes, codes);
        return codes;
      }
    }
    for (let i = 0; i < count; i++) {
      const code = values[rows[i]] - base;
      if (nulls !== null && nulls[rows[i]] !== 0) codes[i] = span - 1;
      else if (code >= 0 && code < span - 1) codes[i] = code;
      else return this.widen(column.values, nulls, rows, count) ? this.encode(column, rows, count) : undefined;
    }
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
    this.base = this.min - Math.floor((this.span - needed) / 2);
    return this.span <= MAX_CODE_SPAN && Number.isSafeInteger(this.base);
  }
}

const MAX_VALUE_BYTES = 2 ** 20;

/** Hashes only a dictionary's entries. */
class BytesCoder implements ColumnCoder {
  span = 1;
  private readonly values: KeyTable;
  private codes = NO_INTEGERS;
  private dictionary: Dictionary | undefined;
  private codeOfEntry = NO_INTEGERS;
  private entriesAreCodes = false;

  constructor(type: DataType) {
    this.values = new KeyTable([type]);
  }

  encode(column: Vector, rows: Int32Array, count: number): Int32Array | undefined {
    this.codes = atLeast(this.codes, count);
    this.translate(column as CodedVector, rows, count);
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
}
