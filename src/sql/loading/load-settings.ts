import type { DuplicatePolicy } from '../../ingest/ingest-context.js';
import { resolveEncoding } from '../../ingest/input/transcode.js';
import type { StatedLayout } from '../../ingest/layout/find-layout.js';
import { DOUBLE_QUOTE, isLineBreak, SPACE } from '../../ingest/scan/characters.js';
import type { DateOrder, DecimalMark } from '../../ingest/spellings/clues.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { LoadOptions } from './load-options.js';

/** The options of a `load`, checked. Whatever is undefined is detected. */
export interface LoadSettings {
  readonly layout: StatedLayout;
  readonly encoding: string | undefined;
  readonly dateOrder: DateOrder | undefined;
  readonly decimalMark: DecimalMark | undefined;
  readonly isStrict: boolean;
  readonly skipsBadRows: boolean;
  readonly onDuplicate: DuplicatePolicy;
}

export const SEPARATOR_WORDS = new Map([
  ['comma', ','],
  ['tab', '\t'],
  ['semicolon', ';'],
  ['pipe', '|'],
  ['space', ' '],
]);

const DATE_ORDERS: readonly DateOrder[] = ['dmy', 'mdy', 'ymd'];

export async function checkLoadOptions(options: LoadOptions): Promise<LoadSettings> {
  const format = options.format ?? 'H';
  const separator = options.separator === undefined ? undefined : separatorOf(options.separator, format);
  const quoting = quotingOf(options.quote);
  if (separator === quoting.quote) throw invalid('the separator and the quote must differ');
  return {
    layout: { format, separator, quoting, nullText: options.null ?? '', skipLines: options.skipLines },
    encoding: options.encoding === undefined ? undefined : await resolveEncoding(options.encoding),
    dateOrder: options.dateOrder === undefined ? undefined : dateOrderOf(options.dateOrder),
    decimalMark: options.decimal === undefined ? undefined : decimalMarkOf(options.decimal),
    isStrict: options.strict ?? false,
    skipsBadRows: options.onError === 'skip',
    onDuplicate: options.onDuplicate ?? 'error',
  };
}

/** The code of a text that is one ASCII character, and could stand within a line. */
function characterOf(text: string): number | undefined {
  const code = text.charCodeAt(0);
  return text.length === 1 && code > 0 && code < 0x80 && !isLineBreak(code) ? code : undefined;
}

function separatorOf(text: string, format: 'H' | 'V'): number {
  const character = text === '\\t' ? '\t' : (SEPARATOR_WORDS.get(text.toLowerCase()) ?? text);
  const separator = characterOf(character);
  if (separator === undefined || character === "'" || (format === 'V' && character === '=')) {
    const words = [...SEPARATOR_WORDS.keys()].join(', ');
    throw invalid(
      `"${text}" cannot be the separator`,
      `Give one ASCII character, as in separator ';', or one of: ${words}.`,
    );
  }
  return separator;
}

function quotingOf(text: string | undefined): StatedLayout['quoting'] {
  if (text === undefined) return { quote: DOUBLE_QUOTE, singleQuotes: true, curlyQuotes: undefined };
  const word = text.toLowerCase();
  if (word === 'none' || word === '') return { quote: null, singleQuotes: false, curlyQuotes: false };
  if (/^(?:curly|[‘’“”])$/.test(word)) return { quote: DOUBLE_QUOTE, singleQuotes: false, curlyQuotes: true };
  const quote = characterOf(word === 'double' ? '"' : word === 'single' ? "'" : text);
  if (quote === undefined || quote === SPACE) {
    throw invalid(`"${text}" cannot be the quote`, 'Give one ASCII character, or one of: double, single, curly, none.');
  }
  return { quote, singleQuotes: false, curlyQuotes: false };
}

function dateOrderOf(text: string): DateOrder {
  const order = DATE_ORDERS.find((candidate) => candidate === text.toLowerCase());
  if (order === undefined) throw invalid(`"${text}" is not a date order`, `Give one of: ${DATE_ORDERS.join(', ')}.`);
  return order;
}

function decimalMarkOf(text: string): DecimalMark {
  if (/^(?:,|comma)$/i.test(text)) return 'comma';
  if (/^(?:\.|point)$/i.test(text)) return 'point';
  throw invalid(`"${text}" is not a decimal mark`, 'Give "decimal comma" or "decimal point".');
}

function invalid(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, { hint });
}
