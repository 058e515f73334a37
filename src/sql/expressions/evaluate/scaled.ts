// Decimal arithmetic without `Decimal`: while a batch's values share a scale and are safe integers once
// scaled, sums, products and comparisons of them are those of the integers.

import { isIntegerType } from '../../../types/data-type.js';
import { isFiniteDate, MICROS_PER_DAY } from '../../../types/datetime/calendar.js';
import { timeUnitOf } from '../../../types/datetime/units.js';
import type { Decimal } from '../../../types/decimal.js';
import { decimalsIn, EXACT_POWERS_OF_TEN, readScaled } from '../../../types/digits-input.js';
import { decimalOf } from '../../../types/numbers/decimal-math.js';
import { type BytesVector, isNullAt, type NumberVector, numberVector } from '../../../types/vector.js';
import { isRowIndependent } from '../analysis.js';
import type { EvaluationContext } from '../context.js';
import { type Call, constant, type Expression } from '../expression.js';
import { DAY_FIELDS } from '../functions/datetime-fields.js';
import { type NumberLoop, NumberOperation, WHOLE_LOOPS } from './arithmetic-kernels.js';
import { invariant, type Kernel } from './row-wise.js';
import { atLeast, extentOf, NO_NUMBERS } from './selection.js';
import { compileVector } from './vector.js';

/** Each value is its number divided by 10^`scale`, and is printed with that many decimals. */
export interface Scaled {
  readonly vector: NumberVector;
  readonly scale: number;
  /** A constant can give itself at a larger scale with no pass over the rows. */
  readonly atScale?: (scale: number) => NumberVector | undefined;
}

export type ScaledKernel = Kernel<Scaled>;

function safeOperation(): NumberOperation {
  return new NumberOperation(Number.MAX_SAFE_INTEGER);
}

/** For an expression of an integer type or `numeric`. */
export function compileScaled(expression: Expression, context: EvaluationContext): ScaledKernel {
  if (expression.type.kind === 'numeric' && isRowIndependent(expression)) return scaledConstant(expression, context);
  return computedScaled(expression, context) ?? storedScaled(expression, context);
}

/** The kernel for a numeric that is best computed in this form, if it is one. */
export function computedScaled(expression: Expression, context: EvaluationContext): ScaledKernel | undefined {
  const { type, args } = expression;
  if (type.kind !== 'numeric' || type.precision !== undefined) return undefined;
  if (expression.kind === 'cast') {
    return isIntegerType(args[0].type) || args[0].type.kind === 'numeric' ? compileScaled(args[0], context) : undefined;
  }
  if (expression.kind !== 'call') return undefined;
  if (expression.name === 'extract') return dayField(expression, context);
  const loop = WHOLE_LOOPS.get(expression.name);
  if (loop === undefined || expression.name === '/') return undefined;
  // A sign is an operation on zero.
  const operands = args.length === 1 ? [constant(type, decimalOf(0)), ...args] : args;
  const [left, right] = operands.map((arg) => compileScaled(arg, context));
  return expression.name === '*' ? product(loop, left, right) : atOneScale(loop, alignedPair(left, right));
}

function scaledConstant(expression: Expression, context: EvaluationContext): ScaledKernel {
  const current = invariant([expression], context, ([value]) => value as Decimal | null);
  const [own, rescaled] = [repeater(), repeater()];
  return (_, rows, count) => {
    const value = count === 0 ? null : current();
    if (value === null) return undefined;
    const unscaled = Number(value.unscaled);
    const extent = extentOf(rows, count);
    const atScale = (scale: number): NumberVector | undefined =>
      rescaled(unscaled * EXACT_POWERS_OF_TEN[scale - value.scale], extent);
    const vector = own(unscaled, extent);
    return vector && { vector, scale: value.scale, atScale };
  };
}

/** Gives vectors of one safe integer, and fills its memory again only when it must. */
function repeater(): (value: number, extent: number) => NumberVector | undefined {
  let values = NO_NUMBERS;
  return (value, extent) => {
    if (!Number.isSafeInteger(value)) return undefined;
    if (values.length < extent || values[0] !== value) values = atLeast(values, extent).fill(value);
    return numberVector(values, null);
  };
}

function storedScaled(expression: Expression, context: EvaluationContext): ScaledKernel {
  const evaluate = compileVector(expression, context);
  const scale = expression.type.kind === 'numeric' ? (expression.type.scale ?? 0) : 0;
  const operation = safeOperation();
  return (columns, rows, count) => {
    const vector = evaluate(columns, rows, count);
    if (vector.kind === 'bytes') return readPrinted(vector, operation, rows, count);
    return vector.kind === 'number' ? { vector, scale } : undefined;
  };
}

function readPrinted(
  printed: BytesVector,
  operation: NumberOperation,
  rows: Int32Array,
  count: number,
): Scaled | undefined {
  const { bytes, starts, ends } = printed;
  let first = 0;
  while (first < count && isNullAt(printed, rows[first])) first++;
  const scale = first < count ? decimalsIn(bytes, starts[rows[first]], ends[rows[first]]) : 0;
  const read = (row: number): number => {
    const hasScale = scale === 0 || decimalsIn(bytes, starts[row], ends[row]) === scale;
    return hasScale ? readScaled(bytes, starts[row], ends[row], scale) : Number.NaN;
  };
  const vector = operation.map(read, printed, rows, count);
  return vector && { vector, scale };
}

/** `extract(year from ...)` and its like, by which reports group. */
function dayField({ args: [word, source] }: Call, context: EvaluationContext): ScaledKernel | undefined {
  const name = word.kind === 'constant' ? String(word.stored).toLowerCase() : '';
  const field = DAY_FIELDS.get(timeUnitOf(name) ?? name);
  const { kind } = source.type;
  const isLocal = kind === 'timestamp' || (kind === 'timestamptz' && context.timeZone === 'UTC');
  if (field === undefined || (kind !== 'date' && !isLocal)) return undefined;
  const evaluate = compileVector(source, context);
  const unitsPerDay = kind === 'date' ? 1 : MICROS_PER_DAY;
  const operation = safeOperation();
  return (columns, rows, count) => {
    const times = evaluate(columns, rows, count);
    if (times.kind !== 'number') return undefined;
    const read = (row: number): number => {
      const days = Math.floor(times.values[row] / unitsPerDay);
      return isFiniteDate(days) ? field(days) : Number.NaN;
    };
    const vector = operation.map(read, times, rows, count);
    return vector && { vector, scale: 0 };
  };
}

function product(loop: NumberLoop, left: ScaledKernel, right: ScaledKernel): ScaledKernel {
  const operation = safeOperation();
  return (columns, rows, count) => {
    const a = left(columns, rows, count);
    const b = a && right(columns, rows, count);
    if (a === undefined || b === undefined || a.scale + b.scale >= EXACT_POWERS_OF_TEN.length) return undefined;
    const vector = operation.apply(loop, a.vector, b.vector, rows, count);
    return vector && { vector, scale: a.scale + b.scale };
  };
}

interface ScaledPair {
  readonly a: NumberVector;
  readonly b: NumberVector;
  readonly scale: number;
}

/** Two operands, brought to the larger of their scales. */
export function alignedPair(left: ScaledKernel, right: ScaledKernel): Kernel<ScaledPair> {
  const operation = safeOperation();
  return (columns, rows, count) => {
    const x = left(columns, rows, count);
    const y = x && right(columns, rows, count);
    if (x === undefined || y === undefined) return undefined;
    const scale = Math.max(x.scale, y.scale);
    if (scale >= EXACT_POWERS_OF_TEN.length) return undefined;
    const [a, b] = [x, y].map((operand) => {
      if (operand.scale === scale) return operand.vector;
      return (
        operand.atScale?.(scale) ??
        operation.rescale(operand.vector, EXACT_POWERS_OF_TEN[scale - operand.scale], 1, rows, count)
      );
    });
    return a && b && { a, b, scale };
  };
}

function atOneScale(loop: NumberLoop, operands: Kernel<ScaledPair>): ScaledKernel {
  const operation = safeOperation();
  return (columns, rows, count) => {
    const pair = operands(columns, rows, count);
    const vector = pair && operation.apply(loop, pair.a, pair.b, rows, count);
    return pair && vector && { vector, scale: pair.scale };
  };
}
