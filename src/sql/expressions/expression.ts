// The typed expression tree. It is plain data, so a plan can be sent to another thread.
// Every node has `args`, so one walk serves all kinds. Nodes with arguments are made by a `Resolver`.

import { BOOLEAN, type DataType } from '../../types/data-type.js';
import { poll } from '../../types/interrupts.js';
import { fromStored, type StoredValue, toStored, type Value } from '../../types/value.js';

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly type: DataType;
  readonly args: readonly Expression[];
}

/** It holds the stored form, because a class would not survive the trip to another thread. */
export interface Constant extends Node<'constant'> {
  readonly stored: StoredValue;
}

/** A position in the input row or batch. */
export interface ColumnReference extends Node<'column'> {
  readonly index: number;
}

/** A position in the context's parameters: `$1` is 0. */
export interface Parameter extends Node<'parameter'> {
  readonly index: number;
}

/** A function, or an operator that is not a comparison. LIKE is the operator `~~`. */
export interface Call extends Node<'call'> {
  readonly name: string;
  /** Which of the definitions of that name. */
  readonly overload: number;
}

/** Only an `explicit` cast cuts text that is too long. */
export interface Cast extends Node<'cast'> {
  readonly explicit: boolean;
}

/** Both sides are integers, or floats, or text, or else of one kind. Two numerics may differ in scale. */
export interface Comparison extends Node<'compare'> {
  readonly operator: ComparisonOperator;
}

/** `args[0] operator ANY (args[1])`, or ALL, over an array. */
export interface Quantified extends Node<'any' | 'all'> {
  readonly operator: ComparisonOperator;
}

export type Expression =
  | Constant
  | ColumnReference
  | Parameter
  | Call
  | Cast
  | Comparison
  | Quantified
  /** Two or more arguments, evaluated from the left only as far as needed. BETWEEN becomes an `and`. */
  | Node<'and' | 'or'>
  | Node<'not'>
  | Node<'isNull'>
  /** IS DISTINCT FROM, typed as a comparison is. */
  | Node<'distinct'>
  /** `args[0] IN (args[1], ...)`, typed as a comparison is. */
  | Node<'in'>
  /** Pairs of a condition and a result, then the result when none holds. */
  | Node<'case'>
  /** A `case` whose first argument is evaluated once, and compared with the first of each pair. */
  | Node<'switch'>
  | Node<'coalesce'>;

const NO_ARGS: readonly Expression[] = [];

/** `value` must already fit `type`. A quoted literal or a bare null has the type `unknown`. */
export function constant(type: DataType, value: Value): Constant {
  poll();
  return { kind: 'constant', type, args: NO_ARGS, stored: toStored(type, value) };
}

export function constantValue({ type, stored }: Constant): Value {
  return fromStored(type, stored);
}

export function column(type: DataType, index: number): ColumnReference {
  return { kind: 'column', type, args: NO_ARGS, index };
}

export function parameter(type: DataType, index: number): Parameter {
  return { kind: 'parameter', type, args: NO_ARGS, index };
}

export const TRUE = constant(BOOLEAN, true);
export const FALSE = constant(BOOLEAN, false);

/** The conjunction of boolean expressions, flattened. Of none, it is true. */
export function and(operands: readonly Expression[]): Expression {
  return connect('and', operands) ?? TRUE;
}

/** The disjunction of boolean expressions, flattened. Of none, it is false. */
export function or(operands: readonly Expression[]): Expression {
  return connect('or', operands) ?? FALSE;
}

function connect(kind: 'and' | 'or', operands: readonly Expression[]): Expression | undefined {
  const args = operands.flatMap((operand) => (operand.kind === kind ? operand.args : [operand]));
  return args.length > 1 ? { kind, type: BOOLEAN, args } : args[0];
}

export function not(operand: Expression): Expression {
  return { kind: 'not', type: BOOLEAN, args: [operand] };
}

export function isNull(operand: Expression): Expression {
  return { kind: 'isNull', type: BOOLEAN, args: [operand] };
}

/** Whether the expression or any part of it passes `test`. */
export function contains(expression: Expression, test: (node: Expression) => boolean): boolean {
  poll();
  if (test(expression)) return true;
  for (const arg of expression.args) if (contains(arg, test)) return true;
  return false;
}

/** Replaces the outermost parts for which `replace` gives a substitute. It must have the same type. */
export function rewrite(expression: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  poll();
  const substitute = replace(expression);
  if (substitute !== undefined || expression.args.length === 0) return substitute ?? expression;
  const args = expression.args.map((arg) => rewrite(arg, replace));
  return args.every((arg, i) => arg === expression.args[i]) ? expression : { ...expression, args };
}
