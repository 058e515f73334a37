import { Decimal } from '../../../types/decimal.js';
import { outOfRange } from '../../../types/input-errors.js';
import {
  checkDecimal,
  decimalOf,
  divideDecimals,
  magnitudeOf,
  type Rounding,
  roundDecimal,
} from '../../../types/numbers/decimal-math.js';
import {
  checkLogarithm,
  checkPower,
  expDecimal,
  lnDecimal,
  logDecimal,
  negativeRoot,
  powerDecimal,
  sqrtDecimal,
} from '../../../types/numbers/decimal-powers.js';
import { checkFloat, roundHalfEven } from '../../../types/numbers/float.js';
import { checkInteger, type Integer } from '../../../types/numbers/integer.js';
import { narrowInteger } from '../../../types/value.js';
import { define, type FunctionDefinition } from './definition.js';

const MAX_ROUNDING_DIGITS = 2000;
const RADIANS_PER_DEGREE = Math.PI / 180;

function ofDouble(names: string, apply: (x: number) => number): FunctionDefinition {
  return define(names, ['double'], 'double', (x) => apply(x));
}

/** A function that has no value for some numbers. */
function partial(name: string, apply: (x: number) => number): FunctionDefinition {
  return ofDouble(name, (x) => {
    if (Number.isNaN(apply(x)) && !Number.isNaN(x)) throw outOfRange('input is out of range');
    return apply(x);
  });
}

function logarithm(names: string, apply: (x: number) => number): FunctionDefinition {
  return ofDouble(names, (x) => {
    checkLogarithm(x);
    return apply(x);
  });
}

function toWhole(names: string, ofFloat: (x: number) => number, rounding: Rounding): FunctionDefinition[] {
  return [ofDouble(names, ofFloat), define(names, ['numeric'], 'numeric', (x) => roundDecimal(x, 0, rounding))];
}

function toDigits(name: string, rounding: Rounding): FunctionDefinition {
  return define(name, ['numeric', 'integer'], 'numeric', (x, digits) =>
    checkDecimal(roundDecimal(x, Math.max(Math.min(digits, MAX_ROUNDING_DIGITS), -MAX_ROUNDING_DIGITS), rounding)),
  );
}

function power(base: number, exponent: number): number {
  // C gives 1 for these, where JavaScript gives NaN.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (Number.isNaN(base) || Number.isNaN(exponent)) return base ** exponent;
  checkPower(Math.sign(base), Math.sign(exponent), Math.floor(exponent) === exponent);
  // The runtime's power is not always the nearest double, which shows most in powers of ten.
  const result = base === 10 && Number.isSafeInteger(exponent) ? Number(`1e${exponent}`) : base ** exponent;
  const hasInfinity = !Number.isFinite(base) || !Number.isFinite(exponent);
  return checkFloat(result, hasInfinity, hasInfinity || base === 0);
}

function gcd(a: Integer, b: Integer): bigint {
  let [x, y] = [magnitudeOf(BigInt(a)), magnitudeOf(BigInt(b))];
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
}

function lcm(a: Integer, b: Integer): bigint {
  return a === 0 || b === 0 ? 0n : magnitudeOf(BigInt(a) * BigInt(b)) / gcd(a, b);
}

function trimScale(value: Decimal): Decimal {
  const text = value.toString();
  let end = text.length;
  while (end > text.length - value.scale && text[end - 1] === '0') end--;
  return Decimal.fromPlainText(text.slice(0, end));
}

export const MATH_FUNCTIONS: readonly FunctionDefinition[] = [
  ...toWhole('round', roundHalfEven, 'halfAway'),
  ...toWhole('trunc', Math.trunc, 'towardZero'),
  ...toWhole('floor', Math.floor, 'floor'),
  ...toWhole('ceil ceiling', Math.ceil, 'ceiling'),
  toDigits('round', 'halfAway'),
  toDigits('trunc', 'towardZero'),
  ofDouble('sign', (x) => Math.sign(x) || 0),
  define('sign', ['numeric'], 'numeric', (x) => decimalOf(Math.sign(Number(x.unscaled)))),
  define('div', ['numeric', 'numeric'], 'numeric', (a, b) => divideDecimals(a, b, 0, 'towardZero')),
  define('scale', ['numeric'], 'integer', (x) => x.scale),
  define('trim_scale', ['numeric'], 'numeric', trimScale),
  ...(['integer', 'bigint'] as const).flatMap((kind) => [
    define('gcd', [kind, kind], kind, (a, b) => checkInteger(kind, narrowInteger(gcd(a, b)))),
    define('lcm', [kind, kind], kind, (a, b) => checkInteger(kind, narrowInteger(lcm(a, b)))),
  ]),

  ofDouble('sqrt |/', (x) => {
    if (x < 0) throw negativeRoot();
    return Math.sqrt(x);
  }),
  define('sqrt', ['numeric'], 'numeric', (x) => sqrtDecimal(x)),
  ofDouble('cbrt ||/', Math.cbrt),
  define('power pow ^', ['double', 'double'], 'double', power),
  define('power pow ^', ['numeric', 'numeric'], 'numeric', powerDecimal),
  ofDouble('exp', (x) => checkFloat(Math.exp(x), !Number.isFinite(x), !Number.isFinite(x))),
  define('exp', ['numeric'], 'numeric', expDecimal),
  logarithm('ln', Math.log),
  define('ln', ['numeric'], 'numeric', lnDecimal),
  logarithm('log log10', Math.log10),
  define('log log10', ['numeric'], 'numeric', (x) => logDecimal(decimalOf(10), x)),
  define('log', ['numeric', 'numeric'], 'numeric', logDecimal),

  define('pi', [], 'double', () => Math.PI),
  ofDouble('degrees', (x) => checkFloat(x / RADIANS_PER_DEGREE, !Number.isFinite(x), true)),
  ofDouble('radians', (x) => checkFloat(x * RADIANS_PER_DEGREE, true, x === 0)),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh'] as const).map((f) => partial(f, Math[f])),
  partial('cot', (x) => 1 / Math.tan(x)),
  define('atan2', ['double', 'double'], 'double', (y, x) => Math.atan2(y, x)),
  define('random', [], 'double', () => Math.random(), { isVolatile: true }),
];
