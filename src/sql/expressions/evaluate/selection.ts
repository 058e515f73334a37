// Helpers for selections: ascending row numbers in the first `count` places of an Int32Array.

import type { Vector } from '../../../types/vector.js';

export const NO_ROWS: Int32Array = new Int32Array(0);
export const NO_FLAGS: Uint8Array = new Uint8Array(0);
export const NO_NUMBERS: Float64Array = new Float64Array(0);

/** The length that an array needs to have a place for each of the rows. */
export function extentOf(rows: Int32Array, count: number): number {
  return count === 0 ? 0 : rows[count - 1] + 1;
}

/** `array`, or a longer and empty one if it is too short. */
export function atLeast<T extends { readonly length: number }>(array: T, length: number): T {
  if (array.length >= length) return array;
  return new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
}

// These loops write every row and advance only past those they keep, so no branch depends on the data.

/** The rows whose flag is `wanted`, which is 0 or 1. */
export function selectFlagged(
  flags: Uint8Array,
  wanted: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    out[kept] = row;
    kept += +(flags[row] === wanted);
  }
  return kept;
}

export function selectByNull(
  { nulls }: Vector,
  isNull: boolean,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  if (nulls !== null) return selectFlagged(nulls, +isNull, rows, count, out);
  if (isNull) return 0;
  if (out !== rows) for (let i = 0; i < count; i++) out[i] = rows[i];
  return count;
}

/** The rows that are not among `removed`, which is a part of them. */
export function subtractRows(
  rows: Int32Array,
  count: number,
  removed: Int32Array,
  removedCount: number,
  out: Int32Array,
): number {
  let kept = 0;
  let i = 0;
  for (let next = 0; next < removedCount; i++) {
    const row = rows[i];
    const isRemoved = +(row === removed[next]);
    out[kept] = row;
    kept += 1 - isRemoved;
    next += isRemoved;
  }
  while (i < count) out[kept++] = rows[i++];
  return kept;
}

/** The rows in which no operand is null, and the nulls of a result that is null wherever one is. */
export class PresentRows {
  rows = NO_ROWS;
  count = 0;
  nulls: Uint8Array | null = null;
  private ownRows = NO_ROWS;
  private ownNulls = NO_FLAGS;

  /** For one operand, pass it twice. */
  find(a: Vector, b: Vector, rows: Int32Array, count: number): void {
    this.nulls =
      a.nulls === null || b.nulls === null || a === b
        ? (a.nulls ?? b.nulls)
        : this.either(a.nulls, b.nulls, rows, count);
    if (this.nulls === null) {
      this.rows = rows;
      this.count = count;
    } else {
      this.ownRows = atLeast(this.ownRows, count);
      this.rows = this.ownRows;
      this.count = selectFlagged(this.nulls, 0, rows, count, this.ownRows);
    }
  }

  private either(a: Uint8Array, b: Uint8Array, rows: Int32Array, count: number): Uint8Array {
    const nulls = atLeast(this.ownNulls, extentOf(rows, count));
    for (let i = 0; i < count; i++) nulls[rows[i]] = a[rows[i]] | b[rows[i]];
    this.ownNulls = nulls;
    return nulls;
  }
}
