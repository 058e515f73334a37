// How functions are declared. Each is written once, on values; evaluation lifts it to vectors.

import type { DataType, TypeKind } from '../../../types/data-type.js';
import type { Interval } from '../../../types/datetime/interval.js';
import type { Decimal } from '../../../types/decimal.js';
import type { Integer } from '../../../types/numbers/integer.js';
import type { Value } from '../../../types/value.js';
import type { EvaluationContext, SessionInfo } from '../context.js';
import type { Call } from '../expression.js';

type SimpleKind = Exclude<TypeKind, 'array' | 'record' | 'unknown'>;

/**
 * What a parameter accepts. `any` takes each argument as it is. The arguments for `element` and the items of
 * those for `array` are cast to one common type. `scalar` is `any` but for arrays.
 */
export type ParameterKind = SimpleKind | 'any' | 'scalar' | 'element' | 'array';

/** A result of kind `element` or `array` has the common type of such parameters. */
export type ResultType = SimpleKind | 'element' | 'array' | DataType | ((args: readonly DataType[]) => DataType);

export interface Signature {
  readonly names: readonly string[];
  readonly parameters: readonly ParameterKind[];
  readonly result: ResultType;
  /** The last parameter may repeat. The body is given all arguments as one array, nulls included. */
  readonly isVariadic?: true;
}

export interface Traits {
  /** By default a null argument gives null, and the body is not called. */
  readonly acceptsNulls?: true;
  /** What the result depends on besides the arguments: the settings and clock of the context, or its session. */
  readonly reads?: 'context' | 'session';
  readonly isVolatile?: true;
}

export interface FunctionDefinition extends Signature, Traits {
  readonly kind: 'scalar' | 'set';
  /** Takes the arguments, then the context, then the call. That of a `set` function returns an iterable. */
  readonly body: (...args: unknown[]) => unknown;
}

interface ValuesByKind {
  boolean: boolean;
  smallint: number;
  integer: number;
  oid: number;
  date: number;
  real: number;
  double: number;
  bigint: Integer;
  timestamp: Integer;
  timestamptz: Integer;
  numeric: Decimal;
  interval: Interval;
  bytea: Uint8Array;
  array: readonly Value[];
  any: Value;
  scalar: Value;
  element: Value;
}

export type ValueOf<Kind> = Kind extends keyof ValuesByKind ? ValuesByKind[Kind] : string;

type Body<Kinds extends readonly ParameterKind[], Result> = (
  ...args: [...{ [I in keyof Kinds]: ValueOf<Kinds[I]> }, EvaluationContext, Call]
) => Result;

export const READS_CONTEXT: Traits = { reads: 'context' };
export const READS_SESSION: Traits = { reads: 'session' };

/** `names` are separated by spaces. An operator is a function whose name is its symbol. */
export function define<const Kinds extends readonly ParameterKind[]>(
  names: string,
  parameters: Kinds,
  result: ResultType,
  body: Body<Kinds, Value>,
  traits: Traits = {},
): FunctionDefinition {
  const untyped = body as unknown as FunctionDefinition['body'];
  return { kind: 'scalar', names: names.split(' '), parameters, result, body: untyped, ...traits };
}

export function defineVariadic(
  names: string,
  parameters: readonly ParameterKind[],
  result: ResultType,
  body: (args: readonly Value[], context: EvaluationContext, call: Call) => Value,
  traits: Traits = {},
): FunctionDefinition {
  return { ...define(names, ['array'], result, body, traits), parameters, isVariadic: true, acceptsNulls: true };
}

/** A function that gives rows. `result` is the type of one. */
export function defineSet<const Kinds extends readonly ParameterKind[]>(
  names: string,
  parameters: Kinds,
  result: ResultType,
  body: Body<Kinds, Iterable<Value>>,
  traits: Traits = {},
): FunctionDefinition {
  return { ...define(names, parameters, result, body as Body<Kinds, Value>, traits), kind: 'set' };
}

export function sessionOf({ session }: EvaluationContext): SessionInfo {
  if (session === undefined) throw new Error('an expression that needs the session was evaluated without one');
  return session;
}

/** A definition's place in the list for a name is its overload number. */
export function byName<T extends Signature>(definitions: readonly T[]): ReadonlyMap<string, readonly T[]> {
  const groups = new Map<string, T[]>();
  for (const definition of definitions) {
    for (const name of definition.names) groups.set(name, [...(groups.get(name) ?? []), definition]);
  }
  return groups;
}
