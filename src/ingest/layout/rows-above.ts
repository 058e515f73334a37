import type { Table } from '../../engine/catalog/schema.js';
import type { ColumnType } from '../../types/data-type.js';
import { SqlError } from '../../types/sql-error.js';
import { columnFinder } from '../parse/column-names.js';
import { isBlankField, isBlankRow } from '../parse/load-row-reader.js';
import type { Dialect, LoadScanner } from '../scan/load-scanner.js';
import { lenientParser } from '../spellings/lenient-parser.js';
import type { HeadLines } from './head-lines.js';

/**
 * A line above a header, with no blank one between, that could be one of its rows. The lines above are then no title:
 * the file was sorted with its header, or what was taken for the header is a row that holds the names of columns.
 */
export function findRowAbove(
  head: HeadLines,
  headerLine: number,
  names: readonly string[],
  table: Table,
  dialect: Dialect,
): number | undefined {
  for (let line = headerLine - 1; line >= 0; line--) {
    const row = head.rowAt(line, dialect);
    if (row === undefined) continue;
    if (isBlankRow(row)) break;
    if (!isProse(head.textOf(line), dialect) && couldBeRow(row, names, table, dialect.nullText)) return line;
  }
  return undefined;
}

/** A comment, or a sentence: it has a space after its commas, which the header has not. */
function isProse(text: string, { separator, skipsSpaces }: Dialect): boolean {
  const later = text.split(String.fromCharCode(separator)).slice(1);
  return text.startsWith('# ') || (!skipsSpaces && later.every((part) => part.startsWith(' ')));
}

function couldBeRow(line: LoadScanner, names: readonly string[], table: Table, nullText: string): boolean {
  const named = names.flatMap((name, field) => (name === '' ? [] : field));
  if (named.some((field) => field >= line.count)) return false;
  const filled = Array.from({ length: line.count }, (_, field) => field).filter((field) => !isBlankField(line, field));
  // A spreadsheet pads a title, or the captions of groups of columns, with empty fields.
  if (filled.length < 2 || filled.length <= named.length / 2) return false;
  const findColumn = columnFinder(table);
  return filled.every((field) => {
    if (!names[field]) return false;
    const column = findColumn(names[field]);
    return column === undefined || fits(line, field, table.columns[column].type, nullText);
  });
}

function fits({ bytes, starts, ends }: LoadScanner, field: number, type: ColumnType, nullText: string): boolean {
  const open = { value: undefined, isStated: false };
  const conventions = { dateOrder: open, decimalMark: open };
  try {
    lenientParser(type, { timeZone: 'UTC' }, conventions, nullText, () => {})(bytes, starts[field], ends[field]);
    return true;
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}
