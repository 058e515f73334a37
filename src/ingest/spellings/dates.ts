import type { ByteParser } from '../../types/byte-input.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { StoredValue } from '../../types/value.js';
import { isDigit } from '../scan/characters.js';
import type { Convention, DateOrder, Witness } from './clues.js';

const PLUS = 0x2b;
const COMMA = 0x2c;
const HYPHEN = 0x2d;
const LETTER_A = 0x61;
const LETTER_M = 0x6d;
const ISO_DATE_LENGTH = 10;
const MAX_SPELLED_LENGTH = 100;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

// Each pattern ends with whatever follows the date: a time, a zone.
const YEAR_FIRST = /^(\d{4,6})([-/.]) ?(\d\d?|[a-z]{3,9})\2 ?(\d\d?)(?!\d)(.*)$/i;
const WITH_UNITS = /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일] ?(.*)$/;
const NUMBERS = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)(.*)$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)(?![\d:])(.*)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4}|\d\d)(?![\d:])(.*)$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TWELVE_HOUR = /^[ T](\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?)? ?([ap])\.?m\.?(?![a-z])(.*)$/i;
/** Files mean GMT+2 to be east of Greenwich, where SQL takes it to be west. JavaScript adds the zone's name. */
const NAMED_OFFSET = /(?<=[\d ])(?:gmt|utc) ?([+-]\d[\d:]*)(?: \(.*\))?$/i;
/** Other forms that can mean only one thing. */
const UNMISTAKABLE = /^(?:\d{8}(?:[ T].*)?|[+-]?infinity|epoch)$/i;

/** Reads dates and timestamps as people write them. Day and month are told apart by the file, never by a default. */
export function dateReader(strict: ByteParser, convention: Convention<DateOrder>, witness: Witness): ByteParser {
  const parse = (text: string): StoredValue => strict(Buffer.from(text), 0, Buffer.byteLength(text));

  function parseParts(text: string, year: string, month: string, day: string, rest: string): StoredValue {
    const fullYear = year.length > 2 ? year : Number(year) + (Number(year) < 70 ? 2000 : 1900);
    const time = plainTime(rest);
    const iso = `${fullYear}-${monthNumber(month).padStart(2, '0')}-${day.padStart(2, '0')}${time}`;
    if (year.length > 2 || convention.isStated) return parse(iso);
    // What is no date in any order, such as 00/00/00, or goes on with what is no time, is only a bad value.
    if (Number(month) === 0 || Number(month) > 31) throw invalid();
    parse(`2000-01-01${time}`);
    witness('short year', text);
    return 0;
  }

  function readNumbers(text: string, [, first, , second, third, rest]: RegExpExecArray): StoredValue {
    const readAs = (order: DateOrder): StoredValue => {
      if (order === 'ymd') return parseParts(text, first, second, third, rest);
      return order === 'dmy'
        ? parseParts(text, third, second, first, rest)
        : parseParts(text, third, first, second, rest);
    };
    if (convention.isStated) return readAs(convention.value as DateOrder);
    if (Number(first) === Number(second)) return readAs('dmy');
    const only = Number(first) > 12 ? 'dmy' : Number(second) > 12 ? 'mdy' : undefined;
    const value = readAs(only ?? convention.value ?? 'dmy');
    if (only !== undefined) witness(only, text);
    else if (convention.value === undefined) witness('date in doubt', text);
    return value;
  }

  function readSpelled(written: string): StoredValue {
    const text = written.replace(/\s+/g, ' ').trim().replace(WEEKDAY, '');
    const yearFirst = YEAR_FIRST.exec(text);
    if (yearFirst !== null) return parseParts(text, yearFirst[1], yearFirst[3], yearFirst[4], yearFirst[5]);
    const units = WITH_UNITS.exec(text);
    if (units !== null) return parseParts(text, units[1], units[2], units[3], ` ${units[4]}`);
    const numbers = NUMBERS.exec(text);
    if (numbers !== null) return readNumbers(text, numbers);
    const dayFirst = DAY_THEN_NAME.exec(text);
    if (dayFirst !== null) {
      const [, first, name, last, rest] = dayFirst;
      const isYearFirst = convention.value === 'ymd' && last.length === 2;
      return parseParts(text, isYearFirst ? first : last, name, isYearFirst ? last : first, rest);
    }
    const nameFirst = NAME_THEN_DAY.exec(text);
    if (nameFirst !== null) return parseParts(text, nameFirst[3], nameFirst[1], nameFirst[2], nameFirst[4]);
    if (UNMISTAKABLE.test(text)) return parse(text);
    if (!/^\d{5}(?:[.,]\d+)?$/.test(text)) throw invalid();
    throw invalid("It looks like a spreadsheet's serial number. Format the column as dates, and save the file again.");
  }

  return (bytes, start, end) => {
    const isIso = end - start >= ISO_DATE_LENGTH && bytes[start + 4] === HYPHEN && bytes[start + 7] === HYPHEN;
    if (isIso && isDigit(bytes[start + 2]) && isSqlTime(bytes, start + ISO_DATE_LENGTH, end))
      return strict(bytes, start, end);
    if (end - start > MAX_SPELLED_LENGTH) throw invalid();
    return readSpelled(bytes.toString('utf8', start, end));
  };
}

/** Whether what follows a date surely needs nothing of `plainTime`. */
function isSqlTime(bytes: Buffer, start: number, end: number): boolean {
  let hasLetter = false;
  // The first byte may be a T.
  for (let at = start + 1; at < end; at++) {
    const byte = bytes[at];
    if (byte === COMMA || (byte | 0x20) === LETTER_M || (hasLetter && (byte === PLUS || byte === HYPHEN))) return false;
    hasLetter ||= (byte | 0x20) >= LETTER_A;
  }
  return bytes[start] !== COMMA || start === end;
}

function monthNumber(name: string): string {
  if (isDigit(name.charCodeAt(0))) return name;
  const month = MONTHS.findIndex((candidate) => candidate.startsWith(name.toLowerCase()));
  if (month < 0) throw invalid();
  return String(month + 1);
}

/** What follows a date, as SQL writes it. */
function plainTime(rest: string): string {
  const time = rest
    .replace(/^,? at |^, |^\.(?: |$)/, ' ')
    .replace(/(?<=:\d\d:\d\d),(?=\d)/, '.')
    .replace(NAMED_OFFSET, '$1');
  const match = TWELVE_HOUR.exec(time);
  if (match === null) return time;
  const [, hour, minutes = ':00', half, zone] = match;
  if (Number(hour) > 12) throw invalid();
  return ` ${(Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}${minutes}${zone}`;
}

function invalid(hint = 'Dates such as 2025-03-31, 31/03/2025, 3/31/2025 and 31 Mar 2025 are understood.'): SqlError {
  return new SqlError(SqlState.invalidDatetimeFormat, 'invalid date', { hint });
}
