import { divisionByZero } from '../../../types/input-errors.js';
import {
  addDecimals,
  divideDecimals,
  multiplyDecimals,
  negateDecimal,
  remainderOfDecimals,
  subtractDecimals,
} from '../../../types/numbers/decimal-math.js';
import { checkFloat } from '../../../types/numbers/float.js';
import {
  addIntegers,
  checkInteger,
  divideIntegers,
  type Integer,
  multiplyIntegers,
  remainderOfIntegers,
  subtractIntegers,
} from '../../../types/numbers/integer.js';
import { narrowInteger } from '../../../types/value.js';
import { define, type FunctionDefinition } from './definition.js';

export const INTEGER_KINDS = ['smallint', 'integer', 'bigint'] as const;
const BITS = { smallint: 16, integer: 32, bigint: 64 } as const;

function integerOperators(kind: (typeof INTEGER_KINDS)[number]): FunctionDefinition[] {
  const checked = (names: string, apply: (a: Integer, b: Integer) => Integer): FunctionDefinition =>
    define(names, [kind, kind], kind, (a, b) => checkInteger(kind, apply(a, b)));
  const wrap = (bits: bigint): Integer => narrowInteger(BigInt.asIntN(BITS[kind], bits));
  const shiftOf = (count: number): bigint => BigInt(count & (kind === 'bigint' ? 63 : 31));
  return [
    checked('+', addIntegers),
    checked('-', subtractIntegers),
    checked('*', multiplyIntegers),
    checked('/', divideIntegers),
    checked('% mod', remainderOfIntegers),
    define('+', [kind], kind, (a) => a),
    define('-', [kind], kind, (a) => checkInteger(kind, subtractIntegers(0, a))),
    define('@ abs', [kind], kind, (a) => (a < 0 ? checkInteger(kind, subtractIntegers(0, a)) : a)),
    define('&', [kind, kind], kind, (a, b) => wrap(BigInt(a) & BigInt(b))),
    define('|', [kind, kind], kind, (a, b) => wrap(BigInt(a) | BigInt(b))),
    define('#', [kind, kind], kind, (a, b) => wrap(BigInt(a) ^ BigInt(b))),
    define('~', [kind], kind, (a) => wrap(~BigInt(a))),
    define('<<', [kind, 'integer'], kind, (a, count) => wrap(BigInt(a) << shiftOf(count))),
    define('>>', [kind, 'integer'], kind, (a, count) => wrap(BigInt(a) >> shiftOf(count))),
  ];
}

function floatOperators(left: 'real' | 'double', right: 'real' | 'double'): FunctionDefinition[] {
  const result = left === right ? left : 'double';
  const round = result === 'real' ? Math.fround : Number;
  const hasInfinity = (a: number, b: number): boolean => !Number.isFinite(a) || !Number.isFinite(b);
  return [
    define('+', [left, right], result, (a, b) => checkFloat(round(a + b), hasInfinity(a, b), true)),
    define('-', [left, right], result, (a, b) => checkFloat(round(a - b), hasInfinity(a, b), true)),
    define('*', [left, right], result, (a, b) => checkFloat(round(a * b), hasInfinity(a, b), a === 0 || b === 0)),
    define('/', [left, right], result, (a, b) => {
      if (b === 0 && !Number.isNaN(a)) throw divisionByZero();
      return checkFloat(round(a / b), !Number.isFinite(a), a === 0 || !Number.isFinite(b));
    }),
  ];
}

const FLOAT_KINDS = ['real', 'double'] as const;

export const ARITHMETIC: readonly FunctionDefinition[] = [
  ...INTEGER_KINDS.flatMap(integerOperators),
  // The mixed pairs are what make a real and an integer meet as doubles.
  ...FLOAT_KINDS.flatMap((left) => FLOAT_KINDS.flatMap((right) => floatOperators(left, right))),
  ...FLOAT_KINDS.flatMap((kind) => [
    define('+', [kind], kind, (a) => a),
    define('-', [kind], kind, (a) => -a),
    define('@ abs', [kind], kind, (a) => Math.abs(a)),
  ]),
  define('+', ['numeric', 'numeric'], 'numeric', addDecimals),
  define('-', ['numeric', 'numeric'], 'numeric', subtractDecimals),
  define('*', ['numeric', 'numeric'], 'numeric', multiplyDecimals),
  define('/', ['numeric', 'numeric'], 'numeric', (a, b) => divideDecimals(a, b)),
  define('% mod', ['numeric', 'numeric'], 'numeric', remainderOfDecimals),
  define('+', ['numeric'], 'numeric', (a) => a),
  define('-', ['numeric'], 'numeric', negateDecimal),
  define('@ abs', ['numeric'], 'numeric', (a) => (a.unscaled < 0n ? negateDecimal(a) : a)),
];
