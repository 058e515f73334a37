// The proleptic Gregorian calendar. Days and microseconds count from 2000-01-01, and year 0 is 1 BC.

import { addIntegers, type Integer, multiplyIntegers } from '../numbers/integer.js';
import { SqlError, SqlState } from '../sql-error.js';

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;
export const SECONDS_PER_DAY = 86_400;
/** The day of 1970-01-01. */
export const UNIX_EPOCH_DAY = -10_957;

export const DATE_INFINITY = 2 ** 31 - 1;
export const DATE_MINUS_INFINITY = -(2 ** 31);
export const TIMESTAMP_INFINITY = 2n ** 63n - 1n;
export const TIMESTAMP_MINUS_INFINITY = -(2n ** 63n);

/** PostgreSQL's ranges: from 4714-11-24 BC, to the years 5874897 for a date and 294276 for a timestamp. */
export const FIRST_DAY = -2_451_545;
const LAST_DATE_DAY = 2_145_031_948;
const LAST_TIMESTAMP_DAY = 106_751_982;

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAY_NAMES = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export const DAYS_PER_400_YEARS = 146_097;
/** Years are counted from March here, which puts the leap day last. This is the day of 2000-03-01. */
const FIRST_MARCH = 60;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** A timestamp as two safe numbers. */
export interface DayAndTime {
  readonly days: number;
  readonly micros: number;
}

export function daysFromCivil(year: number, month: number, day: number): number {
  const years = year - 2000 - (month <= 2 ? 1 : 0);
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return FIRST_MARCH + years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
}

export function civilFromDays(days: number): CivilDate {
  const cycle = Math.floor((days - FIRST_MARCH) / DAYS_PER_400_YEARS);
  const inCycle = (days - FIRST_MARCH - cycle * DAYS_PER_400_YEARS) | 0;
  const years = ((inCycle - ((inCycle / 1460) | 0) + ((inCycle / 36_524) | 0) - ((inCycle / 146_096) | 0)) / 365) | 0;
  const inYear = inCycle - (years * 365 + (years >> 2) - ((years / 100) | 0));
  const monthsFromMarch = ((5 * inYear + 2) / 153) | 0;
  const month = ((monthsFromMarch + 2) % 12) + 1;
  return {
    year: 2000 + cycle * 400 + years + (month <= 2 ? 1 : 0),
    month,
    day: inYear - (((153 * monthsFromMarch + 2) / 5) | 0) + 1,
  };
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** Sunday is 0. */
export function weekdayOf(days: number): number {
  return (((days + 6) % 7) + 7) % 7;
}

export function mondayOf(days: number): number {
  return days - ((weekdayOf(days) + 6) % 7);
}

export function dayOfYear(days: number): number {
  return days - daysFromCivil(civilFromDays(days).year, 1, 1) + 1;
}

/** An ISO week belongs to the year of its Thursday. */
export function isoWeekOf(days: number): { year: number; week: number } {
  const thursday = mondayOf(days) + 3;
  return { year: civilFromDays(thursday).year, week: Math.ceil(dayOfYear(thursday) / 7) };
}

export function isFiniteDate(days: number): boolean {
  return days !== DATE_INFINITY && days !== DATE_MINUS_INFINITY;
}

export function isFiniteTimestamp(timestamp: Integer): boolean {
  return typeof timestamp === 'number' || (timestamp !== TIMESTAMP_INFINITY && timestamp !== TIMESTAMP_MINUS_INFINITY);
}

export function datetimeOverflow(what: string): SqlError {
  return new SqlError(SqlState.datetimeFieldOverflow, `${what} out of range`);
}

export function checkDate(days: number): number {
  if (days >= FIRST_DAY && days <= LAST_DATE_DAY) return days;
  throw datetimeOverflow('date');
}

export function checkTimestamp(timestamp: Integer): Integer {
  if (typeof timestamp === 'number') return timestamp;
  const { days } = splitTimestamp(timestamp);
  if (days >= FIRST_DAY && days <= LAST_TIMESTAMP_DAY) return timestamp;
  throw datetimeOverflow('timestamp');
}

export function splitTimestamp(timestamp: Integer): DayAndTime {
  if (typeof timestamp === 'number') {
    const days = Math.floor(timestamp / MICROS_PER_DAY);
    return { days, micros: timestamp - days * MICROS_PER_DAY };
  }
  const rest = Number(timestamp % BigInt(MICROS_PER_DAY));
  const days = Number(timestamp / BigInt(MICROS_PER_DAY));
  return rest < 0 ? { days: days - 1, micros: rest + MICROS_PER_DAY } : { days, micros: rest };
}

/** `micros` may be negative or more than a day. The range is not checked. */
export function joinTimestamp(days: number, micros: number): Integer {
  return addIntegers(multiplyIntegers(days, MICROS_PER_DAY), micros);
}

export function timestampFromUnixMs(unixMs: number): number {
  return Math.round(unixMs * 1000) + UNIX_EPOCH_DAY * MICROS_PER_DAY;
}
