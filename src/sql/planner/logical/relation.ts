// What a query means, before any choice of how to run it.
//
// Every column of a statement has its own number, which is the `index` of the expressions that read it.
// So a relation never lists what it passes on, and an expression can move about the tree unchanged.

import type { Index, Table } from '../../../engine/catalog/schema.js';
import type { AggregateCall } from '../../expressions/aggregates/aggregate-call.js';
import type { ColumnReference, Expression } from '../../expressions/expression.js';
import type { RankPlan, RowWindow, SortKey } from '../plan.js';
import type { VirtualTable } from '../virtual-table.js';

export type Relation =
  | TableRelation
  | SystemRelation
  | ValuesRelation
  | FunctionRelation
  | FilterRelation
  | ExtendRelation
  | JoinRelation
  | AggregateRelation
  | RankRelation
  | SortRelation
  | LimitRelation
  | AppendRelation;

export interface TableRelation {
  readonly kind: 'table';
  readonly table: Table;
  readonly alias: string;
  /** The table's columns and then its ROW_KEY, numbered consecutively. */
  readonly columns: readonly ColumnReference[];
  readonly forcedIndex: Index | undefined;
}

export interface SystemRelation {
  readonly kind: 'system';
  readonly table: VirtualTable;
  readonly alias: string;
  readonly columns: readonly ColumnReference[];
}

export interface ValuesRelation {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
  readonly columns: readonly ColumnReference[];
}

export interface FunctionRelation {
  readonly kind: 'function';
  readonly calls: readonly Expression[];
  readonly alias: string;
  /** One for each call, and the row's number. */
  readonly columns: readonly ColumnReference[];
}

interface FilterRelation {
  readonly kind: 'filter';
  readonly input: Relation;
  readonly condition: Expression;
}

export interface Definition {
  readonly column: ColumnReference;
  readonly value: Expression;
}

/** Adds computed columns to its input. */
export interface ExtendRelation {
  readonly kind: 'extend';
  readonly input: Relation;
  readonly definitions: readonly Definition[];
}

/** What the manual's joins ask for. In both, the first table streams. */
export type JoinStyle = 'merge' | 'star';

export interface JoinRelation {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'full';
  readonly left: Relation;
  readonly right: Relation;
  readonly condition: Expression;
  /** Whether the right side reads columns of the left. */
  readonly lateral: boolean;
  readonly style?: JoinStyle;
}

export interface AggregateDefinition {
  readonly column: ColumnReference;
  readonly call: AggregateCall;
  readonly distinct: boolean;
  readonly orderBy: readonly OrderTerm[];
}

export interface OrderTerm extends Omit<SortKey, 'column'> {
  readonly value: Expression;
}

/** The group columns keep their numbers. */
export interface AggregateRelation {
  readonly kind: 'aggregate';
  readonly input: Relation;
  readonly groups: readonly ColumnReference[];
  readonly aggregates: readonly AggregateDefinition[];
}

export interface RankRelation {
  readonly kind: 'rank';
  readonly input: Relation;
  readonly function: RankPlan['function'];
  readonly column: ColumnReference;
  readonly partition: readonly SortKey[];
  readonly order: readonly SortKey[];
}

export interface SortRelation {
  readonly kind: 'sort';
  readonly input: Relation;
  readonly keys: readonly SortKey[];
}

export interface LimitRelation extends RowWindow {
  readonly kind: 'limit';
  readonly input: Relation;
}

export interface Branch {
  readonly relation: Relation;
  /** One for each column of the append, in its type. */
  readonly values: readonly Expression[];
}

export interface AppendRelation {
  readonly kind: 'append';
  readonly branches: readonly Branch[];
  readonly columns: readonly ColumnReference[];
}

/** What a SELECT with no FROM reads. */
export const ONE_ROW: Relation = { kind: 'values', rows: [[]], columns: [] };

export function filtered(input: Relation, condition: Expression): Relation {
  return { kind: 'filter', input, condition };
}

export function extended(input: Relation, definitions: readonly Definition[]): Relation {
  return definitions.length === 0 ? input : { kind: 'extend', input, definitions };
}
