import { MAX_COLUMNS, type Table } from '../../engine/catalog/schema.js';
import type { Transaction } from '../../engine/write/transaction.js';
import type { Layout } from '../../ingest/layout/find-layout.js';
import { columnFinder, foldName, objectionToName } from '../../ingest/parse/column-names.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { LoadSettings } from './load-settings.js';

const MAX_SHOWN_HEADER = 100;

interface HeaderColumns {
  /** The column of each field, or -1 for one with no name. */
  readonly columns: readonly number[];
  /** The columns that must be added for that, in order. */
  readonly newNames: readonly string[];
}

export function matchHeader(table: Table, { names, titleLines }: Layout, settings: LoadSettings): HeaderColumns {
  const place = `line ${titleLines + 1}`;
  const findColumn = columnFinder(table);
  const known = names.map((name) => (foldName(name) === '' ? -1 : findColumn(name)));
  const lacking = table.key.find((column) => !known.includes(column));
  if (lacking !== undefined) {
    throw notAHeader(`${place}: the header does not name the key column "${table.columns[lacking].name}"`, names);
  }
  // With no key to miss, the first row of a file that has no header would become the names of new columns.
  if (settings.layout.skipLines === undefined && !known.some((column) => column !== undefined && column >= 0)) {
    const advice = `If it is the header all the same, add "skip ${titleLines} lines". `;
    throw notAHeader(`${place}: the header names no column of table "${table.name}"`, names, advice);
  }

  const added = new Map<string, number>();
  const taken = new Set<number>();
  const columns = names.map((name, field) => {
    const folded = foldName(name);
    const column = known[field] ?? added.get(folded) ?? table.columns.length + added.size;
    if (taken.has(column)) throw new SqlError(SqlState.duplicateColumn, `${place}: the header names "${name}" twice`);
    if (column >= 0) taken.add(column);
    if (column < table.columns.length) return column;
    const objection = objectionToName(folded);
    if (objection !== undefined)
      throw new SqlError(SqlState.invalidName, `${place}: the name of field ${field + 1} ${objection}`);
    if (settings.isStrict)
      throw new SqlError(SqlState.undefinedColumn, `${place}: table "${table.name}" has no column "${name}"`);
    added.set(folded, column);
    return column;
  });
  return { columns, newNames: [...added.keys()] };
}

function notAHeader(message: string, names: readonly string[], advice = ''): SqlError {
  const header = names.join(', ').slice(0, MAX_SHOWN_HEADER).replaceAll('\0', '');
  return new SqlError(SqlState.badCopyFileFormat, `${message}: it has ${header}`, { hint: advice + hintFor(names) });
}

function hintFor(names: readonly string[]): string {
  if (/^(?:\[?\s*\{|\[$)/.test(names[0])) return 'This looks like JSON. Convert it to CSV.';
  if (/^<[?!a-z]/i.test(names[0])) return 'This looks like HTML or XML. Open it in a spreadsheet, and save it as CSV.';
  if (/^[^=]+=/.test(names[names.length - 1])) return 'For rows of name=value pairs, add "format V".';
  if (names.length > 1) return 'Format H starts with a line of column names. COPY reads a file that has none.';
  return "Format H starts with a line of column names. For a separator other than , ; | or tab, add: separator ':'";
}

/** Adds text columns in the transaction, and returns the table with them. */
export function addTextColumns(transaction: Transaction, table: Table, names: readonly string[]): Table {
  if (names.length === 0) return table;
  if (table.columns.length + names.length > MAX_COLUMNS) {
    const message = `the names in the file would give table "${table.name}" more than ${MAX_COLUMNS} columns`;
    throw new SqlError(SqlState.tooManyColumns, message);
  }
  const added = names.map((name) => ({ name, type: { kind: 'text' } as const, notNull: false }));
  const object = { ...table, columns: [...table.columns, ...added] };
  transaction.changeCatalog({ kind: 'table', id: table.id, object });
  return transaction.catalog.object(table.id) as Table;
}
