// What a write does with each row of its plan.

import type { Index, Table } from '../../../engine/catalog/schema.js';
import type { Row, StoredRow, Transaction } from '../../../engine/write/transaction.js';
import { compileScalar } from '../../expressions/evaluate/scalar.js';
import type { ConflictAction, PlannedDelete, PlannedInsert, PlannedUpdate } from '../../planner/planned-statement.js';
import type { StatementContext } from '../statement-context.js';

export type PlannedWrite = PlannedInsert | PlannedUpdate | PlannedDelete;

/** Told of the rows that `on conflict do update` meets, when there may be more than one. */
export interface ConflictWatch {
  /** Throws if the statement has already written the row. */
  met(existing: StoredRow): void;
  updated(existing: StoredRow, values: Row): void;
}

/** Gives the row as `returning` sees it, or undefined if nothing was changed. */
export type RowChange = (context: StatementContext, planRow: Row, watch?: ConflictWatch) => Row | undefined;

export function compileRowChange(planned: PlannedWrite): RowChange {
  const { table } = planned;
  switch (planned.kind) {
    case 'insert':
      return planned.onConflict === null
        ? ({ transaction }, row) => inserted(transaction, table, row)
        : compileConflict(table, planned.onConflict);
    case 'update':
      return ({ transaction }, planRow) => updated(transaction, table, oldRow(table, planRow), newRow(table, planRow));
    case 'delete':
      return ({ transaction }, planRow) => {
        const old = oldRow(table, planRow);
        transaction.delete(table, old);
        return old.values;
      };
  }
}

export function oldRow(table: Table, planRow: Row): StoredRow {
  return { key: planRow[0] as Uint8Array, values: planRow.slice(1, 1 + table.columns.length) };
}

export function newRow(table: Table, planRow: Row): Row {
  return planRow.slice(1 + table.columns.length);
}

function inserted(transaction: Transaction, table: Table, row: Row): Row {
  transaction.insert(table, row);
  return row;
}

function updated(transaction: Transaction, table: Table, old: StoredRow, row: Row): Row {
  transaction.update(table, old, row);
  return row;
}

function compileConflict(table: Table, action: ConflictAction): RowChange {
  const arbiters = action.kind === 'replace' ? [undefined] : action.arbiters;
  const resolve = compileResolution(table, action);
  return (context, row, watch) => {
    const existing = findConflict(context.transaction, table, row, arbiters);
    return existing === undefined ? inserted(context.transaction, table, row) : resolve(context, existing, row, watch);
  };
}

function findConflict(
  transaction: Transaction,
  table: Table,
  row: Row,
  arbiters: readonly (Index | undefined)[],
): StoredRow | undefined {
  // A row that breaks a not-null constraint must reach the insert that refuses it, whatever it collides with.
  if (table.columns.some(({ notNull }, column) => notNull && row[column] === null)) return undefined;
  for (const arbiter of arbiters) {
    const existing = transaction.findDuplicate(table, row, arbiter);
    if (existing !== undefined) return existing;
  }
  return undefined;
}

type Resolution = (
  context: StatementContext,
  existing: StoredRow,
  proposed: Row,
  watch?: ConflictWatch,
) => Row | undefined;

function compileResolution(table: Table, action: ConflictAction): Resolution {
  if (action.kind === 'nothing') return () => undefined;
  if (action.kind === 'replace')
    return ({ transaction }, existing, proposed) => updated(transaction, table, existing, proposed);
  const condition = action.condition && compileScalar(action.condition);
  const values = action.values.map(compileScalar);
  return ({ transaction, evaluation }, existing, proposed, watch) => {
    watch?.met(existing);
    const both = [...existing.values, ...proposed];
    if (condition !== null && condition(both, evaluation) !== true) return undefined;
    const row = values.map((value) => value(both, evaluation));
    watch?.updated(existing, row);
    return updated(transaction, table, existing, row);
  };
}
