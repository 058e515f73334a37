// The fields of dates, timestamps and intervals, for `extract`, `date_part` and `date_trunc`.

import { checkedInterval } from '../../../types/datetime/arithmetic.js';
import {
  checkTimestamp,
  civilFromDays,
  type DayAndTime,
  dayOfYear,
  daysFromCivil,
  FIRST_DAY,
  isoWeekOf,
  joinTimestamp,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  mondayOf,
  SECONDS_PER_DAY,
  splitTimestamp,
  UNIX_EPOCH_DAY,
  weekdayOf,
} from '../../../types/datetime/calendar.js';
import type { Interval } from '../../../types/datetime/interval.js';
import { MICROS_IN_UNIT, MONTHS_IN_UNIT, timeUnitOf } from '../../../types/datetime/units.js';
import { Decimal } from '../../../types/decimal.js';
import { invalidArgument, quoted } from '../../../types/input-errors.js';
import { addDecimals, decimalOf, divideDecimals } from '../../../types/numbers/decimal-math.js';
import type { Integer } from '../../../types/numbers/integer.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';

/** There is no year 0: the year before 1 is -1. */
function shownYear(year: number): number {
  return year > 0 ? year : year - 1;
}

/** Centuries and millennia start with their year 1. */
function ordinalPeriod(days: number, years: number): number {
  return shownYear(Math.ceil(civilFromDays(days).year / years));
}

/** The fields that a day alone decides. */
export const DAY_FIELDS: ReadonlyMap<string, (days: number) => number> = new Map(
  Object.entries({
    day: (days: number) => civilFromDays(days).day,
    month: (days: number) => civilFromDays(days).month,
    quarter: (days: number) => Math.ceil(civilFromDays(days).month / 3),
    year: (days: number) => shownYear(civilFromDays(days).year),
    decade: (days: number) => Math.floor(civilFromDays(days).year / 10),
    century: (days: number) => ordinalPeriod(days, 100),
    millennium: (days: number) => ordinalPeriod(days, 1000),
    week: (days: number) => isoWeekOf(days).week,
    isoyear: (days: number) => shownYear(isoWeekOf(days).year),
    dow: weekdayOf,
    isodow: (days: number) => weekdayOf(days) || 7,
    doy: dayOfYear,
  }),
);

const ZONE_FIELDS: ReadonlyMap<string, (offsetSeconds: number) => number> = new Map(
  Object.entries({
    timezone: (offset: number) => offset,
    timezone_hour: (offset: number) => Math.trunc(offset / 3600),
    timezone_minute: (offset: number) => Math.trunc(offset / 60) % 60,
  }),
);

/** Fields that grow without end, and so are infinite for an infinite date. The others are null for it. */
export const UNBOUNDED_FIELDS = ['year', 'decade', 'century', 'millennium', 'isoyear', 'julian', 'epoch'];

/** The field that a word names. */
export function fieldNamed(word: string, typeName: string): string {
  const name = word.toLowerCase();
  const field = timeUnitOf(name) ?? name;
  const isKnown = Object.hasOwn(MICROS_IN_UNIT, field) || DAY_FIELDS.has(field) || ZONE_FIELDS.has(field);
  if (isKnown || UNBOUNDED_FIELDS.includes(field)) return field;
  throw invalidArgument(`unit ${quoted(name)} not recognized for type ${typeName}`);
}

export function unsupportedField(field: string, typeName: string): SqlError {
  return new SqlError(SqlState.featureNotSupported, `unit "${field}" not supported for type ${typeName}`);
}

function clockField(field: string, micros: bigint): Decimal | undefined {
  const inMinute = micros % BigInt(MICROS_PER_MINUTE);
  switch (field) {
    case 'hour':
      return decimalOf(micros / BigInt(MICROS_PER_HOUR));
    case 'minute':
      return decimalOf((micros / BigInt(MICROS_PER_MINUTE)) % 60n);
    case 'second':
      return new Decimal(inMinute, 6);
    case 'millisecond':
      return new Decimal(inMinute, 3);
    case 'microsecond':
      return decimalOf(inMinute);
    default:
      return undefined;
  }
}

export function dateField(field: string, days: number): Decimal | undefined {
  if (field === 'epoch') return decimalOf((days - UNIX_EPOCH_DAY) * SECONDS_PER_DAY);
  const value = field === 'julian' ? days - FIRST_DAY : DAY_FIELDS.get(field)?.(days);
  return value === undefined ? undefined : decimalOf(value);
}

/** `offsetSeconds` is given for a timestamp with a time zone. */
export function timestampField(
  field: string,
  { days, micros }: DayAndTime,
  offsetSeconds?: number,
): Decimal | undefined {
  if (field === 'epoch') {
    return new Decimal(BigInt(joinTimestamp(days - UNIX_EPOCH_DAY, micros - (offsetSeconds ?? 0) * 1e6)), 6);
  }
  if (field === 'julian') {
    return addDecimals(decimalOf(days - FIRST_DAY), divideDecimals(decimalOf(micros), decimalOf(MICROS_PER_DAY)));
  }
  const ofZone = ZONE_FIELDS.get(field);
  if (ofZone !== undefined && offsetSeconds !== undefined) return decimalOf(ofZone(offsetSeconds));
  return dateField(field, days) ?? clockField(field, BigInt(micros));
}

export function intervalField(field: string, { months, days, micros }: Interval): Decimal | undefined {
  switch (field) {
    case 'epoch': {
      const allDays = Math.trunc(months / 12) * 365.25 + (months % 12) * 30 + days;
      return new Decimal(BigInt(allDays * 4) * BigInt(MICROS_PER_DAY / 4) + micros, 6);
    }
    case 'day':
      return decimalOf(days);
    case 'month':
      return decimalOf(months % 12);
    case 'quarter':
      return decimalOf(Math.trunc((months % 12) / 3) + 1);
    default: {
      const unitMonths = MONTHS_IN_UNIT[timeUnitOf(field) ?? 'day'];
      return unitMonths === undefined ? clockField(field, micros) : decimalOf(Math.trunc(months / unitMonths));
    }
  }
}

function truncationUnit(word: string, typeName: string): { unit: string; micros?: number; months?: number } {
  const unit = timeUnitOf(word.toLowerCase());
  if (unit === undefined) throw invalidArgument(`unit ${quoted(word)} not recognized for type ${typeName}`);
  return { unit, micros: MICROS_IN_UNIT[unit], months: MONTHS_IN_UNIT[unit] };
}

export function truncateTimestamp(word: string, local: Integer): Integer {
  const { unit, micros: unitMicros, months: unitMonths } = truncationUnit(word, 'timestamp');
  const { days, micros } = splitTimestamp(local);
  if (unitMicros !== undefined) return joinTimestamp(days, micros - (micros % unitMicros));
  if (unitMonths === undefined) return checkTimestamp(joinTimestamp(unit === 'week' ? mondayOf(days) : days, 0));
  const { year, month } = civilFromDays(days);
  const origin = unit === 'century' || unit === 'millennium' ? 12 : 0;
  const months = Math.floor((year * 12 + month - 1 - origin) / unitMonths) * unitMonths + origin;
  const firstYear = Math.floor(months / 12);
  return checkTimestamp(joinTimestamp(daysFromCivil(firstYear, months - firstYear * 12 + 1, 1), 0));
}

export function truncateInterval(word: string, { months, days, micros }: Interval): Interval {
  const { unit, micros: unitMicros, months: unitMonths } = truncationUnit(word, 'interval');
  if (unit === 'week') throw unsupportedField(unit, 'interval');
  if (unitMonths !== undefined) return checkedInterval(months - (months % unitMonths), 0, 0n);
  return checkedInterval(months, days, unitMicros === undefined ? 0n : micros - (micros % BigInt(unitMicros)));
}
