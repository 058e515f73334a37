import type { DataType } from '../../../types/data-type.js';
import type { AggregateCall } from '../aggregates/aggregate-call.js';
import type { ComparisonOperator, Expression } from '../expression.js';

export type CastContext = 'implicit' | 'assignment' | 'explicit';

/** A number as written, perhaps with a minus sign: an integer, a bigint or a numeric. */
export declare function numberLiteral(text: string): Expression;

/**
 * Builds typed expressions by PostgreSQL's rules, adding the casts that they call for. Its errors have no
 * position: the caller knows that. Function names are in lower case, without `pg_catalog.`.
 */
export declare class Resolver {
  /** `inferParameter` is told when a parameter of type `unknown` is given a type. */
  constructor(inferParameter?: (index: number, type: DataType) => void);

  /** Any prefix or infix operator, comparisons included. `!=` is accepted for `<>`. */
  operator(name: string, args: readonly Expression[]): Expression;
  /**
   * Also `coalesce`, `nullif`, `greatest`, `least`, `current_date`, `current_user` and their like. Special syntax
   * maps as in PostgreSQL: `extract('year', x)`, `substring(s, from, for)`, `position(s, part)`,
   * `btrim|ltrim|rtrim(s, characters)`, `overlay(s, new, from, for)`, `timezone(zone, x)`.
   */
  call(name: string, args: readonly Expression[]): Expression;
  /** `args` is empty for `count(*)`. */
  aggregate(name: string, args: readonly Expression[]): AggregateCall;
  /** A function that gives rows. The result is a `call` with the type of one row, for `compileSetFunction`. */
  setFunction(name: string, args: readonly Expression[]): Expression;

  cast(operand: Expression, type: DataType, context: CastContext): Expression;
  /** The cast of a value that is stored in a column. */
  assign(operand: Expression, type: DataType, columnName: string): Expression;
  /** Requires a boolean. `construct` names the place for the error: `WHERE`, `AND`. */
  condition(operand: Expression, construct: string): Expression;
  /** Gives the type text to what is still `unknown`, as a select list does. */
  settle(operand: Expression): Expression;
  /** The type that `UNION`, `VALUES` or `CASE` gives to these. Cast each to it with `implicit`. */
  commonType(types: readonly DataType[], construct: string): DataType;

  compare(operator: ComparisonOperator, left: Expression, right: Expression): Expression;
  /** The two sides of a comparison, cast so that equal values have equal keys: for hashing and merging. */
  joinKeys(left: Expression, right: Expression): [Expression, Expression];
  distinctFrom(left: Expression, right: Expression): Expression;
  /** IS TRUE, IS FALSE, or with null IS UNKNOWN. */
  is(operand: Expression, truth: boolean | null): Expression;
  between(operand: Expression, low: Expression, high: Expression, symmetric?: boolean): Expression;
  inList(operand: Expression, list: readonly Expression[]): Expression;
  quantified(quantifier: 'any' | 'all', operator: string, operand: Expression, array: Expression): Expression;
  match(
    syntax: 'like' | 'ilike' | 'similar',
    text: Expression,
    pattern: Expression,
    escapeText?: Expression,
  ): Expression;
  /** With a `subject`, each `when` is compared with it. */
  case(
    branches: readonly { when: Expression; result: Expression }[],
    otherwise?: Expression,
    subject?: Expression,
  ): Expression;
  /** `ARRAY[...]`. `type` is that of a cast around it, which an empty one needs. */
  array(elements: readonly Expression[], type?: DataType): Expression;
  subscript(array: Expression, index: Expression): Expression;
  /** `(record).name` */
  field(record: Expression, name: string): Expression;
}
