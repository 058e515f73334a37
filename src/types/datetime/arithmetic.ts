// Conversions and arithmetic among dates, timestamps and intervals. An infinity passes through unchanged.

import { divisionByZero } from '../input-errors.js';
import { divideRounding, tenTo } from '../numbers/decimal-math.js';
import { roundHalfEven } from '../numbers/float.js';
import { addIntegers, fitsInteger, type Integer } from '../numbers/integer.js';
import { SqlError, SqlState } from '../sql-error.js';
import { narrowInteger } from '../value.js';
import {
  checkDate,
  checkTimestamp,
  civilFromDays,
  DATE_INFINITY,
  DATE_MINUS_INFINITY,
  datetimeOverflow,
  daysFromCivil,
  daysInMonth,
  isFiniteDate,
  isFiniteTimestamp,
  joinTimestamp,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
  splitTimestamp,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
} from './calendar.js';
import { Interval } from './interval.js';
import { fromLocal, type TimeZone, toLocal } from './time-zone.js';

const DAY = BigInt(MICROS_PER_DAY);

export function dateToTimestamp(days: number): Integer {
  if (isFiniteDate(days)) return checkTimestamp(joinTimestamp(days, 0));
  return days > 0 ? TIMESTAMP_INFINITY : TIMESTAMP_MINUS_INFINITY;
}

export function timestampToDate(timestamp: Integer): number {
  if (isFiniteTimestamp(timestamp)) return splitTimestamp(timestamp).days;
  return timestamp > 0 ? DATE_INFINITY : DATE_MINUS_INFINITY;
}

export function momentToLocal(zone: TimeZone, moment: Integer): Integer {
  return isFiniteTimestamp(moment) ? checkTimestamp(toLocal(zone, moment)) : moment;
}

export function localToMoment(zone: TimeZone, local: Integer): Integer {
  return isFiniteTimestamp(local) ? checkTimestamp(fromLocal(zone, local)) : local;
}

/** Keeps `precision` digits after the second. */
export function roundTimestamp(timestamp: Integer, precision: number): Integer {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  const unit = tenTo(Math.min(Math.max(6 - precision, 0), 6));
  return narrowInteger(divideRounding(BigInt(timestamp), unit, 'halfAway') * unit);
}

export function addDays(date: number, days: number): number {
  return isFiniteDate(date) ? checkDate(date + days) : date;
}

export function subtractDates(a: number, b: number): number {
  if (isFiniteDate(a) && isFiniteDate(b)) return a - b;
  throw new SqlError(SqlState.datetimeFieldOverflow, 'cannot subtract infinite dates');
}

function addMonths(local: Integer, count: number): Integer {
  const { days, micros } = splitTimestamp(local);
  const date = civilFromDays(days);
  const months = date.year * 12 + date.month - 1 + count;
  const year = Math.floor(months / 12);
  const month = months - year * 12 + 1;
  return joinTimestamp(daysFromCivil(year, month, Math.min(date.day, daysInMonth(year, month))), micros);
}

/** With a zone, the timestamp is a moment, and months and days are added on that zone's clocks. */
export function addInterval(timestamp: Integer, { months, days, micros }: Interval, zone?: TimeZone): Integer {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  const onClocks = (value: Integer, move: (local: Integer) => Integer): Integer =>
    checkTimestamp(zone === undefined ? move(value) : fromLocal(zone, move(toLocal(zone, value))));
  let result = timestamp;
  if (months !== 0) result = onClocks(result, (local) => addMonths(local, months));
  if (days !== 0) result = onClocks(result, (local) => addIntegers(local, joinTimestamp(days, 0)));
  return checkTimestamp(addIntegers(result, narrowInteger(micros)));
}

export function checkedInterval(months: number, days: number, micros: bigint): Interval {
  if (fitsInteger('integer', months) && fitsInteger('integer', days) && fitsInteger('bigint', micros)) {
    return new Interval(months + 0, days + 0, micros);
  }
  throw datetimeOverflow('interval');
}

export function subtractTimestamps(a: Integer, b: Integer): Interval {
  if (!isFiniteTimestamp(a) || !isFiniteTimestamp(b)) {
    throw new SqlError(SqlState.datetimeFieldOverflow, 'cannot subtract infinite timestamps');
  }
  const micros = BigInt(a) - BigInt(b);
  return checkedInterval(0, Number(micros / DAY), micros % DAY);
}

export function addIntervals(a: Interval, b: Interval): Interval {
  return checkedInterval(a.months + b.months, a.days + b.days, a.micros + b.micros);
}

export function negateInterval({ months, days, micros }: Interval): Interval {
  return checkedInterval(-months, -days, -micros);
}

export function multiplyInterval(interval: Interval, factor: number): Interval {
  return scaleInterval(interval, (part) => part * factor);
}

export function divideInterval(interval: Interval, divisor: number): Interval {
  if (divisor === 0) throw divisionByZero();
  return scaleInterval(interval, (part) => part / divisor);
}

/** The fraction of a month goes to the days, and that of a day to the time. */
function scaleInterval(interval: Interval, scale: (part: number) => number): Interval {
  const toMillionths = (value: number): number => roundHalfEven(value * 1e6) / 1e6;
  const months = scale(interval.months);
  const days = scale(interval.days);
  const spareDays = toMillionths((months % 1) * 30);
  const spareSeconds = toMillionths(((days % 1) + spareDays - Math.trunc(spareDays)) * SECONDS_PER_DAY);
  const micros = scale(Number(interval.micros)) + (spareSeconds % SECONDS_PER_DAY) * MICROS_PER_SECOND;
  if (!Number.isFinite(micros)) throw datetimeOverflow('interval');
  const wholeDays = Math.trunc(days) + Math.trunc(spareDays) + Math.trunc(spareSeconds / SECONDS_PER_DAY);
  return checkedInterval(Math.trunc(months), wholeDays, BigInt(roundHalfEven(micros)));
}

/** The difference in years, months and days, as people give an age. */
export function ageBetween(later: Integer, earlier: Integer): Interval {
  if (!isFiniteTimestamp(later) || !isFiniteTimestamp(earlier)) throw datetimeOverflow('timestamp');
  if (later < earlier) return negateInterval(ageBetween(earlier, later));
  const [end, start] = [splitTimestamp(later), splitTimestamp(earlier)];
  const [to, from] = [civilFromDays(end.days), civilFromDays(start.days)];
  const borrowsDay = end.micros < start.micros;
  const days = to.day - from.day - (borrowsDay ? 1 : 0);
  return checkedInterval(
    (to.year - from.year) * 12 + to.month - from.month - (days < 0 ? 1 : 0),
    days < 0 ? days + daysInMonth(from.year, from.month) : days,
    BigInt(end.micros - start.micros + (borrowsDay ? MICROS_PER_DAY : 0)),
  );
}
