// Prints numbers and dates straight into a buffer, for results with too many rows to make a string of each value.

import type { ByteWriter } from './byte-writer.js';
import { civilFromDays, MICROS_PER_SECOND, splitTimestamp } from './datetime/calendar.js';

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const SPACE = 0x20;
const BILLION = 1e9;

/** Fills `width` bytes with the last digits of a value below 2^31, where division is the integer kind. */
function putDigits(bytes: Uint8Array, at: number, value: number, width: number): number {
  let rest = value | 0;
  for (let i = at + width - 1; i >= at; i--) {
    const next = (rest / 10) | 0;
    bytes[i] = ZERO + rest - next * 10;
    rest = next;
  }
  return at + width;
}

/** Appends `unscaled` / 10^`scale` with that many decimals. `unscaled` must be a safe integer. */
export function writeScaledInteger(out: ByteWriter, unscaled: number, scale: number): void {
  const size = Math.abs(unscaled);
  let width = 1;
  for (let limit = 10; limit <= size; limit *= 10) width++;
  width = Math.max(width, scale + 1);
  out.reserve(width + 2);
  const { bytes } = out;
  let at = out.length;
  if (unscaled < 0) bytes[at++] = MINUS;
  if (size < BILLION) {
    at = putDigits(bytes, at, size, width);
  } else {
    const high = Math.floor(size / BILLION);
    at = putDigits(bytes, putDigits(bytes, at, high, width - 9), size - high * BILLION, 9);
  }
  if (scale > 0) {
    for (let i = at; i > at - scale; i--) bytes[i] = bytes[i - 1];
    bytes[at++ - scale] = POINT;
  }
  out.length = at;
}

/** Returns false, having written nothing, unless the year is from 1 to 9999. */
export function writePlainDate(out: ByteWriter, days: number): boolean {
  const { year, month, day } = civilFromDays(days);
  if (year < 1 || year > 9999) return false;
  out.reserve(10);
  const { bytes, length } = out;
  bytes[putDigits(bytes, length, year, 4)] = MINUS;
  bytes[putDigits(bytes, length + 5, month, 2)] = MINUS;
  out.length = putDigits(bytes, length + 8, day, 2);
  return true;
}

/** `timestamp` must be a safe integer, which puts it within three centuries of 2000. */
export function writePlainTimestamp(out: ByteWriter, timestamp: number): void {
  const { days, micros } = splitTimestamp(timestamp);
  writePlainDate(out, days);
  out.reserve(16);
  const { bytes, length } = out;
  const seconds = Math.floor(micros / MICROS_PER_SECOND);
  const fraction = micros - seconds * MICROS_PER_SECOND;
  bytes[length] = SPACE;
  bytes[putDigits(bytes, length + 1, seconds / 3600, 2)] = COLON;
  bytes[putDigits(bytes, length + 4, ((seconds / 60) | 0) % 60, 2)] = COLON;
  let at = putDigits(bytes, length + 7, seconds % 60, 2);
  if (fraction !== 0) {
    bytes[at] = POINT;
    at = putDigits(bytes, at + 1, fraction, 6);
    while (bytes[at - 1] === ZERO) at--;
  }
  out.length = at;
}
