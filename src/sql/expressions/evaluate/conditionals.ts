// CASE, COALESCE, AND and OR as vectors. Each argument is evaluated only for the rows that reach it.

import { storageClassOf } from '../../../types/data-type.js';
import { isNullAt, type NumberVector, numberVector, type WideVector } from '../../../types/vector.js';
import type { EvaluationContext } from '../context.js';
import type { Expression } from '../expression.js';
import { ResultVector } from './result-vector.js';
import { atLeast, extentOf, NO_FLAGS, NO_NUMBERS, NO_ROWS, selectByNull, subtractRows } from './selection.js';
import { compileFilter, compileVector, type VectorEvaluator } from './vector.js';

export function caseVector({ type, args }: Expression, context: EvaluationContext): VectorEvaluator {
  const branches = Array.from({ length: args.length >> 1 }, (_, i) => ({
    select: compileFilter(args[2 * i], context),
    evaluate: compileVector(args[2 * i + 1], context),
  }));
  const otherwise = compileVector(args[args.length - 1], context);
  const result = new ResultVector(storageClassOf(type));
  let taken = NO_ROWS;
  let rest = NO_ROWS;
  return (columns, rows, count) => {
    result.begin(extentOf(rows, count));
    taken = atLeast(taken, count);
    rest = atLeast(rest, count);
    let from = rows;
    let left = count;
    for (const { select, evaluate } of branches) {
      const takenCount = select(columns, from, left, taken);
      if (takenCount === 0) continue;
      result.copyRows(evaluate(columns, taken, takenCount), taken, takenCount);
      left = subtractRows(from, left, taken, takenCount, rest);
      from = rest;
    }
    if (left > 0) result.copyRows(otherwise(columns, from, left), from, left);
    return result.vector();
  };
}

export function coalesceVector({ type, args }: Expression, context: EvaluationContext): VectorEvaluator {
  const evaluators = args.map((arg) => compileVector(arg, context));
  const result = new ResultVector(storageClassOf(type));
  let taken = NO_ROWS;
  let rest = NO_ROWS;
  return (columns, rows, count) => {
    result.begin(extentOf(rows, count));
    taken = atLeast(taken, count);
    rest = atLeast(rest, count);
    let from = rows;
    let left = count;
    for (let i = 0; i < evaluators.length && left > 0; i++) {
      const vector = evaluators[i](columns, from, left);
      if (i === 0 && vector.nulls === null) return vector;
      result.copyRows(vector, taken, selectByNull(vector, false, from, left, taken));
      left = selectByNull(vector, true, from, left, rest);
      from = rest;
    }
    for (let i = 0; i < left; i++) result.set(from[i], null);
    return result.vector();
  };
}

export function connectiveVector({ kind, args }: Expression, context: EvaluationContext): VectorEvaluator {
  const evaluators = args.map((arg) => compileVector(arg, context));
  const deciding = kind === 'or';
  let values = NO_NUMBERS;
  let nulls = NO_FLAGS;
  let rest = NO_ROWS;
  return (columns, rows, count) => {
    values = atLeast(values, extentOf(rows, count)).fill(+!deciding);
    nulls = atLeast(nulls, extentOf(rows, count)).fill(0);
    rest = atLeast(rest, count);
    let from = rows;
    let left = count;
    let hasNulls = false;
    for (const evaluate of evaluators) {
      const operand = evaluate(columns, from, left) as NumberVector | WideVector;
      hasNulls ||= operand.nulls !== null;
      let undecided = 0;
      for (let i = 0; i < left; i++) {
        const row = from[i];
        if (isNullAt(operand, row)) {
          nulls[row] = 1;
        } else if (operand.values[row] > 0 === deciding) {
          values[row] = +deciding;
          nulls[row] = 0;
          continue;
        }
        rest[undecided++] = row;
      }
      from = rest;
      left = undecided;
    }
    return numberVector(values, hasNulls ? nulls : null);
  };
}
