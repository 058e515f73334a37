// Comparisons of a column with fixed bounds. A lower and an upper bound are tested in one pass over the rows.

import { isTextType, storageClassOf } from '../../../types/data-type.js';
import type { Decimal } from '../../../types/decimal.js';
import { fitsStage, type NumberRange, selectBetween } from '../../../types/stage.js';
import { toStored, type Value } from '../../../types/value.js';
import type { BytesVector, NumberVector } from '../../../types/vector.js';
import { fingerprint, isRowIndependent } from '../analysis.js';
import type { Comparison, Expression } from '../expression.js';
import { onCodes } from './coded-predicate.js';
import { decimalRange, floatRange, integerRange } from './number-ranges.js';
import { type Bound, OUTCOMES, outcomesOf } from './outcomes.js';
import type { Predicate, Request } from './predicates.js';
import { invariant } from './row-wise.js';
import { compileScaled } from './scaled.js';
import { TextInterval } from './text-interval.js';
import { compileVector } from './vector.js';

/** Whether it orders a column of numbers or text against a row-independent value. */
function isBound(condition: Comparison): boolean {
  return condition.operator !== '=' && condition.operator !== '<>' && comparesColumn(condition);
}

/** Whether the rows for which it is `wanted` have values in one interval. */
export function isInterval(condition: Comparison, wanted: boolean): boolean {
  return outcomesOf(condition.operator, wanted) !== OUTCOMES['<>'] && comparesColumn(condition);
}

function comparesColumn({ args: [{ kind, type }, value] }: Comparison): boolean {
  const isOrdered = storageClassOf(type) !== 'bytes' || isTextType(type) || ['bytea', 'numeric'].includes(type.kind);
  return kind === 'column' && isOrdered && isRowIndependent(value);
}

/** The two conditions, if they bound one column from both sides. The second is one that cannot fail. */
export function oppositeBounds(a: Expression, b: Expression | undefined): Comparison[] | undefined {
  if (a.kind !== 'compare' || b?.kind !== 'compare' || !isBound(a) || !isBound(b)) return undefined;
  const isOpposite = a.operator[0] !== b.operator[0] && fingerprint(a.args[0]) === fingerprint(b.args[0]);
  return isOpposite && b.args[1].args.length === 0 ? [a, b] : undefined;
}

/** For the rows where each of the conditions is `wanted`. They are bounds of one column, at most one on each side. */
export function compileInterval(conditions: readonly Comparison[], request: Request): Predicate {
  const [column] = conditions[0].args;
  if (column.type.kind === 'numeric') return decimalInterval(conditions, request);
  if (storageClassOf(column.type) !== 'bytes') return numberInterval(conditions, request);
  return onCodes(column, request, textInterval(conditions, request));
}

/** What `derive` makes of the bounds as they are now. Undefined while one is null, or too large for a double. */
function fromBounds<T>(
  conditions: readonly Comparison[],
  { wanted, context }: Request,
  derive: (bounds: readonly Bound<unknown>[]) => T,
): () => T | undefined {
  const limits = conditions.map(({ args }) => args[1]);
  const formOf = ({ type }: Expression, value: Value): unknown =>
    type.kind === 'numeric' ? value : toStored(type, value);
  return invariant(limits, context, (values) => {
    const bounds = conditions.map(({ operator }, i) => ({
      value: formOf(limits[i], values[i]),
      outcomes: outcomesOf(operator, wanted),
    }));
    return bounds.some(({ value }) => value === null || typeof value === 'bigint') ? undefined : derive(bounds);
  });
}

function numberInterval(conditions: readonly Comparison[], request: Request): Predicate {
  const [column] = conditions[0].args;
  const evaluate = compileVector(column, request.context);
  const rangeOf = storageClassOf(column.type) === 'float' ? floatRange : integerRange;
  const current = fromBounds(conditions, request, (bounds) => rangeOf(bounds as Bound<number>[]));
  return (columns, rows, count, out) => {
    const vector = evaluate(columns, rows, count);
    return vector.kind === 'number' ? selectWithin(vector, current(), request, rows, count, out) : undefined;
  };
}

function decimalInterval(conditions: readonly Comparison[], request: Request): Predicate {
  const kernel = compileScaled(conditions[0].args[0], request.context);
  const current = fromBounds(conditions, request, (bounds) => {
    // Batches seldom differ in scale, so the last is kept.
    let last: { scale: number; range: NumberRange } | undefined;
    return (scale: number): NumberRange => {
      if (last?.scale !== scale) last = { scale, range: decimalRange(bounds as Bound<Decimal>[], scale) };
      return last.range;
    };
  });
  return (columns, rows, count, out) => {
    const scaled = kernel(columns, rows, count);
    return scaled && selectWithin(scaled.vector, current()?.(scaled.scale), request, rows, count, out);
  };
}

function selectWithin(
  vector: NumberVector,
  range: NumberRange | undefined,
  { present }: Request,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number | undefined {
  if (range === undefined || !fitsStage(rows, count)) return undefined;
  present.find(vector, vector, rows, count);
  return present.count === 0 ? 0 : selectBetween(vector.values, range, present.rows, present.count, out);
}

function textInterval(conditions: readonly Comparison[], request: Request): Predicate {
  const { present, context } = request;
  const evaluate = compileVector(conditions[0].args[0], context);
  const current = fromBounds(conditions, request, (bounds) => new TextInterval(bounds as Bound<string | Uint8Array>[]));
  return (columns, rows, count, out) => {
    if (!fitsStage(rows, count)) return undefined;
    const texts = evaluate(columns, rows, count) as BytesVector;
    present.find(texts, texts, rows, count);
    return current()?.select(texts, present.rows, present.count, out);
  };
}
