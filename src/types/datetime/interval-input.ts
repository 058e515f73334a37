// Reads intervals: `1 year 2 mons -3 days 04:05:06 ago`, SQL's `1-2` and `3 4:05`, and ISO 8601's `P1Y2M3DT4H`.

import { quoted, trimSpaces } from '../input-errors.js';
import { roundHalfEven } from '../numbers/float.js';
import { SqlError, SqlState } from '../sql-error.js';
import { checkedInterval } from './arithmetic.js';
import { MICROS_PER_DAY } from './calendar.js';
import type { Interval } from './interval.js';
import { MICROS_IN_UNIT, MONTHS_IN_UNIT, type TimeUnit, timeUnitOf } from './units.js';

/** A number as written, and what it counts. */
type Quantity = readonly [amount: string, unit: TimeUnit];

const MAX_TEXT_LENGTH = 256;
const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)`;
const ISO_UNITS: readonly TimeUnit[] = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];
const isoParts = (letters: string): string => Array.from(letters, (letter) => `(?:(${NUMBER})${letter})?`).join('');
const ISO_FORM = new RegExp(`^p(?=.)${isoParts('ymwd')}(?:t${isoParts('hms')})?$`);
const CLOCK_PART = /^([+-]?)(\d+):(\d+)(?::(\d+(?:\.\d*)?)|(\.\d*))?(?:[\s,]+|$)/;
const SPACED_SIGN = /(?<=^|\s)([+-])\s+(?=\d)/g;
const YEAR_MONTH_PART = /^([+-]?)(\d+)-(\d+)(?:[\s,]+|$)/;
const UNIT_PART = new RegExp(String.raw`^(${NUMBER})\s*([a-z]*)[\s,]*`);

export function parseInterval(text: string): Interval {
  const lower = text.length > MAX_TEXT_LENGTH ? '' : trimSpaces(text).toLowerCase();
  const iso = ISO_FORM.exec(lower);
  if (iso !== null)
    return sumOf(
      ISO_UNITS.map((unit, i) => [iso[i + 1] ?? '0', unit]),
      1,
    );
  const quantities = readQuantities(lower.replace(/^@\s*|\s+ago$/g, '').replace(SPACED_SIGN, '$1'), text);
  if (quantities.length === 0 || new Set(quantities.map(([, unit]) => unit)).size < quantities.length) {
    throw badSyntax(text);
  }
  return sumOf(quantities, /\sago$/.test(lower) ? -1 : 1);
}

function readQuantities(parts: string, text: string): Quantity[] {
  const quantities: Quantity[] = [];
  for (let rest = parts; rest !== ''; ) {
    const clock = CLOCK_PART.exec(rest);
    const yearMonth = YEAR_MONTH_PART.exec(rest);
    const match = clock ?? yearMonth ?? UNIT_PART.exec(rest);
    if (match === null) throw badSyntax(text);
    rest = rest.slice(match[0].length);
    if (match === clock) {
      const [, sign, first, second, third = '0', fraction] = clock;
      // Two fields with a fraction are minutes and seconds.
      const [hours, minutes, seconds] = fraction ? ['0', first, second + fraction] : [first, second, third];
      if (Number(minutes) > 59 || Number(seconds) >= 61) throw badField(text);
      quantities.push([sign + hours, 'hour'], [sign + minutes, 'minute'], [sign + seconds, 'second']);
    } else if (match === yearMonth) {
      const [, sign, years, months] = yearMonth;
      if (Number(months) > 11) throw badField(text);
      quantities.push([sign + years, 'year'], [sign + months, 'month']);
    } else {
      // A bare number counts days before a time, and seconds at the end.
      const bareUnit = rest === '' ? 'second' : CLOCK_PART.test(rest) ? 'day' : undefined;
      const unit = match[2] === '' ? bareUnit : timeUnitOf(match[2]);
      if (unit === undefined || unit === 'quarter') throw badSyntax(text);
      quantities.push([match[1], unit]);
    }
  }
  return quantities;
}

/** The fraction of a year becomes months, that of a month or a week days, and that of a day time. */
function sumOf(quantities: readonly Quantity[], sign: 1 | -1): Interval {
  let months = 0;
  let days = 0;
  let micros = 0n;
  const addDays = (amount: number): void => {
    days += Math.trunc(amount);
    micros += BigInt(roundHalfEven((amount % 1) * MICROS_PER_DAY));
  };
  for (const [amount, unit] of quantities) {
    const [wholeText, fractionText = ''] = amount.replace(/^[+-]/, '').split('.');
    const direction = amount.startsWith('-') ? -sign : sign;
    const whole = direction * Number(wholeText);
    const fraction = direction * Number(`0.${fractionText}`);
    const unitMicros = MICROS_IN_UNIT[unit];
    const unitMonths = MONTHS_IN_UNIT[unit];
    if (unitMicros !== undefined) {
      micros += BigInt(wholeText) * BigInt(direction * unitMicros) + BigInt(roundHalfEven(fraction * unitMicros));
    } else if (unitMonths === undefined) {
      const unitDays = unit === 'week' ? 7 : 1;
      days += whole * unitDays;
      addDays(fraction * unitDays);
    } else {
      months += whole * unitMonths;
      if (unit === 'month') addDays(fraction * 30);
      else months += roundHalfEven(fraction * unitMonths);
    }
  }
  return checkedInterval(months, days, micros);
}

function badSyntax(text: string): SqlError {
  return new SqlError(SqlState.invalidDatetimeFormat, `invalid input syntax for type interval: ${quoted(text)}`);
}

function badField(text: string): SqlError {
  return new SqlError(SqlState.intervalFieldOverflow, `interval field value out of range: ${quoted(text)}`);
}
