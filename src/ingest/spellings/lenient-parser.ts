import { type ByteParser, byteParser } from '../../types/byte-input.js';
import type { ColumnType } from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { SqlError } from '../../types/sql-error.js';
import { SPACE, TAB } from '../scan/characters.js';
import type { Conventions, Witness } from './clues.js';
import { dateReader } from './dates.js';
import { numberReader } from './numbers.js';

/** What spreadsheets write in German, French, Spanish, Portuguese, Italian, Dutch and Swedish. */
const TRUE_WORDS = [
  'wahr',
  'ja',
  'vrai',
  'oui',
  'verdadero',
  'sí',
  'si',
  'verdadeiro',
  'sim',
  'vero',
  'sì',
  'waar',
  'sant',
];
const FALSE_WORDS = ['falsch', 'nein', 'faux', 'non', 'falso', 'não', 'onwaar', 'nee', 'falskt', 'nej'];
const BOOLEANS = new Map([
  ...TRUE_WORDS.map((word) => [word, 1] as const),
  ...FALSE_WORDS.map((word) => [word, 0] as const),
]);
const LONGEST_BOOLEAN_BYTES = 16;

/** Reads a type as `load` does: in PostgreSQL's form, and in the other spellings that files have. */
export function lenientParser(
  type: ColumnType,
  settings: FormatSettings,
  conventions: Conventions,
  nullText: string,
  witness: Witness,
): ByteParser {
  const strict = byteParser(type, settings);
  const parse = spelledParser(type, strict, conventions, witness);
  if (parse === undefined) return strict;
  // Quotes tell a value from the text for null, but only where that text could be a value.
  const isOnlyNull = nullText !== '' && refuses(spelledParser(type, strict, conventions, () => {}) ?? strict, nullText);
  return withNulls(parse, Buffer.from(isOnlyNull ? nullText : ''));
}

/** Undefined for a type that has no other spellings. */
function spelledParser(
  type: ColumnType,
  strict: ByteParser,
  conventions: Conventions,
  witness: Witness,
): ByteParser | undefined {
  switch (type.kind) {
    case 'smallint':
    case 'integer':
    case 'bigint':
      return numberReader(strict, true, conventions.decimalMark, witness);
    case 'numeric':
    case 'real':
    case 'double':
      return numberReader(strict, false, conventions.decimalMark, witness);
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return dateReader(strict, conventions.dateOrder, witness);
    case 'boolean':
      return booleanReader(strict);
    default:
      return undefined;
  }
}

function refuses(parse: ByteParser, text: string): boolean {
  try {
    parse(Buffer.from(text), 0, Buffer.byteLength(text));
    return false;
  } catch (error) {
    if (error instanceof SqlError) return true;
    throw error;
  }
}

/** These types have no empty value, and a program that quotes every field writes their null as `""` or `"NULL"`. */
function withNulls(parse: ByteParser, nullText: Buffer): ByteParser {
  return (bytes, start, end) => {
    const first = afterBlanks(bytes, start, end);
    if (first === end) return null;
    const after = first + nullText.length;
    const startsAsNull = bytes[first] === nullText[0] && after <= end && nullText.compare(bytes, first, after) === 0;
    return startsAsNull && afterBlanks(bytes, after, end) === end ? null : parse(bytes, first, end);
  };
}

/** Passes spaces, tabs and the no-break spaces that fill the empty cells of a table from the web. */
function afterBlanks(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end) {
    if (bytes[at] === SPACE || bytes[at] === TAB) at++;
    else if (bytes[at] === 0xc2 && bytes[at + 1] === 0xa0 && at + 1 < end) at += 2;
    else break;
  }
  return at;
}

function booleanReader(strict: ByteParser): ByteParser {
  return (bytes, start, end) => {
    if (end - start === 1 || end - start > LONGEST_BOOLEAN_BYTES) return strict(bytes, start, end);
    return BOOLEANS.get(bytes.toString('utf8', start, end).trim().toLowerCase()) ?? strict(bytes, start, end);
  };
}
