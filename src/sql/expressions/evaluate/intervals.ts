// Comparisons of a column with fixed bounds. A lower and an upper bound are tested in one pass over the rows.

import { compareBytes, type Memory } from '../../../types/bytes.js';
import { isTextType, storageClassOf } from '../../../types/data-type.js';
import { toStored } from '../../../types/value.js';
import type { BytesVector, NumberVector, Vector } from '../../../types/vector.js';
import { fingerprint, isRowIndependent } from '../analysis.js';
import type { Comparison, Expression } from '../expression.js';
import { OUTCOMES, outcomesOf, satisfies } from './outcomes.js';
import type { Predicate, Request } from './predicates.js';
import { invariant } from './row-wise.js';
import { extentOf } from './selection.js';
import { copyFirst, STAGED_ROWS } from './staging.js';
import { bytesOf, leadingBits } from './text-search.js';
import { compileVector } from './vector.js';

interface Bound<T> {
  readonly value: T;
  /** The orders against `value` that pass. */
  readonly outcomes: number;
}

interface Interval {
  /** Narrows the staged rows, all below `extent`, and returns how many are left. */
  select(vector: Vector, extent: number, count: number): number;
}

const ANY_ORDER = 0b111;

// See staging.ts. The rows that pass replace those that were given.
const stagedRows = new Int32Array(STAGED_ROWS);
const stagedValues = new Float64Array(STAGED_ROWS);
const stagedStarts = new Int32Array(STAGED_ROWS);
const stagedEnds = new Int32Array(STAGED_ROWS);

/** Whether it orders an integer or a text column against a row-independent value. */
export function isBound({ operator, args: [{ kind, type }, value] }: Comparison): boolean {
  if (kind !== 'column' || operator === '=' || operator === '<>') return false;
  const isInteger = storageClassOf(type) === 'integer' && type.kind !== 'numeric';
  return (isInteger || isTextType(type) || type.kind === 'bytea') && isRowIndependent(value);
}

/** The two conditions, if they bound one column from both sides. The second is one that cannot fail. */
export function oppositeBounds(a: Expression, b: Expression | undefined): Comparison[] | undefined {
  if (a.kind !== 'compare' || b?.kind !== 'compare' || !isBound(a) || !isBound(b)) return undefined;
  const isOpposite = a.operator[0] !== b.operator[0] && fingerprint(a.args[0]) === fingerprint(b.args[0]);
  return isOpposite && b.args[1].args.length === 0 ? [a, b] : undefined;
}

/** For the rows where each of the conditions is `wanted`. They are bounds of one column, at most one on each side. */
export function compileInterval(conditions: readonly Comparison[], { wanted, present, context }: Request): Predicate {
  const evaluate = compileVector(conditions[0].args[0], context);
  const limits = conditions.map(({ args }) => args[1]);
  const current = invariant(limits, context, (values): Interval | undefined => {
    const bounds = conditions.map(({ operator }, i) => ({
      value: toStored(limits[i].type, values[i]),
      outcomes: outcomesOf(operator, wanted),
    }));
    if (bounds.some(({ value }) => value === null || typeof value === 'bigint')) return undefined;
    const [low, high] = [OUTCOMES['>'], OUTCOMES['<']].map((side) => bounds.find(({ outcomes }) => outcomes & side));
    return typeof bounds[0].value === 'number'
      ? new IntegerInterval(low as Bound<number> | undefined, high as Bound<number> | undefined)
      : new TextInterval(low as Bound<string> | undefined, high as Bound<string> | undefined);
  });
  return (columns, rows, count, out) => {
    const vector = evaluate(columns, rows, count);
    present.find(vector, vector, rows, count);
    const interval = current();
    const extent = extentOf(rows, count);
    if (interval === undefined || vector.kind === 'wide' || extent > STAGED_ROWS) return undefined;
    copyFirst(present.count, present.rows, stagedRows);
    const kept = interval.select(vector, extent, present.count);
    copyFirst(kept, stagedRows, out);
    return kept;
  };
}

class IntegerInterval implements Interval {
  /** The least and the greatest that pass. Read from an array, they are doubles to the compiler whatever their size. */
  private readonly ends = Float64Array.of(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);

  constructor(low: Bound<number> | undefined, high: Bound<number> | undefined) {
    if (low !== undefined) this.ends[0] = low.value + 1 - satisfies(low.outcomes, 0);
    if (high !== undefined) this.ends[1] = high.value - 1 + satisfies(high.outcomes, 0);
  }

  select({ values }: NumberVector, extent: number, count: number): number {
    copyFirst(extent, values, stagedValues);
    const min = this.ends[0];
    const max = this.ends[1];
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = stagedRows[i];
      const value = stagedValues[row];
      stagedRows[kept] = row;
      kept = (kept + (+(value >= min) & +(value <= max))) | 0;
    }
    return kept;
  }
}

/** A text's leading bits decide, unless they equal those of a bound. */
class TextInterval implements Interval {
  private readonly low: TextBound;
  private readonly high: TextBound;

  constructor(low: Bound<string | Uint8Array> | undefined, high: Bound<string | Uint8Array> | undefined) {
    this.low = new TextBound(low ?? { value: '', outcomes: ANY_ORDER });
    this.high = new TextBound(high ?? { value: new Uint8Array(4).fill(0xff), outcomes: ANY_ORDER });
  }

  select({ view, starts, ends }: BytesVector, extent: number, count: number): number {
    copyFirst(extent, starts, stagedStarts);
    copyFirst(extent, ends, stagedEnds);
    const { low, high } = this;
    const lowBits = low.bits | 0;
    const highBits = high.bits | 0;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = stagedRows[i];
      const start = stagedStarts[row];
      const end = stagedEnds[row];
      const bits = leadingBits(view, start, end) | 0;
      stagedRows[kept] = row;
      if (bits === lowBits || bits === highBits) kept += low.admits(view, start, end) & high.admits(view, start, end);
      else kept = (kept + (((lowBits - bits) & (bits - highBits)) >>> 31)) | 0;
    }
    return kept;
  }
}

class TextBound {
  readonly bits: number;
  private readonly text: Memory;
  private readonly outcomes: number;

  constructor({ value, outcomes }: Bound<string | Uint8Array>) {
    this.text = bytesOf(value);
    this.outcomes = outcomes;
    this.bits = leadingBits(this.text.view, 0, this.text.bytes.length);
  }

  /** 1 or 0. */
  admits(view: DataView, start: number, end: number): number {
    return satisfies(this.outcomes, compareBytes(view, start, end, this.text.view, 0, this.text.bytes.length));
  }
}
