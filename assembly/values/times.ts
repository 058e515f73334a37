// Dates and timestamps in the ISO form, as days and microseconds from 2000-01-01. Any other is left to the host.

import { LEFT, powerOfTen, readDigits } from './numbers';

const PLUS: u8 = 0x2b;
const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
const COLON: u8 = 0x3a;
const SPACE: u8 = 0x20;
const LETTER_T: u8 = 0x54;
const LETTER_Z: u8 = 0x5a;

const DATE_LENGTH: usize = 10;
const DATE_AND_CLOCK_LENGTH: usize = 19;
const MICROS_PER_SECOND: i64 = 1_000_000;
/** From 1 March of the year 0. */
const DAYS_BEFORE_2000: u32 = 730_425;

/** Gives 100 or more unless both bytes are digits. */
function twoDigits(at: usize): u32 {
  const tens = <u32>load<u8>(at) - 0x30;
  const units = <u32>load<u8>(at, 1) - 0x30;
  return max(tens, units) > 9 ? 100 : tens * 10 + units;
}

function daysInMonth(year: u32, month: u32): u32 {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** `YYYY-MM-DD` */
export function readDate(start: usize, end: usize): i64 {
  if (end - start !== DATE_LENGTH || load<u8>(start, 4) !== MINUS || load<u8>(start, 7) !== MINUS) return LEFT;
  if (max(twoDigits(start), twoDigits(start + 2)) > 99) return LEFT;
  const year = twoDigits(start) * 100 + twoDigits(start + 2);
  const month = twoDigits(start + 5);
  const day = twoDigits(start + 8);
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return LEFT;
  // In years that start in March, a leap day is the last.
  const years = month > 2 ? year : year - 1;
  const months = month > 2 ? month - 3 : month + 9;
  const days = years * 365 + years / 4 - years / 100 + years / 400 + (months * 153 + 2) / 5 + day - 1;
  return <i64>days - <i64>DAYS_BEFORE_2000;
}

/** `YYYY-MM-DD HH:MM:SS`, or with `T`, and up to six decimals. */
export function readTimestamp(start: usize, end: usize): i64 {
  const clock = start + DATE_LENGTH + 1;
  const clockEnd = start + DATE_AND_CLOCK_LENGTH;
  if (end < clockEnd || (load<u8>(clock - 1) !== SPACE && load<u8>(clock - 1) !== LETTER_T)) return LEFT;
  if (load<u8>(clock, 2) !== COLON || load<u8>(clock, 5) !== COLON) return LEFT;
  if (end > clockEnd && (load<u8>(clockEnd) !== POINT || end === clockEnd + 1 || end > clockEnd + 7)) return LEFT;
  const days = readDate(start, start + DATE_LENGTH);
  const hours = twoDigits(clock);
  const minutes = twoDigits(clock + 3);
  const seconds = twoDigits(clock + 6);
  const fraction = readDigits(clockEnd + 1, end);
  if (days === LEFT || hours > 23 || minutes > 59 || seconds > 59 || fraction === LEFT) return LEFT;
  const whole = (days * 86_400 + <i64>((hours * 60 + minutes) * 60 + seconds)) * MICROS_PER_SECOND;
  return fraction === 0 ? whole : whole + fraction * powerOfTen(<i32>(clockEnd + 7 - end));
}

/** A timestamp and then `Z`, `+HH` or `+HH:MM`. */
export function readMoment(start: usize, end: usize): i64 {
  if (end - start <= DATE_AND_CLOCK_LENGTH) return LEFT;
  if (load<u8>(end - 1) === LETTER_Z) return readTimestamp(start, end - 1);
  const hasMinutes = load<u8>(end - 3) === COLON;
  const sign = hasMinutes ? end - 6 : end - 3;
  const hours = twoDigits(sign + 1);
  const minutes: u32 = hasMinutes ? twoDigits(end - 2) : 0;
  if ((load<u8>(sign) !== PLUS && load<u8>(sign) !== MINUS) || hours > 15 || minutes > 59) return LEFT;
  const local = readTimestamp(start, sign);
  if (local === LEFT) return LEFT;
  const offset = <i64>(hours * 60 + minutes) * 60 * MICROS_PER_SECOND;
  return load<u8>(sign) === PLUS ? local - offset : local + offset;
}
