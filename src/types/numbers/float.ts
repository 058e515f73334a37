import { invalidInput, outOfRange, quoted, trimSpaces } from '../input-errors.js';
import { isHalfwayBetweenReals, nearestReal, sideOfHalfway } from './nearest-real.js';

export type FloatKind = 'real' | 'double';

/** The decimal digits that always survive a trip through the type. */
export const FLOAT_DIGITS: Readonly<Record<FloatKind, number>> = { real: 6, double: 15 };

const FLOAT_SYNTAX = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function parseFloatText(kind: FloatKind, text: string): number {
  const name = kind === 'real' ? 'real' : 'double precision';
  const trimmed = trimSpaces(text);
  const mantissa = FLOAT_SYNTAX.exec(trimmed)?.[1];
  if (mantissa === undefined) {
    if (/^[+-]?nan$/i.test(trimmed)) return Number.NaN;
    if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed[0] === '-' ? -Infinity : Infinity;
    throw invalidInput(name, text);
  }
  const value = kind === 'real' ? nearestReal(Number(trimmed), mantissa) : Number(trimmed);
  if (Number.isFinite(value) && (value !== 0 || !/[1-9]/.test(mantissa))) return value;
  throw outOfRange(`${quoted(text)} is out of range for type ${name}`);
}

export function formatFloat(kind: FloatKind, value: number, extraDigits = 1): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  if (extraDigits <= 0) {
    const digits = Math.max(FLOAT_DIGITS[kind] + extraDigits, 1);
    return layOut(value.toExponential(digits - 1), digits);
  }
  const magnitude = Math.abs(value);
  if (kind === 'double' && magnitude >= 1e-4 && magnitude < 1e15) return String(value);
  return layOut(kind === 'real' ? shortestReal(value) : shortestDouble(value), FLOAT_DIGITS[kind]);
}

/** Chooses between plain and scientific notation as C's `%g` does. */
function layOut(exponential: string, plainDigits: number): string {
  const [padded, exponentText] = exponential.split('e');
  const exponent = Number(exponentText);
  if (exponent >= -4 && exponent < plainDigits) return String(Number(exponential));
  const mantissa = padded.includes('.') ? padded.replace(/\.?0*$/, '') : padded;
  return `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

// PostgreSQL prints the fewest digits that are strictly nearer to the value than to its neighbours,
// so it passes over a shorter decimal that lies exactly halfway to one.

function shortestReal(value: number): string {
  const standsForValue = (text: string): boolean => {
    const candidate = Number(text);
    if (!isHalfwayBetweenReals(candidate)) return Math.fround(candidate) === value;
    const [digits] = text.split('e');
    return sideOfHalfway(candidate, digits) !== 0 && nearestReal(candidate, digits) === value;
  };
  // The neighbour above a power of two is twice as far as the one below, so the nearest digits may fail where the next pass.
  const isLopsided = Number.isInteger(Math.log2(Math.abs(value)));
  for (let fractionDigits = 0; ; fractionDigits++) {
    const text = roundedHalfEven(value, fractionDigits);
    if (standsForValue(text)) return text;
    if (!isLopsided) continue;
    const unit = Math.sign(value) * 10 ** (Number(text.split('e')[1]) - fractionDigits);
    const next = (Number(text) + unit).toExponential(fractionDigits);
    if (standsForValue(next)) return next;
  }
}

/** `toExponential` rounds a tie away from zero, where PostgreSQL takes the even digit. */
function roundedHalfEven(value: number, fractionDigits: number): string {
  const longer = value.toExponential(fractionDigits + 1);
  const isTieAfterEvenDigit = /[02468]\.?5e/.test(longer) && Number(longer) === value;
  return isTieAfterEvenDigit ? longer.replace(/\.?5e/, 'e') : value.toExponential(fractionDigits);
}

function shortestDouble(value: number): string {
  let text = value.toExponential();
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return text;
  for (let fractionDigits = 0; Number(text) !== value || isHalfway(text, value); fractionDigits++) {
    text = value.toExponential(fractionDigits);
  }
  return text;
}

function isHalfway(exponential: string, wholeValue: number): boolean {
  const [mantissa, exponent] = exponential.split('e');
  const zeros = Number(exponent) - (mantissa.split('.')[1]?.length ?? 0);
  if (zeros < 0) return false;
  const exact = BigInt(wholeValue);
  const mirrored = 2n * BigInt(mantissa.replace('.', '') + '0'.repeat(zeros)) - exact;
  return mirrored !== exact && Number.isFinite(Number(mirrored)) && BigInt(Number(mirrored)) === mirrored;
}

/** NaN equals itself and sorts last. */
export function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  const result = rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
  return result === 0 && value < 0 ? -0 : result;
}

/** Refuses a result that became infinite or zero only because the type is too narrow for it. */
export function checkFloat(result: number, mayBeInfinite: boolean, mayBeZero: boolean): number {
  if (!mayBeInfinite && Math.abs(result) === Infinity) throw outOfRange('value out of range: overflow');
  if (!mayBeZero && result === 0) throw outOfRange('value out of range: underflow');
  return result;
}

export function toReal(value: number): number {
  return checkFloat(Math.fround(value), !Number.isFinite(value), value === 0);
}
