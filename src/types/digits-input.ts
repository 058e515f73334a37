// Reads the usual spellings of numbers and dates from bytes, with no string. Each function answers NaN for
// anything else, right or wrong, and leaves that to the general parser.

import { daysFromCivil, daysInMonth, MICROS_PER_DAY, MICROS_PER_SECOND } from './datetime/calendar.js';

const ZERO = 0x30;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const SPACE = 0x20;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const DATE_LENGTH = 10;
const DATE_AND_CLOCK_LENGTH = 19;

/** The powers of ten that a double holds exactly. */
export const EXACT_POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** A run of digits, which may be empty. Past 2^53 the result is rounded, and so no longer a safe integer. */
function readDigits(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (!(digit >= 0 && digit <= 9)) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

export function readInteger(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  const size = first < end ? readDigits(bytes, first, end) : Number.NaN;
  if (!(size <= Number.MAX_SAFE_INTEGER)) return Number.NaN;
  return first > start ? 0 - size : size;
}

/** The number of bytes after the point. */
export function decimalsIn(bytes: Uint8Array, start: number, end: number): number {
  for (let at = end - 1; at >= start; at--) if (bytes[at] === POINT) return end - at - 1;
  return 0;
}

/** A number of at most `scale` decimals, times 10^`scale`, if that is a safe integer. */
export function readScaled(bytes: Uint8Array, start: number, end: number, scale: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let size = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) size = size * 10 + digit;
    else if (bytes[at] === POINT && point < 0 && at > first) point = at;
    else return Number.NaN;
  }
  const missing = scale - (point < 0 ? 0 : end - point - 1);
  if (first >= end || missing < 0 || missing >= EXACT_POWERS_OF_TEN.length) return Number.NaN;
  size *= EXACT_POWERS_OF_TEN[missing];
  if (size > Number.MAX_SAFE_INTEGER) return Number.NaN;
  return first > start ? 0 - size : size;
}

/** The quotient of two exact doubles is correctly rounded, so this equals what `Number` gives. */
export function readFloat(bytes: Uint8Array, start: number, end: number): number {
  const decimals = decimalsIn(bytes, start, end);
  if (decimals >= EXACT_POWERS_OF_TEN.length) return Number.NaN;
  const value = readScaled(bytes, start, end, decimals) / EXACT_POWERS_OF_TEN[decimals];
  return value === 0 && bytes[start] === MINUS ? -0 : value;
}

/** `YYYY-MM-DD` */
export function readDate(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== DATE_LENGTH || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return Number.NaN;
  const year = readDigits(bytes, start, start + 4);
  const month = readDigits(bytes, start + 5, start + 7);
  const day = readDigits(bytes, start + 8, end);
  const isDay = year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return isDay ? daysFromCivil(year, month, day) : Number.NaN;
}

/** `YYYY-MM-DD HH:MM:SS`, or with `T`, and up to six decimals. */
export function readTimestamp(bytes: Uint8Array, start: number, end: number): number {
  const clock = start + DATE_LENGTH + 1;
  const clockEnd = start + DATE_AND_CLOCK_LENGTH;
  const isLaidOut =
    end >= clockEnd &&
    (bytes[clock - 1] === SPACE || bytes[clock - 1] === LETTER_T) &&
    bytes[clock + 2] === COLON &&
    bytes[clock + 5] === COLON &&
    (end === clockEnd || (bytes[clockEnd] === POINT && end <= clockEnd + 7));
  if (!isLaidOut) return Number.NaN;
  const hours = readDigits(bytes, clock, clock + 2);
  const minutes = readDigits(bytes, clock + 3, clock + 5);
  const seconds = readDigits(bytes, clock + 6, clockEnd);
  if (!(hours < 24 && minutes < 60 && seconds < 60)) return Number.NaN;
  const fraction =
    end === clockEnd ? 0 : readDigits(bytes, clockEnd + 1, end) * EXACT_POWERS_OF_TEN[clockEnd + 7 - end];
  const micros = ((hours * 60 + minutes) * 60 + seconds) * MICROS_PER_SECOND + fraction;
  return safeOrNaN(readDate(bytes, start, start + DATE_LENGTH) * MICROS_PER_DAY + micros);
}

/** A timestamp and then `Z`, `+HH` or `+HH:MM`. */
export function readMoment(bytes: Uint8Array, start: number, end: number): number {
  if (end - start <= DATE_AND_CLOCK_LENGTH) return Number.NaN;
  if (bytes[end - 1] === LETTER_Z) return readTimestamp(bytes, start, end - 1);
  const hasMinutes = bytes[end - 3] === COLON;
  const sign = end - (hasMinutes ? 6 : 3);
  const hours = readDigits(bytes, sign + 1, sign + 3);
  const minutes = hasMinutes ? readDigits(bytes, end - 2, end) : 0;
  if ((bytes[sign] !== PLUS && bytes[sign] !== MINUS) || !(hours <= 15 && minutes < 60)) return Number.NaN;
  const offsetMicros = (bytes[sign] === PLUS ? 1 : -1) * (hours * 60 + minutes) * 60 * MICROS_PER_SECOND;
  return safeOrNaN(readTimestamp(bytes, start, sign) - offsetMicros);
}

function safeOrNaN(value: number): number {
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : Number.NaN;
}
