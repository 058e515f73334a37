import type { DataType } from '../../../types/data-type.js';
import type { OrderItem, Query } from './queries.js';

export interface Positioned {
  readonly position: number;
}

export interface Name extends Positioned {
  readonly name: string;
}

/** `name`, `schema.name` or `database.schema.name`. */
export interface QualifiedName extends Name {
  readonly schema?: string;
  readonly database?: string;
}

/**
 * Parentheses leave no node. Syntax that stands for a function becomes a call: `extract('year', d)`,
 * `substring(s, from, for)`, `strpos(s, part)`, `btrim`, `ltrim`, `rtrim`, `overlay`, `timezone(zone, t)`,
 * and `current_date`, `current_timestamp`, `current_user` and the like with no arguments. So do
 * `coalesce`, `nullif`, `greatest` and `least`. `date '…'` becomes a cast of a string.
 */
export type Expression =
  | Literal
  | Parameter
  | ColumnReference
  | UnaryOperation
  | BinaryOperation
  | Junction
  | Not
  | IsTest
  | IsDistinct
  | Between
  | InList
  | Like
  | QuantifiedArray
  | QuantifiedSubquery
  | Subquery
  | Case
  | Cast
  | Call
  | Constructor
  | Subscript
  | Field;

export type Literal = Positioned &
  (
    | { readonly kind: 'null' }
    | { readonly kind: 'boolean'; readonly value: boolean }
    | { readonly kind: 'string'; readonly value: string }
    /** As written, in decimal, with a minus folded in: `-12`, `1.50`, `.5`, `1.0E10`. */
    | { readonly kind: 'number'; readonly text: string }
  );

export interface Parameter extends Positioned {
  readonly kind: 'parameter';
  /** Zero for `$1`. */
  readonly index: number;
}

export interface ColumnReference extends Name {
  readonly kind: 'column';
  /** The table or alias. A schema before it is dropped. */
  readonly qualifier?: string;
}

export interface UnaryOperation extends Positioned {
  readonly kind: 'unary';
  readonly operator: string;
  readonly operand: Expression;
}

export interface BinaryOperation extends Positioned {
  readonly kind: 'binary';
  /** `!=` arrives as `<>`, and `OPERATOR(pg_catalog.~)` as `~`. Both sides of a comparison may be rows. */
  readonly operator: string;
  readonly left: Expression;
  readonly right: Expression;
}

/** A chain is one node, however long. */
export interface Junction extends Positioned {
  readonly kind: 'and' | 'or';
  readonly operands: readonly Expression[];
}

export interface Not extends Positioned {
  readonly kind: 'not';
  readonly operand: Expression;
}

export interface IsTest extends Positioned {
  readonly kind: 'is';
  readonly operand: Expression;
  readonly test: 'null' | 'true' | 'false' | 'unknown';
  readonly negated: boolean;
}

export interface IsDistinct extends Positioned {
  readonly kind: 'isDistinct';
  readonly left: Expression;
  readonly right: Expression;
  readonly negated: boolean;
}

export interface Between extends Positioned {
  readonly kind: 'between';
  readonly operand: Expression;
  readonly low: Expression;
  readonly high: Expression;
  readonly symmetric: boolean;
  readonly negated: boolean;
}

export interface InList extends Positioned {
  readonly kind: 'inList';
  readonly operand: Expression;
  readonly items: readonly Expression[];
  readonly negated: boolean;
}

export interface Like extends Positioned {
  readonly kind: 'like';
  readonly operand: Expression;
  readonly pattern: Expression;
  readonly escape?: Expression;
  readonly ignoreCase: boolean;
  readonly negated: boolean;
}

interface Quantified extends Positioned {
  readonly operand: Expression;
  /** `like any` arrives as `~~`, and its relatives as `!~~`, `~~*` and `!~~*`. */
  readonly operator: string;
  readonly quantifier: 'any' | 'all';
}

export interface QuantifiedArray extends Quantified {
  readonly kind: 'quantifiedArray';
  readonly array: Expression;
}

/** `x in (select …)` arrives as `x = any (select …)`, and `not in` as `not` around that. */
export interface QuantifiedSubquery extends Quantified {
  readonly kind: 'quantifiedSubquery';
  readonly query: Query;
}

export interface Subquery extends Positioned {
  readonly kind: 'scalarSubquery' | 'exists' | 'arraySubquery';
  readonly query: Query;
}

export interface Case extends Positioned {
  readonly kind: 'case';
  readonly operand?: Expression;
  readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
  readonly otherwise?: Expression;
}

/** `COLLATE` leaves no node: the parser accepts only collations that order as C does. */
export interface Cast extends Positioned {
  readonly kind: 'cast';
  readonly operand: Expression;
  readonly target: DataType;
}

/** A function or an aggregate. */
export interface Call extends Name {
  readonly kind: 'call';
  readonly schema?: string;
  readonly arguments: readonly Expression[];
  /** As in `count(*)`. */
  readonly star: boolean;
  readonly distinct: boolean;
  readonly orderBy: readonly OrderItem[];
  readonly filter?: Expression;
  /** A window. It has no frame clause. */
  readonly over?: { readonly partitionBy: readonly Expression[]; readonly orderBy: readonly OrderItem[] };
}

/** `(a, b)` or `row(a)`, and `array[a, b]`. */
export interface Constructor extends Positioned {
  readonly kind: 'row' | 'array';
  readonly items: readonly Expression[];
}

/** `(record).name`. */
export interface Field extends Name {
  readonly kind: 'field';
  readonly record: Expression;
}

export interface Subscript extends Positioned {
  readonly kind: 'subscript';
  readonly array: Expression;
  readonly index: Expression;
}
