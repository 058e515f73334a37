import type { Table } from '../../engine/catalog/schema.js';
import { columnFinder } from '../../ingest/parse/column-names.js';
import type { ParsedChunk } from '../../ingest/parse/parse-chunk-task.js';
import type { Supervisor } from '../../ingest/parse/read-rows.js';
import type { BadRow, RowTarget } from '../../ingest/parse/row-reader.js';
import type { Defaults } from '../../ingest/parse/slots.js';
import type { Syntax } from '../../ingest/parse/syntax.js';
import type { Dialect } from '../../ingest/scan/load-scanner.js';
import type { Inquiry } from '../../ingest/spellings/inquiry.js';
import { MAX_EXAMPLES } from '../../ingest/write/duplicates.js';
import { SqlError } from '../../types/sql-error.js';
import { addTextColumns } from './load-columns.js';
import { describeBadRow } from './load-messages.js';
import type { LoadSettings } from './load-settings.js';
import type { LoadingContext } from './loading-context.js';

const BAD_VALUE_HINT = `Add "on error skip" to load the other rows. A text that stands for null is named as in: null 'n/a'`;

/** What is settled before the first row is read. */
interface LoadPlan {
  readonly settings: LoadSettings;
  readonly dialect: Dialect;
  readonly columns: readonly number[];
  readonly defaults: Defaults;
  readonly isEncodingKnown: boolean;
}

/** Follows a `load` through its file: counts its rows, adds its columns, and stops it at a bad row. */
export class LoadSupervisor implements Supervisor {
  rowCount = 0;
  blankCount = 0;
  singleQuotedCount = 0;
  badCount = 0;
  /** The first few, described. */
  readonly badRows: string[] = [];

  constructor(
    private readonly context: LoadingContext,
    public table: Table,
    private readonly plan: LoadPlan,
    private readonly inquiry: Inquiry,
  ) {}

  get isInDoubt(): boolean {
    return this.inquiry.isInDoubt;
  }

  syntax(): Syntax {
    const { dialect, columns, isEncodingKnown, settings } = this.plan;
    const { conventions, clues } = this.inquiry;
    const encoding = isEncodingKnown ? 'stated' : clues['utf-8'] === undefined ? 'unknown' : 'seen utf-8';
    const { isStrict, skipsBadRows } = settings;
    return { kind: 'load', dialect, columns, conventions, encoding, isStrict, skipsBadRows };
  }

  rowTarget(): Omit<RowTarget, 'shape'> {
    const { table, plan, context } = this;
    const defaults = table.columns.map((_, column) => (column < plan.defaults.length ? plan.defaults[column] : null));
    return { table, defaults, settings: { timeZone: context.timeZone } };
  }

  review({ report }: ParsedChunk, linesBefore: number): boolean {
    const { clues, badRows, newNames } = report;
    this.inquiry.learn(clues, linesBefore);
    if (badRows.length > 0 && !this.plan.settings.skipsBadRows) {
      throw this.errorFor({ ...badRows[0], line: badRows[0].line + linesBefore });
    }
    if (newNames.size === 0) return clues['date in doubt'] === undefined && clues['number in doubt'] === undefined;
    const findColumn = columnFinder(this.table);
    const stillNew = [...newNames].filter((name) => findColumn(name) === undefined);
    this.table = addTextColumns(this.context.transaction, this.table, stillNew);
    return false;
  }

  accepted({ report, foreignness }: ParsedChunk, linesBefore: number): void {
    this.inquiry.weigh(foreignness);
    this.rowCount += report.rowCount;
    this.blankCount += report.blankCount;
    this.singleQuotedCount += report.singleQuotedCount;
    this.badCount += report.badCount;
    for (const row of report.badRows.slice(0, MAX_EXAMPLES - this.badRows.length)) {
      this.badRows.push(describeBadRow(this.table, { ...row, line: row.line + linesBefore }));
    }
  }

  errorFor(row: BadRow): SqlError {
    const column = row.column === undefined ? undefined : this.table.columns[row.column].name;
    const hint = row.error.fields.hint ?? (row.value === undefined ? undefined : BAD_VALUE_HINT);
    const fields = { ...row.error.fields, hint, table: this.table.name, column };
    return new SqlError(row.error.code, describeBadRow(this.table, row), fields);
  }
}
