import { isStatementError } from '../../types/interrupts.js';
import { parseText } from '../../types/text-input.js';
import { compileScalar, type ScalarEvaluator } from '../expressions/evaluate/scalar.js';
import type { Expression } from '../expressions/expression.js';
import type { LookupPlan } from '../planner/plan.js';
import type { Dispatcher } from './dispatcher.js';
import type { ParsedStatement } from './parsed-statement.js';
import { BoundPortal } from './portals.js';
import { Prepared } from './prepared.js';

const NONE: readonly never[] = [];
const casts = new WeakMap<LookupPlan, readonly ScalarEvaluator[]>();

/**
 * Binds the literals to the plan that their shape shares, if no other literals could have had a better
 * one. On any error it gives up, so that the error comes from the text as it was written.
 */
export function bindLiterals(
  { runner, state }: Dispatcher,
  text: string,
  parsed: ParsedStatement,
  literals: readonly string[],
): BoundPortal | undefined {
  try {
    const { planned, parameterTypes, columns } = runner.describe(parsed);
    if (planned?.plan.kind !== (planned?.kind === 'insert' ? 'values' : 'lookup')) return undefined;
    const { format } = state.settings.active;
    const parameters = literals.map((literal, i) => parseText(parameterTypes[i], literal, format));
    if (planned?.plan.kind === 'lookup') {
      for (const cast of castsOfLiterals(planned.plan)) cast(NONE, state.evaluation(parameters));
    }
    return new BoundPortal('', new Prepared(text, parsed, parameterTypes, columns, true), parameters, NONE);
  } catch (error) {
    if (isStatementError(error)) return undefined;
    throw error;
  }
}

/** As written, a literal that does not fit its place is an error even when no row has the key. */
function castsOfLiterals(plan: LookupPlan): readonly ScalarEvaluator[] {
  let found = casts.get(plan);
  if (found === undefined) {
    found = [...plan.outputs, plan.filter ?? []].flat().flatMap(castsIn).map(compileScalar);
    casts.set(plan, found);
  }
  return found;
}

function castsIn(node: Expression): Expression[] {
  return node.kind === 'cast' && node.args[0].kind === 'parameter' ? [node] : node.args.flatMap(castsIn);
}
