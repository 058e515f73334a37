// Kernels for the calls and casts that scans of many rows use most.

import { type DataType, isFloatType, isIntegerType, isTextType, storageClassOf } from '../../../types/data-type.js';
import { MICROS_PER_DAY } from '../../../types/datetime/calendar.js';
import { EXACT_POWERS_OF_TEN } from '../../../types/digits-input.js';
import { writeScaledInteger } from '../../../types/digits-output.js';
import type { EvaluationContext } from '../context.js';
import { type Call, type Cast, constant, type Expression } from '../expression.js';
import { allWithin, FLOAT_LOOPS, NumberOperation, WHOLE_LOOPS } from './arithmetic-kernels.js';
import { ResultVector } from './result-vector.js';
import type { Kernel } from './row-wise.js';
import { compileScaled, computedScaled, type ScaledKernel } from './scaled.js';
import { textKernel } from './text-kernels.js';
import { compileVector } from './vector.js';

export function valueKernel(expression: Call | Cast, context: EvaluationContext): Kernel | undefined {
  const scaled = computedScaled(expression, context);
  if (scaled !== undefined) return printed(scaled);
  if (expression.kind === 'cast') return cast(expression, context);
  const isOfText = expression.args.length > 0 && isTextType(expression.args[0].type);
  return isOfText ? textKernel(expression, context) : arithmetic(expression, context);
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
  if (loop === undefined || (args.length !== 2 && !isWhole)) return undefined;
  // A sign is an operation on zero.
  const operands = args.length === 1 ? [constant(type, 0), ...args] : args;
  const [left, right] = operands.map((arg) => compileVector(arg, context));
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
    return result.written(vector, vector, rows, count, (out, row) =>
      writeScaledInteger(out, vector.values[row], scale),
    );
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
