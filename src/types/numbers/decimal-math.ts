// Arithmetic on `Decimal` with PostgreSQL's result scales, rounding and limits.

import { Decimal } from '../decimal.js';
import { divisionByZero, invalidInput, outOfRange, trimSpaces } from '../input-errors.js';
import { notSupported } from '../sql-error.js';
import type { Integer } from './integer.js';

export const MAX_WHOLE_DIGITS = 131_072;
const MAX_SCALE = 16_383;
/** An inexact result has at least this many significant digits, and at most this scale. */
const MIN_SIGNIFICANT_DIGITS = 16;
const MAX_INEXACT_SCALE = 1000;

const POWERS_OF_TEN = Array.from({ length: 64 }, (_, exponent) => 10n ** BigInt(exponent));
const SURELY_IN_RANGE = 10n ** 1000n;

export function tenTo(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function magnitudeOf(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function decimalOf(value: Integer): Decimal {
  return new Decimal(BigInt(value), 0);
}

/** The number of digits before the point: 0 for 0.5, and -1 for 0.05. */
export function wholeDigitsOf({ unscaled, scale }: Decimal): number {
  return magnitudeOf(unscaled).toString().length - scale;
}

export function decimalOverflow(): Error {
  return outOfRange('value overflows numeric format');
}

export function checkDecimal(value: Decimal): Decimal {
  if (magnitudeOf(value.unscaled) < SURELY_IN_RANGE || wholeDigitsOf(value) <= MAX_WHOLE_DIGITS) return value;
  throw decimalOverflow();
}

export function parseDecimal(text: string): Decimal {
  const point = text.length <= 16 && /^-?\d+\.\d+$/.test(text) ? text.indexOf('.') : -1;
  if (point >= 0) return new Decimal(BigInt(Number(text.replace('.', ''))), text.length - point - 1);
  const trimmed = trimSpaces(text);
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(trimmed);
  if (match === null) {
    if (/^(nan|[+-]?inf(inity)?)$/i.test(trimmed)) throw nonFiniteNumeric();
    throw invalidInput('numeric', text);
  }
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  const digits = (whole + fraction).replace(/^0+/, '');
  if (scale > MAX_SCALE || digits.length - scale > MAX_WHOLE_DIGITS) throw decimalOverflow();
  const unscaled = BigInt(`${sign}0${digits}`);
  return scale >= 0 ? new Decimal(unscaled, scale) : new Decimal(unscaled * tenTo(-scale), 0);
}

export function nonFiniteNumeric(): Error {
  return notSupported('NaN or infinity as a numeric', { hint: 'Use the type double precision.' });
}

export function decimalToNumber({ unscaled, scale }: Decimal): number {
  return Number(`${unscaled}e-${scale}`);
}

/** The unscaled value at a scale that is no smaller than its own. */
function unscaledAt(value: Decimal, scale: number): bigint {
  return scale === value.scale ? value.unscaled : value.unscaled * tenTo(scale - value.scale);
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const scale = Math.max(a.scale, b.scale);
  const x = unscaledAt(a, scale);
  const y = unscaledAt(b, scale);
  return x < y ? -1 : x > y ? 1 : 0;
}

export function negateDecimal({ unscaled, scale }: Decimal): Decimal {
  return new Decimal(-unscaled, scale);
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return checkDecimal(new Decimal(unscaledAt(a, scale) + unscaledAt(b, scale), scale));
}

export function subtractDecimals(a: Decimal, b: Decimal): Decimal {
  return addDecimals(a, negateDecimal(b));
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  const product = new Decimal(a.unscaled * b.unscaled, a.scale + b.scale);
  return checkDecimal(product.scale > MAX_SCALE ? roundDecimal(product, MAX_SCALE) : product);
}

export function remainderOfDecimals(a: Decimal, b: Decimal): Decimal {
  if (b.unscaled === 0n) throw divisionByZero();
  const scale = Math.max(a.scale, b.scale);
  return new Decimal(unscaledAt(a, scale) % unscaledAt(b, scale), scale);
}

export type Rounding = 'halfAway' | 'towardZero' | 'floor' | 'ceiling';

export function divideRounding(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n || rounding === 'towardZero') return quotient;
  const negative = dividend < 0n !== divisor < 0n;
  const away =
    rounding === 'halfAway' ? magnitudeOf(remainder) * 2n >= magnitudeOf(divisor) : negative === (rounding === 'floor');
  return away ? quotient + (negative ? -1n : 1n) : quotient;
}

/** A negative scale rounds to tens, hundreds and so on. */
export function roundDecimal(value: Decimal, scale: number, rounding: Rounding = 'halfAway'): Decimal {
  if (scale >= value.scale) return scale === value.scale ? value : new Decimal(unscaledAt(value, scale), scale);
  const unscaled = divideRounding(value.unscaled, tenTo(value.scale - scale), rounding);
  return scale >= 0 ? new Decimal(unscaled, scale) : new Decimal(unscaled * tenTo(-scale), 0);
}

export function divideDecimals(
  a: Decimal,
  b: Decimal,
  scale = quotientScale(a, b),
  rounding: Rounding = 'halfAway',
): Decimal {
  if (b.unscaled === 0n) throw divisionByZero();
  const unscaled = divideRounding(a.unscaled * tenTo(scale + b.scale), b.unscaled * tenTo(a.scale), rounding);
  return checkDecimal(new Decimal(unscaled, scale));
}

/** PostgreSQL keeps digits in groups of four, and its result scales follow the position of the first group. */
export function leadingGroupOf({ unscaled, scale }: Decimal): { weight: number; digits: number } {
  if (unscaled === 0n) return { weight: 0, digits: 0 };
  const text = magnitudeOf(unscaled).toString();
  const weight = Math.floor((text.length - scale - 1) / 4);
  const length = text.length - scale - weight * 4;
  return { weight, digits: Number(text.slice(0, length).padEnd(length, '0')) };
}

function quotientScale(a: Decimal, b: Decimal): number {
  const dividend = leadingGroupOf(a);
  const divisor = leadingGroupOf(b);
  const weight = dividend.weight - divisor.weight - (dividend.digits <= divisor.digits ? 1 : 0);
  return inexactScale(weight * 4, a, b);
}

/** The scale of an inexact result whose first digit is expected at 10^`exponent`. */
export function inexactScale(exponent: number, ...operands: readonly Decimal[]): number {
  const scales = operands.map(({ scale }) => scale);
  return Math.min(Math.max(MIN_SIGNIFICANT_DIGITS - exponent, ...scales), MAX_INEXACT_SCALE);
}
