import type { DataType } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import { isVolatile } from '../expressions/analysis.js';
import type { EvaluationContext } from '../expressions/context.js';
import { compileScalar } from '../expressions/evaluate/scalar.js';
import type { Expression } from '../parser/ast.js';
import { planDefault } from '../planner/plan-statement.js';

export interface DefaultEvaluator {
  readonly isVolatile: boolean;
  evaluate(): Value;
}

/** Checks an expression that is to give a column's value, and casts it to the column's type. */
export function compileDefault(
  expression: Expression | undefined,
  column: { readonly name: string; readonly type: DataType },
  evaluation: EvaluationContext,
): DefaultEvaluator {
  if (expression === undefined) return { isVolatile: false, evaluate: () => null };
  const typed = planDefault(expression, column);
  const evaluate = compileScalar(typed);
  return { isVolatile: isVolatile(typed), evaluate: () => evaluate([], evaluation) };
}
