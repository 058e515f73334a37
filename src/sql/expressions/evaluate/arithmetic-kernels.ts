// Arithmetic on vectors of doubles, which serves floats, safe integers and scaled decimals alike.

import { copyFirst, fitsStage, kernels, stage, stageSelected } from '../../../types/stage.js';
import { type NumberVector, numberVector, type Vector } from '../../../types/vector.js';
import { atLeast, extentOf, NO_NUMBERS, PresentRows } from './selection.js';

/** Replaces the first `count` of `stage.numbers` with the results for them and `stage.others`. */
export type NumberLoop = (count: number) => void;

const { add, subtract, multiplyWhole, divideWhole, remainder, multiplyFloats, divideFloats } = kernels;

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
    if (!fitsStage(rows, count)) return undefined;
    this.begin(a, b, rows, count);
    const { present } = this;
    if (present.count === 0) return numberVector(this.values, present.nulls);
    stageSelected(a.values, present.rows, present.count);
    stageSelected(b.values, present.rows, present.count, stage.others);
    loop(present.count);
    if (!kernels.areWithin(present.count, this.limit)) return undefined;
    const extent = extentOf(present.rows, present.count);
    if (present.count < extent) kernels.spreadSelected(present.count, extent);
    copyFirst(extent, present.count < extent ? stage.others : stage.numbers, this.values);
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
