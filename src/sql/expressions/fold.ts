import { isStatementError, poll } from '../../types/interrupts.js';
import { isStrict, traitsOf } from './analysis.js';
import { NO_CONTEXT } from './context.js';
import { compileScalar } from './evaluate/scalar.js';
import { and, constant, type Expression, or } from './expression.js';
import { definitionOf } from './functions/registry.js';

/** Evaluates the parts that depend on nothing, and simplifies the logic around them. A part that fails stays. */
export function foldConstants(expression: Expression): Expression {
  poll();
  if (expression.kind === 'constant' || expression.kind === 'column' || expression.kind === 'parameter')
    return expression;
  const args = expression.args.map(foldConstants);
  const node = args.every((arg, i) => arg === expression.args[i]) ? expression : { ...expression, args };
  if (node.kind === 'call' && definitionOf(node).kind === 'set') return node;
  if (node.kind === 'and' || node.kind === 'or') return foldConnective(node.kind, args);
  if (node.kind === 'case') return foldCase(node);
  if (node.kind === 'coalesce') return foldCoalesce(node);
  if (isStrict(node) && args.some((arg) => isConstant(arg, null))) return constant(node.type, null);
  const { reads, isVolatile } = traitsOf(node);
  if (reads !== undefined || isVolatile || args.some(({ kind }) => kind !== 'constant')) return node;
  try {
    return constant(node.type, compileScalar(node)([], NO_CONTEXT));
  } catch (error) {
    // No row may ever reach it, as in the other branch of a CASE.
    if (isStatementError(error)) return node;
    throw error;
  }
}

function isConstant(expression: Expression, stored: number | null): boolean {
  return expression.kind === 'constant' && expression.stored === stored;
}

function foldConnective(kind: 'and' | 'or', args: readonly Expression[]): Expression {
  const deciding = kind === 'and' ? 0 : 1;
  const rest = args.filter((arg) => !isConstant(arg, 1 - deciding));
  const decided = rest.find((arg) => isConstant(arg, deciding));
  if (decided !== undefined) return decided;
  if (rest.length > 0 && rest.every((arg) => isConstant(arg, null))) return rest[0];
  return kind === 'and' ? and(rest) : or(rest);
}

/** A branch that cannot be taken goes, and with it any aggregate or subquery that only it needs. */
function foldCase(node: Expression): Expression {
  const args: Expression[] = [];
  let at = 0;
  for (; at < node.args.length - 1 && !isConstant(node.args[at], 1); at += 2) {
    if (node.args[at].kind !== 'constant') args.push(node.args[at], node.args[at + 1]);
  }
  const otherwise = node.args[Math.min(at + 1, node.args.length - 1)];
  return args.length === 0 ? otherwise : { ...node, args: [...args, otherwise] };
}

function foldCoalesce(node: Expression): Expression {
  const possible = node.args.filter((arg) => !isConstant(arg, null));
  const certain = possible.findIndex(({ kind }) => kind === 'constant');
  const args = certain < 0 ? possible : possible.slice(0, certain + 1);
  return args.length > 1 ? { ...node, args } : (args[0] ?? node.args[0]);
}
