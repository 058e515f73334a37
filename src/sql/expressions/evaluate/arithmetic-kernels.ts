// Arithmetic on vectors of doubles, which serves floats, safe integers and scaled decimals alike.
// Each operator has a loop of its own, so that the compiler sees no call or switch inside it.

import { type NumberVector, numberVector, type Vector } from '../../../types/vector.js';
import { atLeast, extentOf, NO_NUMBERS, PresentRows } from './selection.js';
import { copyFirst, STAGED_ROWS } from './staging.js';

/** Computes `results` for the first `count` staged rows. */
export type NumberLoop = (count: number) => void;

// See staging.ts.
const left = new Float64Array(STAGED_ROWS);
const right = new Float64Array(STAGED_ROWS);
const results = new Float64Array(STAGED_ROWS);
const stagedRows = new Int32Array(STAGED_ROWS);

function add(count: number): void {
  for (let i = 0; i < count; i++) results[stagedRows[i]] = left[stagedRows[i]] + right[stagedRows[i]];
}

function subtract(count: number): void {
  for (let i = 0; i < count; i++) results[stagedRows[i]] = left[stagedRows[i]] - right[stagedRows[i]];
}

// Adding zero turns a negative zero, which no integer is, into zero.

function multiplyWhole(count: number): void {
  for (let i = 0; i < count; i++) results[stagedRows[i]] = left[stagedRows[i]] * right[stagedRows[i]] + 0;
}

function divideWhole(count: number): void {
  for (let i = 0; i < count; i++) results[stagedRows[i]] = Math.trunc(left[stagedRows[i]] / right[stagedRows[i]]) + 0;
}

/** On doubles `%` is a call into the C library, and this is exact for safe integers. */
function remainder(count: number): void {
  for (let i = 0; i < count; i++) {
    const row = stagedRows[i];
    results[row] = left[row] - Math.trunc(left[row] / right[row]) * right[row];
  }
}

// An underflow is an error, so these two give NaN for it, which makes the kernel decline.

function multiplyFloats(count: number): void {
  for (let i = 0; i < count; i++) {
    const row = stagedRows[i];
    const product = left[row] * right[row];
    results[row] = product === 0 && left[row] !== 0 && right[row] !== 0 ? Number.NaN : product;
  }
}

function divideFloats(count: number): void {
  for (let i = 0; i < count; i++) {
    const row = stagedRows[i];
    const quotient = left[row] / right[row];
    results[row] = quotient === 0 && left[row] !== 0 ? Number.NaN : quotient;
  }
}

/** As `allWithin`. */
function resultsAreWithin(limit: number, count: number): boolean {
  for (let i = 0; i < count; i++) if (!(Math.abs(results[stagedRows[i]]) <= limit)) return false;
  return true;
}

type Loops = ReadonlyMap<string, NumberLoop>;

export const WHOLE_LOOPS: Loops = new Map(
  Object.entries({ '+': add, '-': subtract, '*': multiplyWhole, '/': divideWhole, '%': remainder, mod: remainder }),
);
export const FLOAT_LOOPS: Loops = new Map(
  Object.entries({ '+': add, '-': subtract, '*': multiplyFloats, '/': divideFloats }),
);

/** False also for NaN. */
export function allWithin(values: Float64Array, limit: number, rows: Int32Array, count: number): boolean {
  for (let i = 0; i < count; i++) if (!(Math.abs(values[rows[i]]) <= limit)) return false;
  return true;
}

/** Runs loops over the rows that have no null, into memory of its own. It declines a result beyond `limit`. */
export class NumberOperation {
  private readonly present = new PresentRows();
  private values = NO_NUMBERS;

  constructor(private readonly limit: number) {}

  apply(loop: NumberLoop, a: NumberVector, b: NumberVector, rows: Int32Array, count: number): NumberVector | undefined {
    const extent = extentOf(rows, count);
    if (extent > STAGED_ROWS) return undefined;
    this.begin(a, b, rows, count);
    const { present } = this;
    copyFirst(extent, a.values, left);
    copyFirst(extent, b.values, right);
    copyFirst(present.count, present.rows, stagedRows);
    // A null row's value must be safe to read, and another operation may have left anything there.
    if (present.count < extent) results.fill(0, 0, extent);
    loop(present.count);
    if (!resultsAreWithin(this.limit, present.count)) return undefined;
    copyFirst(extent, results, this.values);
    return numberVector(this.values, present.nulls);
  }

  /** Each value times `factor`, and then divided by `divisor`. */
  rescale(a: NumberVector, factor: number, divisor: number, rows: Int32Array, count: number): NumberVector | undefined {
    this.begin(a, a, rows, count);
    const { values, present } = this;
    for (let i = 0; i < present.count; i++)
      values[present.rows[i]] = (a.values[present.rows[i]] * factor) / divisor + 0;
    return this.end();
  }

  map(valueAt: (row: number) => number, source: Vector, rows: Int32Array, count: number): NumberVector | undefined {
    this.begin(source, source, rows, count);
    const { values, present } = this;
    for (let i = 0; i < present.count; i++) {
      const value = valueAt(present.rows[i]);
      values[present.rows[i]] = value;
      // The batch will be declined, so the rest need not be read.
      if (Number.isNaN(value)) break;
    }
    return this.end();
  }

  private begin(a: Vector, b: Vector, rows: Int32Array, count: number): void {
    this.values = atLeast(this.values, extentOf(rows, count));
    this.present.find(a, b, rows, count);
  }

  private end(): NumberVector | undefined {
    const { rows, count, nulls } = this.present;
    if (allWithin(this.values, this.limit, rows, count)) return numberVector(this.values, nulls);
    // In a later batch these places may belong to null rows, whose values must still be safe to read.
    this.values.fill(0);
    return undefined;
  }
}
