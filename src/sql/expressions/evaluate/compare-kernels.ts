// Comparisons of two vectors with no nulls among the rows. `outcomes` is as in outcomes.ts, which lets one loop
// serve all six operators. Each writes every row and advances only past those it keeps, so as not to branch.

import { compareBytes } from '../../../types/bytes.js';
import { compareFloats } from '../../../types/numbers/float.js';
import type { BytesVector, NumberVector, Vector, WideVector } from '../../../types/vector.js';
import { OUTCOMES, satisfies } from './outcomes.js';
import { leadingBits } from './text-search.js';

export function selectCompared(
  a: Vector,
  b: Vector,
  outcomes: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  if (a.kind === 'bytes' || b.kind === 'bytes') {
    const isEquality = outcomes === OUTCOMES['='] || outcomes === OUTCOMES['<>'];
    return (isEquality ? selectEqualBytes : selectOrderedBytes)(
      a as BytesVector,
      b as BytesVector,
      outcomes,
      rows,
      count,
      out,
    );
  }
  if (a.kind === 'number' && b.kind === 'number') return selectNumbers(a.values, b.values, outcomes, rows, count, out);
  return selectWide(a, b, outcomes, rows, count, out);
}

function selectNumbers(
  a: Float64Array,
  b: Float64Array,
  outcomes: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const x = a[row];
    const y = b[row];
    out[kept] = row;
    if (Number.isNaN(x - y)) kept += satisfies(outcomes, compareFloats(x, y));
    else kept += (outcomes >> (+(x >= y) + +(x > y))) & 1;
  }
  return kept;
}

function selectWide(
  a: NumberVector | WideVector,
  b: NumberVector | WideVector,
  outcomes: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const x = a.values[row];
    const y = b.values[row];
    out[kept] = row;
    kept += (outcomes >> (+(x >= y) + +(x > y))) & 1;
  }
  return kept;
}

/** Most unequal values differ in length or in their first word. */
function selectEqualBytes(
  a: BytesVector,
  b: BytesVector,
  outcomes: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  const { view, starts, ends } = a;
  const { view: otherView, starts: otherStarts, ends: otherEnds } = b;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const start = starts[row];
    const otherStart = otherStarts[row];
    const length = ends[row] - start;
    const isEqual =
      length === otherEnds[row] - otherStart &&
      (length < 4 || view.getInt32(start, true) === otherView.getInt32(otherStart, true)) &&
      compareBytes(view, start, start + length, otherView, otherStart, otherStart + length) === 0;
    out[kept] = row;
    kept += (outcomes >> +isEqual) & 1;
  }
  return kept;
}

/** The first word usually decides, and it does so here with no branch on which is larger. */
function selectOrderedBytes(
  a: BytesVector,
  b: BytesVector,
  outcomes: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  const { view, starts, ends } = a;
  const { view: otherView, starts: otherStarts, ends: otherEnds } = b;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const start = starts[row];
    const otherStart = otherStarts[row];
    const order =
      leadingBits(view, start, ends[row]) - leadingBits(otherView, otherStart, otherEnds[row]) ||
      compareBytes(view, start, ends[row], otherView, otherStart, otherEnds[row]);
    out[kept] = row;
    kept += satisfies(outcomes, order);
  }
  return kept;
}
