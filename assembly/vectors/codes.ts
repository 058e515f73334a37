// Numbering integers without hashing them.

import { lowHalves } from './lanes';
import { CODES, NUMBERS, ROWS } from './stage';

/**
 * Writes to CODES how far each of NUMBERS, which are integers, is above `min`, or -1 if it is below that or `span` or
 * more above. Returns whether none was.
 */
export function distancesFrom(count: i32, min: f64, span: f64): bool {
  // The last turn may take up to three more.
  for (let i = count; i < count + 3; i++) store<f64>(i << 3, min, NUMBERS);
  const mins = f64x2.splat(min);
  const spans = f64x2.splat(span);
  // Adding this to a small integer leaves it in the low half of the double, for less than a conversion costs.
  const shifter = f64x2.splat(4503599627370496);
  let missed = i32x4.splat(0);
  for (let at = 0; at < count << 2; at += 16) {
    const low = f64x2.sub(v128.load(at << 1, NUMBERS), mins);
    const high = f64x2.sub(v128.load(at << 1, NUMBERS + 16), mins);
    const misses = lowHalves(isBeyond(low, spans), isBeyond(high, spans));
    v128.store(at, v128.or(lowHalves(f64x2.add(low, shifter), f64x2.add(high, shifter)), misses), CODES);
    missed = v128.or(missed, misses);
  }
  return !v128.any_true(missed);
}

function isBeyond(distances: v128, spans: v128): v128 {
  return v128.or(f64x2.lt(distances, f64x2.splat(0)), f64x2.ge(distances, spans));
}

/** The position of the first of CODES that is negative, or `count`. */
export function firstNegative(count: i32): i32 {
  store<i32>(count << 2, -1, CODES);
  let at = 0;
  while (i32x4.bitmask(v128.or(v128.load(at, CODES), v128.load(at, CODES + 16))) === 0) at += 32;
  while (load<i32>(at, CODES) >= 0) at += 4;
  return at >> 2;
}

/** Adds `stride` times each i32 of ROWS to its fellow in CODES. */
export function combineCodes(count: i32, stride: i32): void {
  const strides = i32x4.splat(stride);
  for (let at = 0; at < count << 2; at += 16) {
    v128.store(at, i32x4.add(v128.load(at, CODES), i32x4.mul(v128.load(at, ROWS), strides)), CODES);
  }
}
