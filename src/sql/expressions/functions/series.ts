import { compareIntegers } from '../../../types/compare.js';
import { addInterval } from '../../../types/datetime/arithmetic.js';
import type { Interval } from '../../../types/datetime/interval.js';
import { type TimeZone, timeZoneOf } from '../../../types/datetime/time-zone.js';
import type { Decimal } from '../../../types/decimal.js';
import { invalidArgument } from '../../../types/input-errors.js';
import { addDecimals, compareDecimals, decimalOf } from '../../../types/numbers/decimal-math.js';
import { addIntegers, type Integer } from '../../../types/numbers/integer.js';
import { defineSet, type FunctionDefinition, READS_CONTEXT } from './definition.js';

function* series<T>(
  start: T,
  stop: T,
  step: Integer,
  compare: (a: T, b: T) => number,
  next: (value: T) => T,
): Iterable<T> {
  const direction = Math.sign(Number(step));
  if (direction === 0) throw invalidArgument('step size cannot equal zero');
  for (let value = start; compare(value, stop) * direction <= 0; value = next(value)) yield value;
}

function integers(start: Integer, stop: Integer, step: Integer): Iterable<Integer> {
  return series(start, stop, step, compareIntegers, (value) => addIntegers(value, step));
}

function decimals(start: Decimal, stop: Decimal, step: Decimal): Iterable<Decimal> {
  return series(start, stop, step.unscaled, compareDecimals, (value) => addDecimals(value, step));
}

function timestamps(start: Integer, stop: Integer, step: Interval, zone?: TimeZone): Iterable<Integer> {
  return series(start, stop, step.spanMicros, compareIntegers, (value) => addInterval(value, step, zone));
}

const NAME = 'generate_series';

export const SERIES_FUNCTIONS: readonly FunctionDefinition[] = [
  ...(['integer', 'bigint'] as const).flatMap((kind) => [
    defineSet(NAME, [kind, kind], kind, (start, stop) => integers(start, stop, 1)),
    defineSet(NAME, [kind, kind, kind], kind, integers),
  ]),
  defineSet(NAME, ['numeric', 'numeric'], 'numeric', (start, stop) => decimals(start, stop, decimalOf(1))),
  defineSet(NAME, ['numeric', 'numeric', 'numeric'], 'numeric', decimals),
  defineSet(NAME, ['timestamp', 'timestamp', 'interval'], 'timestamp', (start, stop, step) =>
    timestamps(start, stop, step),
  ),
  defineSet(
    NAME,
    ['timestamptz', 'timestamptz', 'interval'],
    'timestamptz',
    (start, stop, step, { timeZone }) => timestamps(start, stop, step, timeZoneOf(timeZone)),
    READS_CONTEXT,
  ),
];
