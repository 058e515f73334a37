// Bounds as the least and the greatest double that pass them, which is what the kernel takes.

import type { Decimal } from '../../../types/decimal.js';
import type { NumberRange } from '../../../types/stage.js';
import { type Bound, lowAndHigh, satisfies } from './outcomes.js';

/** The nearest value that passes a bound. `direction` is 1 for a lower bound, and -1 for an upper. */
type Nearest<T> = (value: T, isInclusive: boolean, direction: 1 | -1) => number;

function rangeOf<T>(bounds: readonly Bound<T>[], nearest: Nearest<T>): NumberRange {
  const [low, high] = lowAndHigh(bounds);
  const end = (bound: Bound<T> | undefined, direction: 1 | -1): number =>
    bound === undefined ? -direction * Infinity : nearest(bound.value, satisfies(bound.outcomes, 0) === 1, direction);
  // NaN sorts after every number.
  return { min: end(low, 1), max: end(high, -1), keepsNaN: high === undefined };
}

export function integerRange(bounds: readonly Bound<number>[]): NumberRange {
  return rangeOf(bounds, (value, isInclusive, direction) => (isInclusive ? value : value + direction));
}

/** Undefined if a bound is not finite. */
export function floatRange(bounds: readonly Bound<number>[]): NumberRange | undefined {
  if (!bounds.every(({ value }) => Number.isFinite(value))) return undefined;
  return rangeOf(bounds, (value, isInclusive, direction) => (isInclusive ? value : nextDouble(value, direction)));
}

/** For values that are safe integers at this scale. A bound too large to be one still rounds to beyond them all. */
export function decimalRange(bounds: readonly Bound<Decimal>[], scale: number): NumberRange {
  return rangeOf(bounds, (value, isInclusive, direction) => {
    const scaled = value.unscaled * 10n ** BigInt(scale);
    const divisor = 10n ** BigInt(value.scale);
    const truncated = scaled / divisor;
    const excess = (truncated * divisor - scaled) * BigInt(direction);
    return Number(excess > 0n || (excess === 0n && isInclusive) ? truncated : truncated + BigInt(direction));
  });
}

function nextDouble(value: number, direction: 1 | -1): number {
  if (value === 0) return direction * Number.MIN_VALUE;
  const cell = Float64Array.of(value);
  new BigInt64Array(cell.buffer)[0] += BigInt(direction * Math.sign(value));
  return cell[0];
}
