import type { Vector } from '../../../types/vector.js';
import type { EvaluationContext } from '../context.js';
import type { Expression } from '../expression.js';

/**
 * Evaluates the rows `rows[0]` to `rows[count - 1]`, which ascend. The result for row `r` is at position `r`, and
 * other positions are meaningless. It is valid until the next call, and may be one of `columns` or share its memory.
 */
export type VectorEvaluator = (columns: readonly Vector[], rows: Int32Array, count: number) => Vector;

/** Writes the rows for which a condition is true to `out`, which may be `rows`, and returns their number. */
export type VectorFilter = (columns: readonly Vector[], rows: Int32Array, count: number, out: Int32Array) => number;

export declare function compileVector(expression: Expression, context: EvaluationContext): VectorEvaluator;
export declare function compileFilter(condition: Expression, context: EvaluationContext): VectorFilter;
