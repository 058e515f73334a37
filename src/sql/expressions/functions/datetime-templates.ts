// The templates of `to_char`, `to_date` and `to_timestamp`, such as `YYYY-MM-DD HH24:MI`.

import {
  type CivilDate,
  civilFromDays,
  dayOfYear,
  FIRST_DAY,
  isoWeekOf,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  splitTimestamp,
  WEEKDAY_NAMES,
  weekdayOf,
} from '../../../types/datetime/calendar.js';
import { zeroPadded } from '../../../types/datetime/datetime-output.js';
import { formatOffset } from '../../../types/datetime/time-zone.js';
import { quoted } from '../../../types/input-errors.js';
import type { Integer } from '../../../types/numbers/integer.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { checkPatternLength } from '../patterns/match-limits.js';
import { makeDate, makeTimestamp } from './datetime.js';

interface Moment extends CivilDate {
  readonly days: number;
  readonly seconds: number;
  readonly micros: number;
}

const eraYear = (year: number): number => (year > 0 ? year : 1 - year);
const hourOf = ({ seconds }: Moment): number => Math.floor(seconds / 3600);

/** Each pattern's width, and its value. Longer names come first, as they are tried in this order. */
const NUMBERS: Readonly<Record<string, readonly [width: number, read: (moment: Moment) => number]>> = {
  YYYY: [4, ({ year }) => eraYear(year)],
  YYY: [3, ({ year }) => eraYear(year) % 1000],
  YY: [2, ({ year }) => eraYear(year) % 100],
  Y: [1, ({ year }) => eraYear(year) % 10],
  IYYY: [4, ({ days }) => eraYear(isoWeekOf(days).year)],
  IW: [2, ({ days }) => isoWeekOf(days).week],
  ID: [1, ({ days }) => weekdayOf(days) || 7],
  MM: [2, ({ month }) => month],
  DDD: [3, ({ days }) => dayOfYear(days)],
  DD: [2, ({ day }) => day],
  D: [1, ({ days }) => weekdayOf(days) + 1],
  WW: [2, ({ days }) => Math.ceil(dayOfYear(days) / 7)],
  W: [1, ({ day }) => Math.ceil(day / 7)],
  Q: [1, ({ month }) => Math.ceil(month / 3)],
  J: [1, ({ days }) => days - FIRST_DAY],
  HH24: [2, hourOf],
  HH12: [2, (moment) => hourOf(moment) % 12 || 12],
  HH: [2, (moment) => hourOf(moment) % 12 || 12],
  MI: [2, ({ seconds }) => Math.floor(seconds / 60) % 60],
  SSSS: [1, ({ seconds }) => seconds],
  SS: [2, ({ seconds }) => seconds % 60],
  MS: [3, ({ micros }) => Math.floor(micros / 1000)],
  US: [6, ({ micros }) => micros],
};

/** These take the letter case in which the pattern is written. */
const WORDS: Readonly<Record<string, (moment: Moment) => string>> = {
  MONTH: ({ month }) => MONTH_NAMES[month - 1].padEnd(9),
  MON: ({ month }) => MONTH_NAMES[month - 1].slice(0, 3),
  DAY: ({ days }) => WEEKDAY_NAMES[weekdayOf(days)].padEnd(9),
  DY: ({ days }) => WEEKDAY_NAMES[weekdayOf(days)].slice(0, 3),
  AM: (moment) => (hourOf(moment) < 12 ? 'AM' : 'PM'),
  PM: (moment) => WORDS.AM(moment),
  AD: ({ year }) => (year > 0 ? 'AD' : 'BC'),
  BC: (moment) => WORDS.AD(moment),
};

const UNSUPPORTED = String.raw`Y,YYY|IDDD|IYY?(?!Y)|I(?![YWD])|SSSSS|FF[1-6]|CC|RM|FX|TM|TZ[HM]?|[AP]\.M\.|A\.D\.|B\.C\.`;
const PATTERNS = [...Object.keys(WORDS), ...Object.keys(NUMBERS), 'OF'].join('|');
const anyCase = (names: string): string => `${names}|${names.toLowerCase()}`;
const TOKEN = new RegExp(
  String.raw`"((?:[^"\\]|\\.)*)"?|(FM|fm)?(?:(${anyCase(UNSUPPORTED)})|(Month|Mon|Day|Dy|${anyCase(PATTERNS)})(TH|th)?)|.`,
  'gsu',
);

type Token =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'pattern'; readonly text: string; readonly isUnpadded: boolean; readonly suffix?: string };

function tokensOf(template: string): Token[] {
  checkPatternLength(template);
  return Array.from(template.matchAll(TOKEN), ([all, quotedText, unpadded, unsupported, text, suffix]): Token => {
    if (unsupported !== undefined) throw notSupported(`the template pattern ${unsupported}`);
    if (text !== undefined) return { kind: 'pattern', text, isUnpadded: unpadded !== undefined, suffix };
    return { kind: 'text', text: quotedText?.replace(/\\(.)/gsu, '$1') ?? all };
  });
}

function inCaseOf(pattern: string, word: string): string {
  if (pattern === pattern.toUpperCase()) return word.toUpperCase();
  return pattern === pattern.toLowerCase() ? word.toLowerCase() : word;
}

function ordinalSuffix(value: number): string {
  return (Math.floor(value / 10) % 10 !== 1 && ['th', 'st', 'nd', 'rd'][value % 10]) || 'th';
}

export function formatByTemplate(local: Integer, offsetSeconds: number, template: string): string {
  const { days, micros } = splitTimestamp(local);
  const seconds = Math.floor(micros / MICROS_PER_SECOND);
  const moment = { ...civilFromDays(days), days, seconds, micros: micros % MICROS_PER_SECOND };
  const parts = tokensOf(template).map((token) => {
    if (token.kind === 'text') return token.text;
    const name = token.text.toUpperCase();
    if (name === 'OF') return formatOffset(Math.trunc(offsetSeconds / 60) * 60);
    if (name in WORDS) {
      const word = inCaseOf(token.text, WORDS[name](moment));
      return token.isUnpadded ? word.trimEnd() : word;
    }
    const [width, read] = NUMBERS[name];
    const value = read(moment);
    const isFraction = name === 'MS' || name === 'US';
    const suffix = token.suffix === undefined ? '' : inCaseOf(token.suffix, ordinalSuffix(value));
    return zeroPadded(value, token.isUnpadded && !isFraction ? 0 : width) + suffix;
  });
  return parts.join('');
}

const READABLE_WORDS: Readonly<Record<string, readonly string[]>> = {
  MONTH: MONTH_NAMES,
  MON: MONTH_NAMES.map((name) => name.slice(0, 3)),
  DAY: WEEKDAY_NAMES,
  DY: WEEKDAY_NAMES.map((name) => name.slice(0, 3)),
  AM: ['AM', 'PM'],
  PM: ['AM', 'PM'],
};
const READABLE_NUMBERS = ['YYYY', 'YY', 'MM', 'DD', 'HH24', 'HH12', 'HH', 'MI', 'SS', 'MS', 'US'];

/** The value of each pattern. Names count from 1, and a fraction of a second is kept as one. */
function readFields(text: string, template: string): Partial<Record<string, number>> {
  const fields: Partial<Record<string, number>> = {};
  const tokens = tokensOf(template);
  let rest = text;
  for (const [position, token] of tokens.entries()) {
    if (token.kind === 'text') {
      rest = /^[a-z\d]/i.test(token.text) ? rest.slice(token.text.length) : rest.replace(/^[^a-z\d]/i, '');
      continue;
    }
    rest = rest.trimStart();
    if (rest === '') break;
    const name = token.text.toUpperCase();
    let read: string | undefined;
    if (name in READABLE_WORDS) {
      const index = READABLE_WORDS[name].findIndex(
        (word) => rest.slice(0, word.length).toUpperCase() === word.toUpperCase(),
      );
      read = READABLE_WORDS[name][index];
      fields[name] = index + 1;
    } else if (READABLE_NUMBERS.includes(name)) {
      const next = tokens[position + 1];
      const isPacked = next?.kind === 'pattern' && next.text.toUpperCase() in NUMBERS;
      read = /^\d{1,9}/.exec(isPacked ? rest.slice(0, NUMBERS[name][0]) : rest)?.[0];
      fields[name] = Number(name === 'MS' || name === 'US' ? `0.${read}` : read);
    } else {
      throw notSupported(`reading the template pattern ${token.text}`);
    }
    if (read === undefined) throw badValue(`invalid value ${quoted(rest)} for "${token.text}"`);
    rest = rest.slice(read.length + (token.suffix?.length ?? 0));
  }
  return fields;
}

function badValue(message: string): SqlError {
  return new SqlError(SqlState.invalidDatetimeFormat, message);
}

export function parseByTemplate(text: string, template: string): Integer {
  const { YYYY, YY, MM, MON, MONTH, DD, HH24, HH12, HH, AM, PM, MI, SS, MS, US } = readFields(text, template);
  const shortYear = YY === undefined || YY > 99 ? YY : YY + (YY < 70 ? 2000 : 1900);
  const half = AM ?? PM;
  let hour = HH24 ?? HH12 ?? HH ?? 0;
  if ((HH12 ?? HH ?? half) !== undefined) {
    if (hour < 1 || hour > 12) throw badValue(`hour "${hour}" is invalid for the 12-hour clock`);
    hour = (hour % 12) + (half === 2 ? 12 : 0);
  }
  const days = makeDate(YYYY || shortYear || -1, MM || MON || MONTH || 1, DD || 1);
  return makeTimestamp(days, hour, MI ?? 0, (SS ?? 0) + (MS ?? 0) + (US ?? 0));
}
