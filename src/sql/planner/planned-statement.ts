// What the planner is given for a statement, and what it gives back.

import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Index, Table } from '../../engine/catalog/schema.js';
import type { ReadView } from '../../engine/read/read-view.js';
import type { DataType } from '../../types/data-type.js';
import type { Expression } from '../expressions/expression.js';
import type { Plan } from './plan.js';

export interface PlanningContext {
  readonly catalog: Catalog;
  readonly databaseId: number;
  /** The types that the client declared for $1, $2 and so on. The rest are inferred. */
  readonly parameterTypes: readonly (DataType | undefined)[];
  /** HASHJOIN_BUFFER_SIZE. */
  readonly hashJoinBufferBytes: number;
  /** For row estimates. It is called only when there is a choice that depends on them. */
  view(): ReadView;
}

export interface OutputColumn {
  readonly name: string;
  readonly type: DataType;
}

/** It stays correct for as long as its catalog is current. */
export type PlannedStatement = PlannedQuery | PlannedInsert | PlannedUpdate | PlannedDelete;

interface Planned {
  readonly plan: Plan;
  /** Of the statement's own parameters. */
  readonly parameterTypes: readonly DataType[];
  /** The statement's parameters and the plan's slots together. */
  readonly parameterCount: number;
  /** What the client receives. Null for a write with no `returning`. */
  readonly columns: readonly OutputColumn[] | null;
  /** The table sizes that choices rested on, for `isOutgrown`. */
  readonly assumedSizes: readonly { readonly table: Table; readonly rows: number }[];
}

export interface PlannedQuery extends Planned {
  readonly kind: 'query';
  readonly columns: readonly OutputColumn[];
}

interface PlannedWrite extends Planned {
  readonly table: Table;
  /** Over the table's columns: the row as written, or as it was before a delete. Empty with no `returning`. */
  readonly returning: readonly Expression[];
}

/** `plan` gives each of the table's columns, in its type and with defaults filled in. For VALUES it is a `values` node. */
export interface PlannedInsert extends PlannedWrite {
  readonly kind: 'insert';
  readonly onConflict: ConflictAction | null;
}

export type ConflictAction =
  /** `upsert`: the new row replaces the one with the same key. */
  | { readonly kind: 'replace' }
  /** `arbiters` are the unique indexes to check. Undefined stands for the table's key. */
  | { readonly kind: 'nothing'; readonly arbiters: readonly (Index | undefined)[] }
  /** The expressions are over the existing row's columns, followed by the proposed row's. */
  | {
      readonly kind: 'update';
      readonly arbiters: readonly (Index | undefined)[];
      /** One for each of the table's columns. */
      readonly values: readonly Expression[];
      readonly condition: Expression | null;
    };

/** `plan` gives ROW_KEY, each of the table's columns as it is, and then each as it shall be. No row comes twice. */
export interface PlannedUpdate extends PlannedWrite {
  readonly kind: 'update';
}

/** `plan` gives ROW_KEY, then each of the table's columns. No row comes twice. */
export interface PlannedDelete extends PlannedWrite {
  readonly kind: 'delete';
}
