// PostgreSQL's ISO style for dates and timestamps, and its own style for intervals.

import { magnitudeOf } from '../numbers/decimal-math.js';
import { addIntegers, type Integer } from '../numbers/integer.js';
import {
  civilFromDays,
  isFiniteDate,
  isFiniteTimestamp,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  splitTimestamp,
} from './calendar.js';
import type { Interval } from './interval.js';
import { formatOffset, offsetAt, type TimeZone } from './time-zone.js';

export function zeroPadded(value: number | bigint, width: number): string {
  return String(value).padStart(width, '0');
}

function infinity(value: Integer): string {
  return value > 0 ? 'infinity' : '-infinity';
}

/** `time` goes between the date and its era. */
function formatDay(days: number, time: string): string {
  const { year, month, day } = civilFromDays(days);
  const rest = `-${zeroPadded(month, 2)}-${zeroPadded(day, 2)}${time}`;
  return year > 0 ? zeroPadded(year, 4) + rest : `${zeroPadded(1 - year, 4)}${rest} BC`;
}

function formatClock(hours: number | bigint, microsInHour: number): string {
  const minutes = Math.floor(microsInHour / MICROS_PER_MINUTE);
  const seconds = Math.floor(microsInHour / MICROS_PER_SECOND) % 60;
  const micros = microsInHour % MICROS_PER_SECOND;
  const fraction = micros === 0 ? '' : `.${zeroPadded(micros, 6).replace(/0+$/, '')}`;
  return `${zeroPadded(hours, 2)}:${zeroPadded(minutes, 2)}:${zeroPadded(seconds, 2)}${fraction}`;
}

export function formatDate(days: number): string {
  return isFiniteDate(days) ? formatDay(days, '') : infinity(days);
}

/** With a zone, the timestamp is a moment, shown on that zone's clocks and with its offset. */
export function formatTimestamp(timestamp: Integer, zone?: TimeZone): string {
  if (!isFiniteTimestamp(timestamp)) return infinity(timestamp);
  const offset = zone === undefined ? 0 : offsetAt(zone, timestamp);
  const { days, micros } = splitTimestamp(addIntegers(timestamp, offset * MICROS_PER_SECOND));
  const clock = formatClock(Math.floor(micros / MICROS_PER_HOUR), micros % MICROS_PER_HOUR);
  return formatDay(days, ` ${clock}${zone === undefined ? '' : formatOffset(offset)}`);
}

export function formatInterval({ months, days, micros }: Interval): string {
  const parts: string[] = [];
  // A positive part shows its sign after a negative one.
  const plus = (): string => (parts.at(-1)?.startsWith('-') ? '+' : '');
  for (const [unit, count] of Object.entries({ year: Math.trunc(months / 12), mon: months % 12, day: days })) {
    if (count !== 0) parts.push(`${count > 0 ? plus() : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
  }
  if (micros !== 0n || parts.length === 0) {
    const size = magnitudeOf(micros);
    const hour = BigInt(MICROS_PER_HOUR);
    parts.push((micros < 0n ? '-' : plus()) + formatClock(size / hour, Number(size % hour)));
  }
  return parts.join(' ');
}
