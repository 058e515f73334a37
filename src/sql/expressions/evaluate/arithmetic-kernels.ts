// Arithmetic on vectors of doubles, which serves floats, safe integers and scaled decimals alike.
// Each operator has a loop of its own, so that the compiler sees no call or switch inside it.

import { type NumberVector, numberVector, type Vector } from '../../../types/vector.js';
import { atLeast, extentOf, NO_NUMBERS, PresentRows } from './selection.js';

export type NumberLoop = (a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array) => void;

function add(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) out[rows[i]] = a[rows[i]] + b[rows[i]];
}

function subtract(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) out[rows[i]] = a[rows[i]] - b[rows[i]];
}

// Adding zero turns a negative zero, which no integer is, into zero.

function multiplyWhole(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) out[rows[i]] = a[rows[i]] * b[rows[i]] + 0;
}

function divideWhole(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) out[rows[i]] = Math.trunc(a[rows[i]] / b[rows[i]]) + 0;
}

/** On doubles `%` is a call into the C library, and this is exact for safe integers. */
function remainder(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    out[row] = a[row] - Math.trunc(a[row] / b[row]) * b[row];
  }
}

// An underflow is an error, so these two give NaN for it, which makes the kernel decline.

function multiplyFloats(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const product = a[row] * b[row];
    out[row] = product === 0 && a[row] !== 0 && b[row] !== 0 ? Number.NaN : product;
  }
}

function divideFloats(a: Float64Array, b: Float64Array, rows: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const quotient = a[row] / b[row];
    out[row] = quotient === 0 && a[row] !== 0 ? Number.NaN : quotient;
  }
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
    this.begin(a, b, rows, count);
    loop(a.values, b.values, this.present.rows, this.present.count, this.values);
    return this.end();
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
