import type { Value } from '../../../types/value.js';
import type { EvaluationContext } from '../context.js';
import type { Expression } from '../expression.js';

/** It belongs to no execution, so a cached plan can keep it. */
export type ScalarEvaluator = (row: readonly Value[], context: EvaluationContext) => Value;

export declare function compileScalar(expression: Expression): ScalarEvaluator;

/** The values come one at a time, so a long series takes no memory. A record is an array of its fields. */
export declare function compileSetFunction(
  call: Expression,
): (row: readonly Value[], context: EvaluationContext) => Iterable<Value>;
