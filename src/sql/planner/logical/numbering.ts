import type { DataType } from '../../../types/data-type.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { type ColumnReference, column, type Expression } from '../../expressions/expression.js';
import type { Definition } from './relation.js';

/** A common table or a subquery is expanded wherever it is used, so a short text can ask for any amount of work. */
const MAX_NUMBERS = 100_000;
/** Each takes some kilobytes to plan and run, which an item of a plain list does not. */
const MAX_CONDITIONS = 100_000;

/** Hands out the numbers of one statement's columns, subqueries and plan nodes. */
export class Numbering {
  private readonly columns: ColumnReference[] = [];
  private ids = 0;
  private conditions = 0;

  newColumn(type: DataType): ColumnReference {
    const created = column(type, this.columns.length);
    this.columns.push(created);
    this.checkSize();
    return created;
  }

  column(index: number): ColumnReference {
    return this.columns[index];
  }

  /** The value itself if it is a column of the input, or else a new column, whose definition is added to the list. */
  columnFor(value: Expression, definitions: Definition[], inputs: ReadonlySet<number>): ColumnReference {
    if (value.kind === 'column' && inputs.has(value.index)) return value;
    const created = this.newColumn(value.type);
    definitions.push({ column: created, value });
    return created;
  }

  newId(): number {
    this.checkSize();
    return ++this.ids;
  }

  countConditions(count: number): void {
    this.conditions += count;
    if (this.conditions <= MAX_CONDITIONS) return;
    throw new SqlError(SqlState.statementTooComplex, `the statement has more than ${MAX_CONDITIONS} conditions`, {
      hint: 'Use "in" with a list of single values, or join with a table or with "values".',
    });
  }

  private checkSize(): void {
    if (this.ids + this.columns.length > MAX_NUMBERS) throw tooComplex();
  }
}

export function tooComplex(): SqlError {
  return new SqlError(SqlState.statementTooComplex, 'the statement is too complex to plan', {
    hint: 'Split it up, keeping the results of its parts in tables.',
  });
}
