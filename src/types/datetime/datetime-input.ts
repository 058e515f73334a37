// Reads dates and timestamps as PostgreSQL does with DateStyle "ISO, MDY". The time, the zone and the
// words are taken out of the text in turn, and the numbers that remain make the date.

import type { FormatSettings } from '../format-settings.js';
import { quoted, trimSpaces } from '../input-errors.js';
import { roundHalfEven } from '../numbers/float.js';
import type { Integer } from '../numbers/integer.js';
import { SqlError, SqlState } from '../sql-error.js';
import {
  checkDate,
  checkTimestamp,
  DATE_INFINITY,
  DATE_MINUS_INFINITY,
  daysFromCivil,
  daysInMonth,
  joinTimestamp,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  splitTimestamp,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
  timestampFromUnixMs,
  UNIX_EPOCH_DAY,
  WEEKDAY_NAMES,
} from './calendar.js';
import { fromLocal, isZoneAbbreviation, spelledTimeZone, type TimeZone, timeZoneOf, toLocal } from './time-zone.js';

const MAX_TEXT_LENGTH = 128;
const MAX_OFFSET_HOURS = 15;
const RELATIVE_DAYS = new Map(Object.entries({ yesterday: -1, today: 0, tomorrow: 1 }));

const OFFSET = String.raw`([+-])\s*(\d{1,2})(?::?(\d\d)(?::(\d\d))?)?(?![\d:./-])`;
const CLOCK = /(?:^|(?<=\d)t|[\s,]t?)(\d{1,2}):(\d{1,2})(?::(\d{1,2})(\.\d*)?)?(?![\d:.])/;
const PACKED_CLOCK = /(?<=^\d{8}|^\d{4}-\d\d-\d\d)[t ](\d\d)(\d\d)(\d\d)(\.\d*)?(?!\d)/;
const SPACED_OFFSET = new RegExp(String.raw`(?<=\s)${OFFSET}`);
const OFFSET_AFTER_DATE = new RegExp(String.raw`(?<=^\d+-\d+-\d+)(?=\+)${OFFSET}`);
const ZONE_NAME = /(?<=\s)(?:[a-z_]+(?:\/[a-z][\w+-]*)+|(?:utc|gmt)[+-][\d:]+)/;

/** Whether the text's meaning depends on when it is read. */
export function readsTheClock(text: string): boolean {
  return /now|today|tomorrow|yesterday/i.test(text);
}

export function parseDate(text: string, settings: FormatSettings): number {
  const reading = new DatetimeReader('date', text, settings).read();
  if (typeof reading === 'number') return reading > 0 ? DATE_INFINITY : DATE_MINUS_INFINITY;
  return checkDate(reading.days);
}

/** A `timestamp` ignores any zone in the text. A `timestamptz` without one is in the session's. */
export function parseTimestamp(kind: 'timestamp' | 'timestamptz', text: string, settings: FormatSettings): Integer {
  const name = kind === 'timestamp' ? kind : 'timestamp with time zone';
  const reading = new DatetimeReader(name, text, settings).read();
  if (typeof reading === 'number') return reading > 0 ? TIMESTAMP_INFINITY : TIMESTAMP_MINUS_INFINITY;
  const local = joinTimestamp(reading.days, reading.micros);
  return checkTimestamp(kind === 'timestamp' ? local : fromLocal(reading.zone ?? timeZoneOf(settings.timeZone), local));
}

interface Reading {
  readonly days: number;
  readonly micros: number;
  readonly zone: TimeZone | undefined;
}

function positionOfName(names: readonly string[], word: string): number {
  const isShort = word.length === 3 || ['sept', 'tues', 'weds', 'thur', 'thurs'].includes(word);
  return names.findIndex((name) => (isShort ? name.toLowerCase().startsWith(word) : name.toLowerCase() === word));
}

class DatetimeReader {
  private rest: string;
  private micros = 0;
  private zone: TimeZone | undefined;
  private namedMonth: number | undefined;
  private isBeforeChrist = false;

  constructor(
    private readonly typeName: string,
    private readonly text: string,
    private readonly settings: FormatSettings,
  ) {
    this.rest = trimSpaces(text).toLowerCase();
  }

  /** A number is the sign of an infinity. */
  read(): Reading | number {
    if (this.rest.length > MAX_TEXT_LENGTH) throw this.badSyntax();
    if (this.rest === 'infinity' || this.rest === '-infinity') return this.rest === 'infinity' ? 1 : -1;
    if (this.rest === 'epoch') return { days: UNIX_EPOCH_DAY, micros: 0, zone: () => 0 };
    if (this.rest === 'now') return this.now();
    this.readClock();
    this.readZone();
    const relativeDays = RELATIVE_DAYS.get(this.rest.trim());
    if (relativeDays === undefined) this.rest = this.rest.replace(/[a-z]+/g, (word) => this.readWord(word));
    const days = relativeDays === undefined ? this.readDate() : this.now().days + relativeDays;
    return { days, micros: this.micros, zone: this.zone };
  }

  private now(): Reading {
    const moment = timestampFromUnixMs(this.settings.transactionStartMs ?? Date.now());
    const local = toLocal(timeZoneOf(this.settings.timeZone), moment);
    return { ...splitTimestamp(local), zone: () => (Number(local) - moment) / MICROS_PER_SECOND };
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.rest);
    if (match !== null)
      this.rest = `${this.rest.slice(0, match.index)} ${this.rest.slice(match.index + match[0].length)}`;
    return match;
  }

  private readClock(): void {
    const match = this.take(CLOCK) ?? this.take(PACKED_CLOCK);
    if (match === null) return;
    let [hours, minutes, seconds] = match.slice(1, 4).map((part) => Number(part ?? 0));
    const half = this.take(/\b[ap]m\b/)?.[0];
    if (minutes > 59 || seconds > 60 || (half !== undefined && hours > 12)) throw this.badField();
    if (half !== undefined) hours = (hours % 12) + (half === 'pm' ? 12 : 0);
    const fraction = roundHalfEven(Number(`0${match[4] ?? ''}`) * MICROS_PER_SECOND);
    this.micros = hours * MICROS_PER_HOUR + minutes * MICROS_PER_MINUTE + seconds * MICROS_PER_SECOND + fraction;
    if (this.micros > MICROS_PER_DAY) throw this.badField();
  }

  private readZone(): void {
    const name = this.take(ZONE_NAME)?.[0];
    if (name !== undefined) {
      this.zone = spelledTimeZone(name);
      return;
    }
    const match = this.take(SPACED_OFFSET) ?? this.take(OFFSET_AFTER_DATE);
    if (match === null) return;
    const [hours, minutes, seconds] = match.slice(2).map((part) => Number(part ?? 0));
    if (hours > MAX_OFFSET_HOURS || minutes > 59 || seconds > 59) {
      const message = `time zone displacement out of range: ${quoted(this.text)}`;
      throw new SqlError(SqlState.invalidTimeZoneDisplacement, message);
    }
    const offset = (match[1] === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
    this.zone = () => offset;
  }

  /** Returns what takes the word's place. */
  private readWord(word: string): string {
    const month = positionOfName(MONTH_NAMES, word) + 1;
    if (month > 0 && this.namedMonth === undefined) this.namedMonth = month;
    else if (isZoneAbbreviation(word) && this.zone === undefined) this.zone = spelledTimeZone(word);
    else if (word === 'bc') this.isBeforeChrist = true;
    else if (positionOfName(WEEKDAY_NAMES, word) < 0 && !['ad', 'at', 'on'].includes(word)) throw this.badSyntax();
    return ' ';
  }

  private readDate(): number {
    const [yearText, monthText, dayText] = this.dateFields();
    const [written, month, day] = [yearText, monthText, dayText].map(Number);
    const isShortYear = yearText.length <= 2 && !this.isBeforeChrist;
    const year = this.isBeforeChrist ? 1 - written : isShortYear ? written + (written < 70 ? 2000 : 1900) : written;
    const isDay = month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
    if (!isDay || (written === 0 && !isShortYear) || written >= 2 ** 31) throw this.badField();
    return daysFromCivil(year, month, day);
  }

  /** The year, the month and the day. */
  private dateFields(): string[] {
    const text = this.rest.replace(/^[\s,]+|[\s,]+$/g, '');
    if (this.namedMonth !== undefined) {
      const match = /^[-/.]?\s*(\d+)[\s,./-]+(\d+)$/.exec(text);
      if (match === null) throw this.badSyntax();
      const [year, day] = match[1].length > 2 ? [match[1], match[2]] : [match[2], match[1]];
      return [year, String(this.namedMonth), day];
    }
    const packed = /^(\d{2}|\d{4})(\d\d)(\d\d)$/.exec(text);
    if (packed !== null) return packed.slice(1);
    const match = /^(\d+)([-/. ])(\d+)\2(\d+)$/.exec(text);
    if (match === null) throw this.badSyntax();
    return match[1].length > 2 ? [match[1], match[3], match[4]] : [match[4], match[1], match[3]];
  }

  private badSyntax(): SqlError {
    const message = `invalid input syntax for type ${this.typeName}: ${quoted(this.text)}`;
    return new SqlError(SqlState.invalidDatetimeFormat, message);
  }

  private badField(): SqlError {
    return new SqlError(SqlState.datetimeFieldOverflow, `date/time field value out of range: ${quoted(this.text)}`);
  }
}
