import { type ByteParser, byteParser } from '../../types/byte-input.js';
import type { ColumnType } from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { SPACE } from '../scan/characters.js';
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
  witness: Witness,
): ByteParser {
  const strict = byteParser(type, settings);
  switch (type.kind) {
    case 'smallint':
    case 'integer':
    case 'bigint':
      return blankAsNull(numberReader(strict, true, conventions.decimalMark, witness));
    case 'numeric':
    case 'real':
    case 'double':
      return blankAsNull(numberReader(strict, false, conventions.decimalMark, witness));
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return blankAsNull(dateReader(strict, conventions.dateOrder, witness));
    case 'boolean':
      return blankAsNull(booleanReader(strict));
    default:
      return strict;
  }
}

/** These types have no empty value, and a program that quotes every field writes their null as `""`. */
function blankAsNull(parse: ByteParser): ByteParser {
  return (bytes, start, end) => {
    let first = start;
    while (first < end && bytes[first] === SPACE) first++;
    return first === end ? null : parse(bytes, first, end);
  };
}

function booleanReader(strict: ByteParser): ByteParser {
  return (bytes, start, end) => {
    if (end - start === 1 || end - start > LONGEST_BOOLEAN_BYTES) return strict(bytes, start, end);
    return BOOLEANS.get(bytes.toString('utf8', start, end).trim().toLowerCase()) ?? strict(bytes, start, end);
  };
}
