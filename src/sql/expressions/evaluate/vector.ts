// Evaluation of a batch. An expression uses a kernel where it has one, and otherwise goes row by row.

import { isNullAt, numberVector, type Vector } from '../../../types/vector.js';
import { isRowIndependent } from '../analysis.js';
import type { EvaluationContext } from '../context.js';
import type { Expression } from '../expression.js';
import { NumberOperation } from './arithmetic-kernels.js';
import { caseVector, coalesceVector, connectiveVector } from './conditionals.js';
import { compileSelector } from './filter.js';
import { compilePredicate } from './predicates.js';
import { broadcast, type Kernel, polled, rowWise } from './row-wise.js';
import { atLeast, extentOf, NO_NUMBERS, NO_ROWS, PresentRows } from './selection.js';
import { valueKernel } from './value-kernels.js';

/**
 * Evaluates the rows `rows[0]` to `rows[count - 1]`, which ascend. The result for row `r` is at position `r`, and
 * other positions are meaningless. It is valid until the next call, and may be one of `columns` or share its memory.
 */
export type VectorEvaluator = (columns: readonly Vector[], rows: Int32Array, count: number) => Vector;

/** Writes the rows for which a condition is true to `out`, which may be `rows`, and returns their number. */
export type VectorFilter = (columns: readonly Vector[], rows: Int32Array, count: number, out: Int32Array) => number;

export function compileFilter(condition: Expression, context: EvaluationContext): VectorFilter {
  return compileSelector(condition, true, context);
}

export function compileVector(expression: Expression, context: EvaluationContext): VectorEvaluator {
  if (expression.kind === 'column') {
    const { index } = expression;
    return (columns) => columns[index];
  }
  if (isRowIndependent(expression)) return broadcast(expression, context);
  const kernel = kernelOf(expression, context);
  const general = rowWise(expression, context);
  if (kernel === undefined) return polled(context, general);
  return polled(
    context,
    (columns, rows, count) => (count > 0 ? kernel(columns, rows, count) : undefined) ?? general(columns, rows, count),
  );
}

function kernelOf(expression: Expression, context: EvaluationContext): Kernel | undefined {
  switch (expression.kind) {
    case 'case':
      return caseVector(expression, context);
    case 'coalesce':
      return coalesceVector(expression, context);
    case 'and':
    case 'or':
      return connectiveVector(expression, context);
    case 'not':
      return negation(compileVector(expression.args[0], context));
    case 'isNull':
      return nullTest(compileVector(expression.args[0], context));
    case 'cast':
      return valueKernel(expression, context);
    case 'call':
      return predicateVector(expression, context) ?? valueKernel(expression, context);
    default:
      return predicateVector(expression, context);
  }
}

function negation(evaluate: VectorEvaluator): Kernel {
  const operation = new NumberOperation(1);
  return (columns, rows, count) => {
    const operand = evaluate(columns, rows, count);
    return operand.kind === 'number'
      ? operation.map((row) => 1 - operand.values[row], operand, rows, count)
      : undefined;
  };
}

function nullTest(evaluate: VectorEvaluator): Kernel {
  let values = NO_NUMBERS;
  return (columns, rows, count) => {
    const operand = evaluate(columns, rows, count);
    values = atLeast(values, extentOf(rows, count));
    for (let i = 0; i < count; i++) values[rows[i]] = +isNullAt(operand, rows[i]);
    return numberVector(values, null);
  };
}

function predicateVector(condition: Expression, context: EvaluationContext): Kernel | undefined {
  const present = new PresentRows();
  const predicate = compilePredicate(condition, { wanted: true, present, context });
  if (predicate === undefined) return undefined;
  let values = NO_NUMBERS;
  let selected = NO_ROWS;
  return (columns, rows, count) => {
    selected = atLeast(selected, count);
    const selectedCount = predicate(columns, rows, count, selected);
    if (selectedCount === undefined) return undefined;
    values = atLeast(values, extentOf(rows, count)).fill(0);
    for (let i = 0; i < selectedCount; i++) values[selected[i]] = 1;
    return numberVector(values, present.nulls);
  };
}
