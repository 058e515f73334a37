import {
  addDays,
  addInterval,
  addIntervals,
  ageBetween,
  checkedInterval,
  dateToTimestamp,
  divideInterval,
  localToMoment,
  momentToLocal,
  multiplyInterval,
  negateInterval,
  roundTimestamp,
  subtractDates,
  subtractTimestamps,
  timestampToDate,
} from '../../../types/datetime/arithmetic.js';
import {
  checkDate,
  checkTimestamp,
  datetimeOverflow,
  daysFromCivil,
  daysInMonth,
  isFiniteDate,
  isFiniteTimestamp,
  joinTimestamp,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
  splitTimestamp,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
  timestampFromUnixMs,
  UNIX_EPOCH_DAY,
} from '../../../types/datetime/calendar.js';
import type { Interval } from '../../../types/datetime/interval.js';
import { offsetAt, spelledTimeZone, type TimeZone, timeZoneOf, toLocal } from '../../../types/datetime/time-zone.js';
import { MICROS_IN_UNIT, timeUnitOf } from '../../../types/datetime/units.js';
import type { Decimal } from '../../../types/decimal.js';
import { decimalToNumber, divideRounding, nonFiniteNumeric } from '../../../types/numbers/decimal-math.js';
import { roundHalfEven } from '../../../types/numbers/float.js';
import { addIntegers, type Integer, subtractIntegers } from '../../../types/numbers/integer.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { typeName } from '../../../types/type-names.js';
import { narrowInteger } from '../../../types/value.js';
import type { EvaluationContext } from '../context.js';
import {
  dateField,
  fieldNamed,
  intervalField,
  timestampField,
  truncateInterval,
  truncateTimestamp,
  UNBOUNDED_FIELDS,
  unsupportedField,
} from './datetime-fields.js';
import { define, type FunctionDefinition, READS_CONTEXT, type ValueOf } from './definition.js';

const DAY = BigInt(MICROS_PER_DAY);

function zoneOf(context: EvaluationContext): TimeZone {
  return timeZoneOf(context.timeZone);
}

function now(context: EvaluationContext): Integer {
  return timestampFromUnixMs(context.transactionStartMs);
}

function localNow(context: EvaluationContext): Integer {
  return toLocal(zoneOf(context), now(context));
}

/** `timestamp + interval` in its three forms, for a type that `add` takes. */
function intervalOperators<Kind extends 'date' | 'timestamp' | 'timestamptz'>(
  kind: Kind,
  add: (value: ValueOf<Kind>, interval: Interval, context: EvaluationContext) => Integer,
): FunctionDefinition[] {
  const result = kind === 'date' ? 'timestamp' : kind;
  const traits = kind === 'timestamptz' ? READS_CONTEXT : {};
  return [
    define('+', [kind, 'interval'], result, add, traits),
    define('+', ['interval', kind], result, (interval, value, context) => add(value, interval, context), traits),
    define('-', [kind, 'interval'], result, (value, by, context) => add(value, negateInterval(by), context), traits),
  ];
}

/** `extract` gives a numeric and `date_part` a double. `read` gives an infinity for an infinite value. */
function extractors<Kind extends 'date' | 'timestamp' | 'timestamptz' | 'interval'>(
  kind: Kind,
  read: (field: string, value: ValueOf<Kind>, context: EvaluationContext) => Decimal | number | undefined,
): [extract: FunctionDefinition, datePart: FunctionDefinition] {
  const name = typeName({ kind });
  const extract = (word: string, value: ValueOf<Kind>, context: EvaluationContext): Decimal | number | null => {
    const field = fieldNamed(word, name);
    const result = read(field, value, context);
    if (result === undefined) throw unsupportedField(field, name);
    return typeof result === 'number' && !UNBOUNDED_FIELDS.includes(field) ? null : result;
  };
  const asNumeric = (result: Decimal | number | null): Decimal | null => {
    if (typeof result === 'number') throw nonFiniteNumeric();
    return result;
  };
  const asDouble = (result: Decimal | number | null): number | null =>
    result === null || typeof result === 'number' ? result : decimalToNumber(result);
  const traits = kind === 'timestamptz' ? READS_CONTEXT : {};
  return [
    define('extract', ['text', kind], 'numeric', (word, at, context) => asNumeric(extract(word, at, context)), traits),
    define('date_part', ['text', kind], 'double', (word, at, context) => asDouble(extract(word, at, context)), traits),
  ];
}

function readTimestamp(field: string, timestamp: Integer, zone?: TimeZone): Decimal | number | undefined {
  if (!isFiniteTimestamp(timestamp)) return Number(timestamp) * Infinity;
  if (zone === undefined) return timestampField(field, splitTimestamp(timestamp));
  return timestampField(field, splitTimestamp(toLocal(zone, timestamp)), offsetAt(zone, timestamp));
}

function truncateMoment(word: string, moment: Integer, zone: TimeZone): Integer {
  if (!isFiniteTimestamp(moment)) return moment;
  const local = toLocal(zone, moment);
  const truncated = truncateTimestamp(word, local);
  // Within a day the offset is kept, so an hour that the clocks repeat stays two hours.
  const keepsOffset = (timeUnitOf(word.toLowerCase()) ?? '') in MICROS_IN_UNIT;
  return keepsOffset ? addIntegers(moment, subtractIntegers(truncated, local)) : localToMoment(zone, truncated);
}

function bin(stride: Interval, timestamp: Integer, origin: Integer): Integer {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  if (!isFiniteTimestamp(origin)) throw datetimeOverflow('origin');
  if (stride.months !== 0) throw notSupported('binning by months or years');
  const size = stride.spanMicros;
  if (size <= 0n) throw new SqlError(SqlState.datetimeFieldOverflow, 'stride must be greater than zero');
  const bins = divideRounding(BigInt(timestamp) - BigInt(origin), size, 'floor');
  return checkTimestamp(narrowInteger(BigInt(origin) + bins * size));
}

/** A negative year is BC. */
export function makeDate(signedYear: number, month: number, day: number): number {
  const year = signedYear < 0 ? signedYear + 1 : signedYear;
  if (signedYear === 0 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) {
    throw datetimeOverflow(`date ${signedYear}-${month}-${day} is`);
  }
  return checkDate(daysFromCivil(year, month, day));
}

export function makeTimestamp(days: number, hour: number, minute: number, second: number): Integer {
  const micros = hour * MICROS_PER_HOUR + minute * MICROS_PER_MINUTE + roundHalfEven(second * MICROS_PER_SECOND);
  if (!(hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 && micros <= MICROS_PER_DAY)) {
    throw datetimeOverflow(`time ${hour}:${minute}:${second} is`);
  }
  return checkTimestamp(joinTimestamp(days, micros));
}

function fromUnixSeconds(seconds: number): Integer {
  if (Number.isNaN(seconds)) throw datetimeOverflow('timestamp');
  if (!Number.isFinite(seconds)) return seconds > 0 ? TIMESTAMP_INFINITY : TIMESTAMP_MINUS_INFINITY;
  const micros = roundHalfEven((seconds + UNIX_EPOCH_DAY * SECONDS_PER_DAY) * MICROS_PER_SECOND);
  if (!Number.isFinite(micros)) throw datetimeOverflow('timestamp');
  return checkTimestamp(narrowInteger(BigInt(micros)));
}

/** Moves whole days out of the time, so that the two have one sign. */
function justifyHours({ months, days, micros }: Interval): Interval {
  const total = BigInt(days) * DAY + micros;
  return checkedInterval(months, Number(total / DAY), total % DAY);
}

function justifyDays({ months, days, micros }: Interval): Interval {
  const total = months * 30 + days;
  return checkedInterval(Math.trunc(total / 30), total % 30, micros);
}

const DATE_AND_TIME = ['integer', 'integer', 'integer', 'integer', 'integer', 'double'] as const;

const OPERATORS: readonly FunctionDefinition[] = [
  define('+', ['date', 'integer'], 'date', addDays),
  define('+', ['integer', 'date'], 'date', (days, date) => addDays(date, days)),
  define('-', ['date', 'integer'], 'date', (date, days) => addDays(date, -days)),
  define('-', ['date', 'date'], 'integer', subtractDates),
  define('-', ['timestamp', 'timestamp'], 'interval', subtractTimestamps),
  define('-', ['timestamptz', 'timestamptz'], 'interval', subtractTimestamps),
  ...intervalOperators('date', (date, interval) => addInterval(dateToTimestamp(date), interval)),
  ...intervalOperators('timestamp', (timestamp, interval) => addInterval(timestamp, interval)),
  ...intervalOperators('timestamptz', (moment, interval, context) => addInterval(moment, interval, zoneOf(context))),
  define('+', ['interval', 'interval'], 'interval', addIntervals),
  define('-', ['interval', 'interval'], 'interval', (a, b) => addIntervals(a, negateInterval(b))),
  define('-', ['interval'], 'interval', negateInterval),
  define('*', ['interval', 'double'], 'interval', multiplyInterval),
  define('*', ['double', 'interval'], 'interval', (factor, interval) => multiplyInterval(interval, factor)),
  define('/', ['interval', 'double'], 'interval', divideInterval),
];

/** These depend on the session's time zone or on the statement's clock. */
const IN_CONTEXT: readonly FunctionDefinition[] = [
  define('now current_timestamp transaction_timestamp', [], 'timestamptz', now),
  define('current_timestamp', ['integer'], 'timestamptz', (digits, context) => roundTimestamp(now(context), digits)),
  define('statement_timestamp', [], 'timestamptz', (context) => timestampFromUnixMs(context.statementStartMs)),
  define('clock_timestamp', [], 'timestamptz', () => timestampFromUnixMs(Date.now()), { isVolatile: true }),
  define('localtimestamp', [], 'timestamp', localNow),
  define('localtimestamp', ['integer'], 'timestamp', (digits, context) => roundTimestamp(localNow(context), digits)),
  define('current_date', [], 'date', (context) => timestampToDate(localNow(context))),
  define('date_trunc', ['text', 'timestamptz'], 'timestamptz', (word, moment, context) =>
    truncateMoment(word, moment, zoneOf(context)),
  ),
  define('age', ['timestamptz', 'timestamptz'], 'interval', (a, b, context) =>
    ageBetween(momentToLocal(zoneOf(context), a), momentToLocal(zoneOf(context), b)),
  ),
  define('age', ['timestamp'], 'interval', (local, context) =>
    ageBetween(truncateTimestamp('day', localNow(context)), local),
  ),
  define('age', ['timestamptz'], 'interval', (moment, context) =>
    ageBetween(truncateTimestamp('day', localNow(context)), momentToLocal(zoneOf(context), moment)),
  ),
  define('make_timestamptz', DATE_AND_TIME, 'timestamptz', (year, month, day, hour, minute, second, context) =>
    localToMoment(zoneOf(context), makeTimestamp(makeDate(year, month, day), hour, minute, second)),
  ),
].map((definition) => ({ ...definition, ...READS_CONTEXT }));

export const DATETIME_FUNCTIONS: readonly FunctionDefinition[] = [
  ...OPERATORS,
  ...IN_CONTEXT,
  extractors('date', (field, days) => (isFiniteDate(days) ? dateField(field, days) : days * Infinity))[0],
  extractors('date', (field, days) => readTimestamp(field, dateToTimestamp(days)))[1],
  ...extractors('timestamp', (field, timestamp) => readTimestamp(field, timestamp)),
  ...extractors('timestamptz', (field, moment, context) => readTimestamp(field, moment, zoneOf(context))),
  ...extractors('interval', intervalField),
  define('date_trunc', ['text', 'timestamp'], 'timestamp', (word, local) =>
    isFiniteTimestamp(local) ? truncateTimestamp(word, local) : local,
  ),
  define('date_trunc', ['text', 'timestamptz', 'text'], 'timestamptz', (word, moment, zone) =>
    truncateMoment(word, moment, spelledTimeZone(zone)),
  ),
  define('date_trunc', ['text', 'interval'], 'interval', truncateInterval),
  define('date_bin', ['interval', 'timestamp', 'timestamp'], 'timestamp', bin),
  define('date_bin', ['interval', 'timestamptz', 'timestamptz'], 'timestamptz', bin),
  define('timezone', ['text', 'timestamptz'], 'timestamp', (zone, moment) =>
    momentToLocal(spelledTimeZone(zone), moment),
  ),
  define('timezone', ['text', 'timestamp'], 'timestamptz', (zone, local) =>
    localToMoment(spelledTimeZone(zone), local),
  ),
  define('age', ['timestamp', 'timestamp'], 'interval', ageBetween),
  define('make_date', ['integer', 'integer', 'integer'], 'date', makeDate),
  define('make_timestamp', DATE_AND_TIME, 'timestamp', (year, month, day, hour, minute, second) =>
    makeTimestamp(makeDate(year, month, day), hour, minute, second),
  ),
  define('to_timestamp', ['double'], 'timestamptz', fromUnixSeconds),
  define('isfinite', ['date'], 'boolean', isFiniteDate),
  define('isfinite', ['timestamp'], 'boolean', isFiniteTimestamp),
  define('isfinite', ['timestamptz'], 'boolean', isFiniteTimestamp),
  define('justify_hours', ['interval'], 'interval', justifyHours),
  define('justify_days', ['interval'], 'interval', justifyDays),
];
