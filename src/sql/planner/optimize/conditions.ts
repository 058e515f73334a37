// What can be told from the form of a condition.

import { type DataType, isFloatType, isIntegerType, isTextType } from '../../../types/data-type.js';
import { haveSameKeys } from '../../../types/key-encoding.js';
import { fingerprint, isRowIndependent, isStrict, isVolatile } from '../../expressions/analysis.js';
import { and, type ColumnReference, type Expression, or } from '../../expressions/expression.js';
import { orderedColumnOf } from '../../expressions/key-bounds.js';
import { hasSubquery, isSubquery } from '../logical/subquery.js';

/** The parts that must all be true. There are none in a condition that is simply true. */
export function conjuncts(condition: Expression): readonly Expression[] {
  if (condition.kind === 'and') return condition.args.flatMap(conjuncts);
  return condition.kind === 'constant' && condition.stored === 1 ? [] : [condition];
}

/** For the parts of a folded condition: a constant among them is false or null. */
export function isContradiction(conditions: readonly Expression[]): boolean {
  return conditions.some(({ kind }) => kind === 'constant');
}

/** Whether a node can evaluate it by itself, and as often as it likes. */
export function isPlain(expression: Expression): boolean {
  return !hasSubquery(expression) && !isVolatile(expression);
}

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

/** Whether the condition cannot be true when all the columns are null. */
export function rejectsNulls(condition: Expression, columns: ReadonlySet<number>): boolean {
  const { kind, args } = condition;
  if (kind === 'and') return args.some((arg) => rejectsNulls(arg, columns));
  if (kind === 'or') return args.every((arg) => rejectsNulls(arg, columns));
  if (kind === 'not' && args[0].kind === 'isNull') return isNulledBy(args[0].args[0], columns);
  return isNulledBy(condition, columns);
}

function isNulledBy(expression: Expression, columns: ReadonlySet<number>): boolean {
  if (expression.kind === 'column') return columns.has(expression.index);
  if (expression.kind === 'in') return isNulledBy(expression.args[0], columns);
  return !isSubquery(expression) && isStrict(expression) && expression.args.some((arg) => isNulledBy(arg, columns));
}

/** `(a and b) or (a and c)` as `a` and `b or c`, so that a join can use `a`. */
export function factored(condition: Expression): readonly Expression[] {
  if (condition.kind !== 'or' || !isPlain(condition)) return [condition];
  const branches = condition.args.map((arg) => new Map(conjuncts(arg).map((part) => [fingerprint(part), part])));
  const common = new Map([...branches[0]].filter(([key]) => branches.every((branch) => branch.has(key))));
  if (common.size === 0) return [condition];
  const rests = branches.map((branch) => [...branch].filter(([key]) => !common.has(key)).map(([, part]) => part));
  return [...common.values(), ...(rests.some((rest) => rest.length === 0) ? [] : [or(rests.map(and))])];
}

/** Whether values of the two types are equal exactly when their keys are, with no cast. */
export function areInterchangeable(a: DataType, b: DataType): boolean {
  const alike = a.kind === b.kind || [isIntegerType, isTextType, isFloatType].some((test) => test(a) && test(b));
  return alike && haveSameKeys(a, b);
}

/** The two columns of a condition that says no more than that they are equal. */
export function equatedColumns(condition: Expression): [ColumnReference, ColumnReference] | undefined {
  if (condition.kind !== 'compare' || condition.operator !== '=') return undefined;
  const [a, b] = condition.args.map(orderedColumnOf);
  return a && b && areInterchangeable(a.type, b.type) ? [a, b] : undefined;
}

/**
 * A condition that only compares `from` with fixed values, restated for a column that equals it.
 * Undefined for any other condition.
 */
export function transferred(condition: Expression, from: ColumnReference, to: ColumnReference): Expression | undefined {
  const { kind, args } = condition;
  if (kind === 'and' || kind === 'or' || kind === 'not') {
    const parts = args.map((arg) => transferred(arg, from, to));
    return parts.every((part) => part !== undefined) ? { ...condition, args: parts } : undefined;
  }
  const isLike = condition.kind === 'call' && condition.name === '~~';
  if (kind !== 'compare' && kind !== 'in' && kind !== 'any' && !isLike) return undefined;
  const at = args.findIndex((arg) => !isRowIndependent(arg));
  if (at < 0 || orderedColumnOf(args[at])?.index !== from.index) return undefined;
  const isCast = args[at].kind !== 'column';
  if (!args.slice(at + 1).every(isRowIndependent) || (isCast && from.type.kind !== to.type.kind)) return undefined;
  return { ...condition, args: args.with(at, underSameCasts(args[at], to)) };
}

function underSameCasts(operand: Expression, column: ColumnReference): Expression {
  return operand.kind === 'column' ? column : { ...operand, args: [underSameCasts(operand.args[0], column)] };
}
