// The scalar evaluator lifted to vectors. It serves every expression that has no kernel, and every batch
// that a kernel declines: so kernels hold only the common case, and raise no errors of their own.

import { storageClassOf } from '../../../types/data-type.js';
import { interruptibly, poll, pollValue } from '../../../types/interrupts.js';
import { toStored, type Value } from '../../../types/value.js';
import { type Vector, valueAt } from '../../../types/vector.js';
import type { EvaluationContext } from '../context.js';
import { type ColumnReference, type Constant, constantValue, type Expression, type Parameter } from '../expression.js';
import { ResultVector } from './result-vector.js';
import { compileScalar, type ScalarEvaluator } from './scalar.js';
import { extentOf } from './selection.js';
import type { VectorEvaluator } from './vector.js';

/** As a `VectorEvaluator`, but it may decline a batch. */
export type Kernel<T = Vector> = (columns: readonly Vector[], rows: Int32Array, count: number) => T | undefined;

type Input = ColumnReference | Parameter;

function inputsOf(expressions: readonly Expression[], kind: Input['kind']): Input[] {
  const found = new Map<number, Input>();
  const visit = (node: Expression): void => {
    if (node.kind === kind) found.set(node.index, node);
    node.args.forEach(visit);
  };
  expressions.forEach(visit);
  return [...found.values()];
}

/** The same evaluator, which a cancel can stop before or during a batch. */
export function polled<Rest extends unknown[], Result>(
  { owner }: EvaluationContext,
  evaluate: (columns: readonly Vector[], rows: Int32Array, count: number, ...rest: Rest) => Result,
): typeof evaluate {
  return (columns, rows, count, ...rest) =>
    interruptibly(owner, () => {
      poll(count);
      return evaluate(columns, rows, count, ...rest);
    });
}

/** Most never run, because a kernel takes every batch, so nothing is compiled until one does. */
export function rowWise(expression: Expression, context: EvaluationContext): VectorEvaluator {
  let evaluate: VectorEvaluator | undefined;
  return (columns, rows, count) => {
    evaluate ??= lift(expression, context);
    return evaluate(columns, rows, count);
  };
}

function lift(expression: Expression, context: EvaluationContext): VectorEvaluator {
  const evaluate = compileScalar(expression);
  const inputs = inputsOf([expression], 'column');
  const result = new ResultVector(storageClassOf(expression.type));
  const values: Value[] = [];
  return (columns, rows, count) => {
    result.begin(extentOf(rows, count));
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      for (const { type, index } of inputs) values[index] = valueAt(type, columns[index], row);
      const value = evaluate(values, context);
      pollValue(value);
      result.set(row, toStored(expression.type, value));
    }
    return result.vector();
  };
}

/** What `derive` makes of row-independent values. It is made again only when a parameter of theirs has changed. */
export function invariant<T>(
  expressions: readonly Expression[],
  context: EvaluationContext,
  derive: (values: readonly Value[]) => T,
): () => T {
  // A closure for each constant of a long list would take more memory than the list.
  const evaluators = expressions.map((each) => (each.kind === 'constant' ? each : compileScalar(each)));
  const valueOfOne = (each: Constant | ScalarEvaluator): Value =>
    typeof each === 'function' ? each([], context) : constantValue(each);
  const parameters = inputsOf(expressions, 'parameter').map(({ index }) => index);
  let seen: readonly Value[] | undefined;
  let derived: T;
  return () => {
    if (!seen?.every((value, i) => Object.is(value, context.parameters[parameters[i]]))) {
      derived = interruptibly(context.owner, () => derive(evaluators.map(valueOfOne)));
      seen = parameters.map((index) => context.parameters[index]);
    }
    return derived;
  };
}

/** A row-independent value, repeated. With no rows it is not evaluated, so that an unreached error stays unraised. */
export function broadcast(expression: Expression, context: EvaluationContext): VectorEvaluator {
  const current = invariant([expression], context, ([value]) => toStored(expression.type, value));
  const result = new ResultVector(storageClassOf(expression.type));
  let vector = result.vector();
  let filled = 0;
  let stored: unknown;
  return (_, rows, count) => {
    if (count === 0) return vector;
    const value = current();
    const extent = extentOf(rows, count);
    const isSame = Object.is(value, stored);
    if (!isSame || extent > filled) {
      filled = isSame ? Math.max(extent, filled * 2) : extent;
      stored = value;
      result.begin(filled);
      result.fill(filled, value);
      vector = result.vector();
    }
    return vector;
  };
}
