import { resolveEncoding, UTF_8 } from '../../ingest/input/transcode.js';
import { notSupported, SqlError, SqlState, type SqlStateCode } from '../../types/sql-error.js';
import type { CopyOption } from './copy-options.js';

/** The options of a `COPY`, checked as PostgreSQL checks them. */
export interface CopySettings {
  readonly format: 'text' | 'csv' | 'binary';
  readonly delimiter: number;
  readonly nullText: string;
  readonly header: boolean | 'match';
  readonly quote: number;
  readonly escape: number;
  readonly encoding: string | undefined;
  /** Positions among the columns that are copied. */
  readonly forceQuote: readonly number[];
  readonly forceNotNull: readonly number[];
  readonly forceNull: readonly number[];
}

type Direction = 'from' | 'to';
type Given = ReadonlyMap<string, CopyOption['value']>;

const FORMATS = ['text', 'csv', 'binary'] as const;
const NAMES = 'format freeze delimiter null header quote escape force_quote force_not_null force_null encoding'.split(
  ' ',
);
const NEWER_NAMES = ['default', 'on_error', 'log_verbosity', 'reject_limit'];
/** In the text format these could not be told from escapes. */
const RESERVED_IN_TEXT = /[\\.a-z0-9]/;

export function checkCopyOptions(
  options: readonly CopyOption[],
  direction: Direction,
  columns: readonly string[],
): CopySettings {
  const given = byName(options);
  const formatName = textOf(given, 'format') ?? 'text';
  const format = FORMATS.find((name) => name === formatName);
  if (format === undefined)
    throw new SqlError(SqlState.invalidParameterValue, `COPY format "${formatName}" not recognized`);
  const header = headerOf(given, direction);
  if (given.has('freeze') && booleanOf(given.get('freeze')) === undefined)
    throw syntaxError('freeze requires a Boolean value');
  if (format === 'binary') {
    for (const name of ['delimiter', 'null']) {
      if (given.has(name)) throw syntaxError(`cannot specify ${name.toUpperCase()} in BINARY mode`);
    }
    refuseIf(header !== false, 'cannot specify HEADER in BINARY mode');
  }
  const forced = (name: string, only: Direction): number[] =>
    forcedColumns(given, name, format, direction, only, columns);
  return {
    format,
    header,
    ...punctuationOf(given, format === 'csv'),
    encoding: textOf(given, 'encoding'),
    forceQuote: forced('force_quote', 'to'),
    forceNotNull: forced('force_not_null', 'from'),
    forceNull: forced('force_null', 'from'),
  };
}

/** Resolves the option `encoding`. */
export async function encodingOf({ encoding }: CopySettings): Promise<string> {
  return encoding === undefined ? UTF_8 : resolveEncoding(encoding);
}

function byName(options: readonly CopyOption[]): Given {
  const given = new Map<string, CopyOption['value']>();
  for (const { name, value } of options) {
    if (NEWER_NAMES.includes(name))
      throw notSupported(`the COPY option ${name}`, { hint: '"load" can skip bad rows.' });
    if (!NAMES.includes(name)) throw syntaxError(`option "${name}" not recognized`);
    if (given.has(name)) throw syntaxError('conflicting or redundant options');
    given.set(name, value);
  }
  return given;
}

function punctuationOf(
  given: Given,
  isCsv: boolean,
): Pick<CopySettings, 'delimiter' | 'nullText' | 'quote' | 'escape'> {
  const invalid = SqlState.invalidParameterValue;
  const delimiter = textOf(given, 'delimiter') ?? (isCsv ? ',' : '\t');
  const nullText = textOf(given, 'null') ?? (isCsv ? '' : '\\N');
  const quote = textOf(given, 'quote') ?? '"';
  const escaper = textOf(given, 'escape') ?? quote;
  refuseIf(Buffer.byteLength(delimiter) !== 1, 'COPY delimiter must be a single one-byte character');
  refuseIf(/[\r\n]/.test(delimiter), 'COPY delimiter cannot be newline or carriage return', invalid);
  refuseIf(/[\r\n]/.test(nullText), 'COPY null representation cannot use newline or carriage return', invalid);
  refuseIf(!isCsv && RESERVED_IN_TEXT.test(delimiter), `COPY delimiter cannot be "${delimiter}"`, invalid);
  refuseIf(!isCsv && given.has('quote'), 'COPY quote available only in CSV mode');
  refuseIf(Buffer.byteLength(quote) !== 1, 'COPY quote must be a single one-byte character');
  refuseIf(isCsv && delimiter === quote, 'COPY delimiter and quote must be different', invalid);
  refuseIf(!isCsv && given.has('escape'), 'COPY escape available only in CSV mode');
  refuseIf(Buffer.byteLength(escaper) !== 1, 'COPY escape must be a single one-byte character');
  refuseIf(/[\r\n]/.test(quote + escaper), 'COPY quote and escape cannot be newline or carriage return');
  refuseIf(nullText.includes(delimiter), 'COPY delimiter must not appear in the NULL specification');
  refuseIf(isCsv && nullText.includes(quote), 'CSV quote character must not appear in the NULL specification');
  return { delimiter: delimiter.charCodeAt(0), nullText, quote: quote.charCodeAt(0), escape: escaper.charCodeAt(0) };
}

function headerOf(given: Given, direction: Direction): boolean | 'match' {
  const value = given.get('header');
  if (value === undefined) return false;
  if (String(value).toLowerCase() === 'match') {
    refuseIf(direction === 'to', 'cannot use "match" with HEADER in COPY TO');
    return 'match';
  }
  const header = booleanOf(value);
  if (header === undefined) throw syntaxError('header requires a Boolean value or "match"');
  return header;
}

function forcedColumns(
  given: Given,
  name: string,
  format: string,
  direction: Direction,
  only: Direction,
  columns: readonly string[],
): number[] {
  const value = given.get(name);
  if (value === undefined) return [];
  if (value === null || (typeof value === 'string' && value !== '*')) {
    throw new SqlError(SqlState.invalidParameterValue, `argument to option "${name}" must be a list of column names`);
  }
  const words = `COPY ${name.replaceAll('_', ' ')}`;
  refuseIf(format !== 'csv', `${words} available only in CSV mode`);
  refuseIf(direction !== only, `${words} only available using COPY ${only.toUpperCase()}`);
  if (typeof value === 'string') return columns.map((_, position) => position);
  return value.map((column) => {
    const message = `${name.toUpperCase()} column "${column}" not referenced by COPY`;
    refuseIf(!columns.includes(column), message, SqlState.invalidColumnReference);
    return columns.indexOf(column);
  });
}

function textOf(given: Given, name: string): string | undefined {
  const value = given.get(name);
  if (value === undefined || typeof value === 'string') return value;
  throw syntaxError(`${name} requires a parameter`);
}

function booleanOf(value: CopyOption['value'] | undefined): boolean | undefined {
  if (value === null || /^(?:true|on|1)$/i.test(String(value))) return true;
  return /^(?:false|off|0)$/i.test(String(value)) ? false : undefined;
}

function refuseIf(condition: boolean, message: string, code: SqlStateCode = SqlState.featureNotSupported): void {
  if (condition) throw new SqlError(code, message);
}

function syntaxError(message: string): SqlError {
  return new SqlError(SqlState.syntaxError, message);
}
