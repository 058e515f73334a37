// Kernels for the calls and casts that scans of many rows use most.

import type { ByteWriter } from '../../../types/byte-writer.js';
import { type DataType, isFloatType, isIntegerType, isTextType, storageClassOf } from '../../../types/data-type.js';
import { MICROS_PER_DAY } from '../../../types/datetime/calendar.js';
import { EXACT_POWERS_OF_TEN } from '../../../types/digits-input.js';
import { writeScaledInteger } from '../../../types/digits-output.js';
import { countValidCharacters, sequenceLength } from '../../../types/utf8.js';
import { type BytesVector, bytesVector, isNullAt } from '../../../types/vector.js';
import type { EvaluationContext } from '../context.js';
import type { Call, Cast, Expression } from '../expression.js';
import { sliceBounds } from '../functions/strings.js';
import { allWithin, FLOAT_LOOPS, NumberOperation, WHOLE_LOOPS } from './arithmetic-kernels.js';
import { ResultVector } from './result-vector.js';
import type { Kernel } from './row-wise.js';
import { compileScaled, computedScaled, type ScaledKernel } from './scaled.js';
import { atLeast, extentOf, NO_ROWS } from './selection.js';
import { compileVector } from './vector.js';

export function valueKernel(expression: Call | Cast, context: EvaluationContext): Kernel | undefined {
  const scaled = computedScaled(expression, context);
  if (scaled !== undefined) return printed(scaled);
  if (expression.kind === 'cast') return cast(expression, context);
  const isOfText = expression.args.length > 0 && isTextType(expression.args[0].type);
  return isOfText ? textFunction(expression, context) : arithmetic(expression, context);
}

/** Stored values up to this size fit an integer type, or a numeric that is stored as integers. */
function limitOf(type: DataType): number {
  if (type.kind === 'smallint' || type.kind === 'integer') return 2 ** (type.kind === 'smallint' ? 15 : 31) - 1;
  const digits = type.kind === 'bigint' ? type.digits : type.kind === 'numeric' ? type.precision : undefined;
  return digits !== undefined && digits < 16 ? EXACT_POWERS_OF_TEN[digits] - 1 : Number.MAX_SAFE_INTEGER;
}

function arithmetic({ name, type, args }: Call, context: EvaluationContext): Kernel | undefined {
  const isWhole = isIntegerType(type) && args.every((arg) => isIntegerType(arg.type));
  const loop = isWhole ? WHOLE_LOOPS.get(name) : type.kind === 'double' ? FLOAT_LOOPS.get(name) : undefined;
  if (loop === undefined || args.length !== 2) return undefined;
  const [left, right] = args.map((arg) => compileVector(arg, context));
  const operation = new NumberOperation(isWhole ? limitOf(type) : Number.MAX_VALUE);
  return (columns, rows, count) => {
    const a = left(columns, rows, count);
    const b = right(columns, rows, count);
    return a.kind === 'number' && b.kind === 'number' ? operation.apply(loop, a, b, rows, count) : undefined;
  };
}

/** The stored form of a numeric with no declared precision, or an integer's text. */
function printed(kernel: ScaledKernel): Kernel {
  const result = new ResultVector('bytes');
  return (columns, rows, count) => {
    const scaled = kernel(columns, rows, count);
    if (scaled === undefined) return undefined;
    const { vector, scale } = scaled;
    const write = (out: ByteWriter, row: number): void => writeScaledInteger(out, vector.values[row], scale);
    result.begin(extentOf(rows, count));
    for (let i = 0; i < count; i++) {
      if (isNullAt(vector, rows[i])) result.set(rows[i], null);
      else result.setWritten(rows[i], write);
    }
    return result.vector();
  };
}

function cast({ type, args: [operand] }: Cast, context: EvaluationContext): Kernel | undefined {
  const from = operand.type;
  const isAnyText = type.kind === 'text' || (type.kind === 'varchar' && type.maxLength === undefined);
  if ((isAnyText && isTextType(from)) || (type.kind === 'double' && isFloatType(from)))
    return compileVector(operand, context);
  if (from.kind === 'date' && type.kind === 'timestamp') return dateToTimestamp(operand, context);
  if (!isIntegerType(from) && from.kind !== 'numeric') return undefined;
  if (isAnyText) return printed(compileScaled(operand, context));
  if (type.kind === 'double') return exactToDouble(compileScaled(operand, context));
  const isStoredWhole = isIntegerType(type) || (type.kind === 'numeric' && storageClassOf(type) === 'integer');
  return isStoredWhole ? exactToExact(compileScaled(operand, context), type) : undefined;
}

function dateToTimestamp(operand: Expression, context: EvaluationContext): Kernel {
  const evaluate = compileVector(operand, context);
  const operation = new NumberOperation(Number.MAX_SAFE_INTEGER);
  return (columns, rows, count) => {
    const dates = evaluate(columns, rows, count);
    return dates.kind === 'number' ? operation.rescale(dates, MICROS_PER_DAY, 1, rows, count) : undefined;
  };
}

/** The quotient of two exact doubles is the nearest double to the decimal. */
function exactToDouble(kernel: ScaledKernel): Kernel {
  const operation = new NumberOperation(Number.MAX_VALUE);
  return (columns, rows, count) => {
    const scaled = kernel(columns, rows, count);
    if (scaled === undefined || scaled.scale >= EXACT_POWERS_OF_TEN.length) return undefined;
    return scaled.scale === 0
      ? scaled.vector
      : operation.rescale(scaled.vector, 1, EXACT_POWERS_OF_TEN[scaled.scale], rows, count);
  };
}

/** It declines what would have to be rounded. */
function exactToExact(kernel: ScaledKernel, type: DataType): Kernel {
  const limit = limitOf(type);
  const scale = type.kind === 'numeric' ? (type.scale ?? 0) : 0;
  const operation = new NumberOperation(limit);
  return (columns, rows, count) => {
    const scaled = kernel(columns, rows, count);
    if (scaled === undefined || scaled.scale > scale || scale >= EXACT_POWERS_OF_TEN.length) return undefined;
    const { vector } = scaled;
    if (scaled.scale === scale && (limit === Number.MAX_SAFE_INTEGER || allWithin(vector.values, limit, rows, count))) {
      return vector;
    }
    return operation.rescale(vector, EXACT_POWERS_OF_TEN[scale - scaled.scale], 1, rows, count);
  };
}

function textFunction({ name, args: [text, ...rest] }: Call, context: EvaluationContext): Kernel | undefined {
  if (name === 'length' || name === 'char_length') return characterCounts(text, context);
  const numbers = rest.map((arg) => (arg.kind === 'constant' && typeof arg.stored === 'number' ? arg.stored : -1));
  if (numbers.some((number) => number < 0)) return undefined;
  if (name === 'left') return slices(text, 0, numbers[0], context);
  if (name !== 'substring' && name !== 'substr') return undefined;
  return slices(text, ...sliceBounds(numbers[0], numbers[1] ?? Infinity), context);
}

function characterCounts(text: Expression, context: EvaluationContext): Kernel {
  const evaluate = compileVector(text, context);
  const operation = new NumberOperation(Number.MAX_SAFE_INTEGER);
  return (columns, rows, count) => {
    const texts = evaluate(columns, rows, count) as BytesVector;
    return operation.map(
      (row) => countValidCharacters(texts.bytes, texts.starts[row], texts.ends[row]),
      texts,
      rows,
      count,
    );
  };
}

function skipCharacterBytes(bytes: Uint8Array, start: number, end: number, count: number): number {
  if (count >= end - start) return end;
  let at = start;
  for (let left = count; left > 0 && at < end; left--) at += sequenceLength(bytes[at]);
  return Math.min(at, end);
}

/** Parts of texts are new ranges over the same bytes. */
function slices(text: Expression, skip: number, take: number, context: EvaluationContext): Kernel {
  const evaluate = compileVector(text, context);
  let starts = NO_ROWS;
  let ends = NO_ROWS;
  return (columns, rows, count) => {
    const texts = evaluate(columns, rows, count) as BytesVector;
    // Ranges left from the last batch might lie outside this one's bytes.
    starts = atLeast(starts, extentOf(rows, count)).fill(0);
    ends = atLeast(ends, extentOf(rows, count)).fill(0);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      starts[row] = skipCharacterBytes(texts.bytes, texts.starts[row], texts.ends[row], skip);
      ends[row] = skipCharacterBytes(texts.bytes, starts[row], texts.ends[row], take);
    }
    return bytesVector(texts, starts, ends, texts.nulls);
  };
}
