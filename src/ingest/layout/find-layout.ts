// Works out from the start of a file where its rows begin and how they are written. Only the header is
// consulted for that, apart from the one rule on curly quotes, so the rows below it cannot sway the result.

import type { Table } from '../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { columnFinder } from '../parse/column-names.js';
import { isBlankField, isBlankRow } from '../parse/load-row-reader.js';
import type { Dialect, LoadScanner } from '../scan/load-scanner.js';
import { Mark } from '../scan/row-scanner.js';
import type { HeadLines } from './head-lines.js';
import { findRowAbove } from './rows-above.js';

/** In order of preference. */
const SEPARATORS = [...',\t;|'].map((character) => character.charCodeAt(0));
/** A header, or a pair that shows the separator, is sought in this many lines. */
const MAX_TRIED_LINES = 100;
/** Excel writes this above a file to name its separator. */
const SEPARATOR_LINE = /^"?sep=([\t -~])"?$/i;

/** What the statement says of the layout. Whatever is undefined is detected. */
export interface StatedLayout {
  readonly format: 'H' | 'V';
  readonly separator: number | undefined;
  readonly quoting: Pick<Dialect, 'quote' | 'singleQuotes'> & { readonly curlyQuotes: boolean | undefined };
  readonly nullText: string;
  readonly skipLines: number | undefined;
}

export interface Layout {
  readonly dialect: Dialect;
  /** Trimmed. Empty in format V. */
  readonly names: readonly string[];
  /** The lines above the header, or in format V above the rows. */
  readonly titleLines: number;
  /** The lines above the rows. */
  readonly dataLine: number;
  readonly isFirstRowSingleQuoted: boolean;
}

interface Header {
  readonly line: number;
  readonly row: LoadScanner;
  readonly separator: number;
  readonly knownCount: number;
  readonly hasKey: boolean;
}

export function findLayout(head: HeadLines, table: Table, stated: StatedLayout): Layout {
  const named = SEPARATOR_LINE.exec(head.textOf(0))?.[1].charCodeAt(0);
  const firstLine = stated.skipLines ?? (named === undefined ? 0 : 1);
  const known = stated.separator ?? named;
  const separators = known === undefined ? SEPARATORS.filter((byte) => byte !== stated.quoting.quote) : [known];
  if (!head.isWhole && !head.has(firstLine)) {
    throw new SqlError(
      SqlState.programLimitExceeded,
      'the header, or the first row, must end within the first 256 KB of the file',
    );
  }
  if (stated.skipLines && !head.has(stated.format === 'H' ? firstLine : firstLine - 1)) {
    throw new SqlError(SqlState.badCopyFileFormat, `the file ends within the lines to skip (${stated.skipLines})`);
  }
  const { quoting, nullText } = stated;
  const base = {
    ...quoting,
    curlyQuotes: false,
    separator: separators[0],
    skipsSpaces: false,
    nullText,
    firstPair: null,
  };
  const found =
    stated.format === 'V'
      ? pairLayout(head, table, { ...base, firstPair: table.key.length }, firstLine, separators)
      : headedLayout(head, table, base, firstLine, stated.skipLines === undefined ? MAX_TRIED_LINES : 1, separators);
  if (found.titleLines > firstLine && stated.skipLines === undefined) checkTitle(head, table, found);
  const dialect = { ...found.dialect, curlyQuotes: quoting.curlyQuotes ?? isCurlyQuoted(head, found) };
  const isFirstRowSingleQuoted = (firstRow(head, found.dataLine, dialect)?.singleQuotedCount ?? 0) > 0;
  return { ...found, dialect, isFirstRowSingleQuoted };
}

type Found = Omit<Layout, 'isFirstRowSingleQuoted'>;

/** The header is the line, and the separator the one, that names most of the table's columns. */
function headedLayout(
  head: HeadLines,
  table: Table,
  base: Dialect,
  firstLine: number,
  lineCount: number,
  separators: readonly number[],
): Found {
  const findColumn = columnFinder(table);
  let best: Header | undefined;
  for (let line = firstLine, tried = 0; tried < lineCount && head.has(line); line++) {
    // A scanner for each of very many empty lines would hold the thread for seconds.
    if (separators.some((separator) => isEmptyLine(head, line, separator))) continue;
    const rows = separators.map((separator) => head.rowAt(line, { ...base, separator, skipsSpaces: true }));
    if (rows.some((row) => row !== undefined && isBlankRow(row))) continue;
    tried++;
    for (const [i, row] of rows.entries()) {
      if (row === undefined) continue;
      const columns = new Set(namesIn(row).flatMap((name) => findColumn(name) ?? []));
      const hasKey = table.key.every((column) => columns.has(column));
      const header = { line, row, separator: separators[i], knownCount: columns.size, hasKey };
      if (best === undefined || isBetter(header, best)) best = header;
    }
    if (best?.knownCount === table.columns.length) break;
  }
  if (best === undefined) throw noHeader(head, firstLine);
  const { line, row, separator } = best;
  // The spaces are the writer's habit, and not data, only if even the header has one after every separator.
  const asWritten = head.textOf(line).trimEnd().split(String.fromCharCode(separator)).slice(1);
  const skipsSpaces = asWritten.some((name) => name !== '') && asWritten.every((name) => /^(?: |$)/.test(name));
  return {
    dialect: { ...base, separator, skipsSpaces },
    names: namesIn(row),
    titleLines: line,
    dataLine: row.linesPassed,
  };
}

/** Refuses to pass over lines that may be rows. */
function checkTitle(head: HeadLines, table: Table, { titleLines, dialect, names }: Found): void {
  const line = findRowAbove(head, titleLines, names, table, dialect);
  if (line === undefined) return;
  const message = `line ${titleLines + 1} looks like the header, but line ${line + 1} above it looks like a row`;
  throw new SqlError(SqlState.badCopyFileFormat, message, {
    hint: `If the header is the first line, add "skip 0 lines". If it is line ${titleLines + 1}, add "skip ${titleLines} lines", or move it to the top.`,
  });
}

function isBetter(header: Header, other: Header): boolean {
  if (header.hasKey !== other.hasKey) return header.hasKey;
  if (header.knownCount !== other.knownCount) return header.knownCount > other.knownCount;
  return header.line === other.line && header.row.count > other.row.count;
}

function namesIn(row: LoadScanner): string[] {
  return Array.from({ length: row.count }, (_, field) => row.fieldText(field).trim());
}

function noHeader(head: HeadLines, firstLine: number): SqlError {
  let line = firstLine;
  while (head.has(line) && /^[\s,;|]*$/.test(head.textOf(line))) line++;
  if (!head.has(line)) return new SqlError(SqlState.badCopyFileFormat, 'the file is empty: it has no header');
  return new SqlError(SqlState.badCopyFileFormat, `line ${line + 1}: the header has a misplaced quote`, {
    hint: 'For a separator other than , ; | or tab, name it, as in: separator space',
  });
}

/** Format V has no header, so its separator is the one that comes before the first `name=`. */
function pairLayout(
  head: HeadLines,
  table: Table,
  base: Dialect,
  firstLine: number,
  separators: readonly number[],
): Found {
  const findColumn = columnFinder(table);
  const found = { names: [], titleLines: firstLine, dataLine: firstLine };
  for (let line = firstLine, tried = 0; tried < MAX_TRIED_LINES && head.has(line); line++) {
    if (!head.textOf(line).includes('=')) continue;
    tried++;
    const pairs = separators.flatMap((separator) => {
      const row = head.rowAt(line, { ...base, separator, curlyQuotes: true });
      const pair = row && firstSeparatedPair(row, table.key.length);
      if (pair === undefined) return [];
      const isKnown = findColumn(pair.name) !== undefined;
      // After an earlier "=", the pair may be part of a value. Only a column's name then outweighs the usual separator.
      return pair.equalsBefore === 0 || isKnown || separator === base.separator ? { ...pair, separator, isKnown } : [];
    });
    // A key may hold another separator, as in `Li, Jo;age=3`, where the comma would give the name `Jo;age`.
    const [best] = pairs.sort(
      (a, b) =>
        a.equalsBefore - b.equalsBefore || Number(b.isKnown) - Number(a.isKnown) || a.name.length - b.name.length,
    );
    if (best !== undefined) return { ...found, dialect: { ...base, separator: best.separator } };
  }
  return { ...found, dialect: base };
}

/** The pair that follows the key or, with no key, the second pair. */
function firstSeparatedPair(row: LoadScanner, keyCount: number): { name: string; equalsBefore: number } | undefined {
  let equalsBefore = 0;
  for (let field = 0; field < row.count; field++) {
    const parts = row.fieldText(field).split('=');
    if (field >= Math.max(keyCount, 1) && !isBlankField(row, field)) {
      return parts.length > 1 ? { name: parts[0].trim(), equalsBefore } : undefined;
    }
    equalsBefore += parts.length - 1;
  }
  return undefined;
}

/** Real names start and end with curly quotes, so they count only if the first row has every value in them. */
function isCurlyQuoted(head: HeadLines, { dataLine, dialect }: Found): boolean {
  const row = firstRow(head, dataLine, { ...dialect, curlyQuotes: true });
  if (row === undefined || row.curlyQuotedCount === 0) return false;
  const isPair = (field: number): boolean => field >= (dialect.firstPair ?? row.count);
  const hasValue = (field: number): boolean =>
    !isBlankField(row, field) && !(isPair(field) && row.marks[field] === Mark.null);
  return row.curlyQuotedCount === Array.from({ length: row.count }, (_, field) => field).filter(hasValue).length;
}

function firstRow(head: HeadLines, dataLine: number, dialect: Dialect): LoadScanner | undefined {
  let line = dataLine;
  while (head.has(line) && isEmptyLine(head, line, dialect.separator)) line++;
  return head.rowAt(line, dialect);
}

function isEmptyLine(head: HeadLines, line: number, separator: number): boolean {
  return [...head.textOf(line)].every((character) => character.trim() === '' || character.charCodeAt(0) === separator);
}
