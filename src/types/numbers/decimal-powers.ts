// Roots, logarithms and powers of a `Decimal`. They work in fixed point, with spare digits that are rounded off.

import { Decimal } from '../decimal.js';
import { divisionByZero } from '../input-errors.js';
import { LONG_STEP, poll } from '../interrupts.js';
import { SqlError, SqlState } from '../sql-error.js';
import {
  checkDecimal,
  compareDecimals,
  decimalOverflow,
  decimalToNumber,
  divideDecimals,
  inexactScale,
  leadingGroupOf,
  MAX_WHOLE_DIGITS,
  magnitudeOf,
  multiplyDecimals,
  negateDecimal,
  roundDecimal,
  subtractDecimals,
  tenTo,
  wholeDigitsOf,
} from './decimal-math.js';

const SPARE_DIGITS = 30;
const MAX_EXPONENT_OF_E = 6000;
const ONE = new Decimal(1n, 0);

export function negativeRoot(): SqlError {
  return new SqlError(SqlState.invalidArgumentForPowerFunction, 'cannot take square root of a negative number');
}

/** Refuses the logarithm of a number with this sign, unless it is positive. */
export function checkLogarithm(sign: number | bigint): void {
  if (sign > 0 || Number.isNaN(sign)) return;
  const what = sign < 0 ? 'a negative number' : 'zero';
  throw new SqlError(SqlState.invalidArgumentForLogarithm, `cannot take logarithm of ${what}`);
}

/** Refuses a power that has no real value. */
export function checkPower(baseSign: number, exponentSign: number, isWholeExponent: boolean): void {
  const code = SqlState.invalidArgumentForPowerFunction;
  if (baseSign === 0 && exponentSign < 0) throw new SqlError(code, 'zero raised to a negative power is undefined');
  if (baseSign < 0 && !isWholeExponent) {
    throw new SqlError(code, 'a negative number raised to a non-integer power yields a complex result');
  }
}

/** The floor of the root, by Newton's method from above. */
function wholeRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  let root = 1n << BigInt(value.toString(16).length * 2);
  for (;;) {
    poll(LONG_STEP);
    const next = (root + value / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

export function sqrtDecimal(
  value: Decimal,
  scale = inexactScale(leadingGroupOf(value).weight * 2 + 1, value),
): Decimal {
  if (value.unscaled < 0n) throw negativeRoot();
  const square = roundDecimal(value, 2 * (scale + 1), 'towardZero');
  return roundDecimal(new Decimal(wholeRoot(square.unscaled), scale + 1), scale);
}

/** ln(x) = 2 atanh((x - 1) / (x + 1)), for a fixed-point x near 1. */
function lnSeries(x: bigint, one: bigint): bigint {
  const z = ((x - one) * one) / (x + one);
  const zSquared = (z * z) / one;
  let sum = 0n;
  for (let power = z, n = 1n; power !== 0n; power = (power * zSquared) / one, n += 2n) {
    poll(LONG_STEP);
    sum += power / n;
  }
  return 2n * sum;
}

function ln(value: Decimal, scale: number): Decimal {
  const one = tenTo(scale);
  // Taking out powers of ten, then roots, brings the argument near 1, where the series is quick.
  const lnSmall = (x: bigint): bigint => lnSeries(wholeRoot(wholeRoot(wholeRoot(x * one) * one) * one), one) * 8n;
  const tens = wholeDigitsOf(value);
  const fraction = roundDecimal(new Decimal(value.unscaled, value.scale + tens), scale);
  return new Decimal(lnSmall(fraction.unscaled) + BigInt(tens) * lnSmall(10n * one), scale);
}

function exp(value: Decimal, scale: number): Decimal {
  const estimate = decimalToNumber(value);
  if (estimate >= MAX_EXPONENT_OF_E) throw decimalOverflow();
  if (estimate <= -MAX_EXPONENT_OF_E) return new Decimal(0n, scale);
  const workingScale = scale + Math.ceil(Math.max(estimate, 0) * Math.LOG10E) + SPARE_DIGITS;
  const one = tenTo(workingScale);
  const halvings = 20;
  const small = roundDecimal(value, workingScale).unscaled / 2n ** BigInt(halvings);
  let sum = 0n;
  for (let term = one, n = 1n; term !== 0n; term = (term * small) / (one * n++)) {
    poll(LONG_STEP);
    sum += term;
  }
  for (let i = 0; i < halvings; i++) sum = (sum * sum) / one;
  return roundDecimal(new Decimal(sum, workingScale), scale);
}

/** About log10 of a positive number of any size. */
function estimateLog10(value: Decimal): number {
  const digits = value.unscaled.toString();
  return Math.log10(Number(`0.${digits.slice(0, 17)}`)) + digits.length - value.scale;
}

/** The power of ten at which the logarithm's first digit is expected. */
function lnExponent(value: Decimal): number {
  const distance = subtractDecimals(value, ONE);
  if (distance.unscaled === 0n) return 0;
  if (Math.abs(decimalToNumber(distance)) <= 0.1) return wholeDigitsOf(distance) - 1;
  return Math.trunc(Math.log10(Math.abs(estimateLog10(value) * Math.LN10)));
}

export function lnDecimal(value: Decimal): Decimal {
  checkLogarithm(value.unscaled);
  const scale = inexactScale(lnExponent(value), value);
  return roundDecimal(ln(value, scale + SPARE_DIGITS), scale);
}

export function logDecimal(base: Decimal, value: Decimal): Decimal {
  checkLogarithm(base.unscaled);
  checkLogarithm(value.unscaled);
  if (compareDecimals(base, ONE) === 0) throw divisionByZero();
  const scale = inexactScale(lnExponent(value) - lnExponent(base), base, value);
  const workingScale = scale + SPARE_DIGITS + 2 * Math.min(Math.max(-lnExponent(base), 0), scale);
  return divideDecimals(ln(value, workingScale), ln(base, workingScale), scale);
}

export function expDecimal(value: Decimal): Decimal {
  return exp(value, inexactScale(Math.trunc(decimalToNumber(value) * Math.LOG10E), value));
}

/** About log10 of a power. Near 1, a double would lose the base's distance from 1, which a large exponent magnifies. */
function estimatePowerLog10(base: Decimal, exponent: Decimal): number {
  const distance = subtractDecimals(base, ONE);
  const near = decimalToNumber(distance);
  if (Math.abs(near) > 0.1) return estimateLog10(base) * decimalToNumber(exponent);
  const lnPerDistance = near === 0 ? 1 : Math.log1p(near) / near;
  return decimalToNumber(multiplyDecimals(distance, exponent)) * lnPerDistance * Math.LOG10E;
}

export function powerDecimal(base: Decimal, exponent: Decimal): Decimal {
  const whole = roundDecimal(exponent, 0, 'towardZero');
  const isWhole = compareDecimals(whole, exponent) === 0;
  checkPower(Math.sign(Number(base.unscaled)), Math.sign(Number(exponent.unscaled)), isWhole);
  if (exponent.unscaled === 0n) return roundDecimal(ONE, inexactScale(0, base));
  if (base.unscaled === 0n) return new Decimal(0n, inexactScale(0, isWhole ? base : ONE));

  const size = new Decimal(magnitudeOf(base.unscaled), base.scale);
  const resultDigits = estimatePowerLog10(size, exponent);
  if (!(resultDigits <= MAX_WHOLE_DIGITS)) throw decimalOverflow();
  const times = Number(magnitudeOf(whole.unscaled));
  const isSmallWhole = isWhole && times < 2 ** 31;
  const scale = isSmallWhole ? inexactScale(0, base) : inexactScale(Math.trunc(resultDigits), base, exponent);
  if (isSmallWhole && times * Math.max(size.unscaled.toString().length, size.scale) <= 2 * MAX_WHOLE_DIGITS) {
    const power = new Decimal(base.unscaled ** BigInt(times), base.scale * times);
    return whole.unscaled < 0n ? divideDecimals(ONE, power, scale) : checkDecimal(roundDecimal(power, scale));
  }
  if (resultDigits * Math.LN10 >= MAX_EXPONENT_OF_E) throw decimalOverflow();
  if (resultDigits * Math.LN10 <= -MAX_EXPONENT_OF_E) return new Decimal(0n, scale);
  const lnScale = scale + Math.ceil(Math.max(resultDigits, 0)) + Math.max(wholeDigitsOf(exponent), 0) + SPARE_DIGITS;
  const lnSize = compareDecimals(size, ONE) === 0 ? new Decimal(0n, 0) : ln(size, lnScale);
  const result = exp(multiplyDecimals(lnSize, exponent), scale);
  return base.unscaled < 0n && whole.unscaled % 2n !== 0n ? negateDecimal(result) : result;
}
