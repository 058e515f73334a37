// Selections. The other kernels take their operands packed together, so that they need not look at ROWS.

import { lowHalves } from './lanes';
import { codeAt, NUMBERS, numberAt, OTHERS, ROWS, rowAt } from './stage';

/** For each set of four lanes, the shuffle that brings them to the front. */
const SHUFFLES = memory.data(16 * 16, 16);
for (let lanes = 0; lanes < 16; lanes++) {
  for (let lane = 0, at = lanes << 4; lane < 4; lane++) {
    store<i32>(at, 0x03020100 + lane * 0x04040404, SHUFFLES);
    at += ((lanes >> lane) & 1) << 2;
  }
}

/** Of the four ROWS at byte `at`, moves those with a bit in `lanes` to follow the first `kept`. Returns their new number. */
export function keepLanes(at: i32, lanes: i32, kept: i32): i32 {
  v128.store(kept << 2, i8x16.swizzle(v128.load(at, ROWS), v128.load(lanes << 4, SHUFFLES)), ROWS);
  return kept + popcnt(lanes);
}

/** Moves the double of each of ROWS to that row's position. No row is below its position, so none is overwritten. */
export function packSelected(numbers: usize, count: i32): void {
  for (let i = 0; i < count; i++) store<f64>(numbers + (i << 3), load<f64>(numbers + (rowAt(i) << 3)));
}

/** The reverse, from NUMBERS to OTHERS, whose other rows below `extent` become zero. */
export function spreadSelected(count: i32, extent: i32): void {
  memory.fill(OTHERS, 0, extent << 3);
  for (let i = 0; i < count; i++) store<f64>(rowAt(i) << 3, numberAt(i), OTHERS);
}

/** Narrows ROWS to those whose number is from `min` to `max`, or else is NaN if `keepsNaN`. Returns how many are left. */
export function selectBetween(count: i32, min: f64, max: f64, keepsNaN: bool): i32 {
  const mins = f64x2.splat(min);
  const maxes = f64x2.splat(max);
  const end = (count & ~3) << 2;
  let kept = 0;
  for (let at = 0; at < end; at += 16) {
    const low = v128.load(at << 1, NUMBERS);
    const high = v128.load(at << 1, NUMBERS + 16);
    // Every comparison with NaN is false, so it is neither inside nor outside.
    const lanes = keepsNaN
      ? i32x4.bitmask(lowHalves(isOutside(low, mins, maxes), isOutside(high, mins, maxes))) ^ 15
      : i32x4.bitmask(lowHalves(isInside(low, mins, maxes), isInside(high, mins, maxes)));
    kept = inline.always(keepLanes(at, lanes, kept));
  }
  for (let i = count & ~3; i < count; i++) {
    const value = numberAt(i);
    store<i32>(kept << 2, rowAt(i), ROWS);
    kept += <i32>(keepsNaN ? !(value < min || value > max) : value >= min && value <= max);
  }
  return kept;
}

function isInside(values: v128, mins: v128, maxes: v128): v128 {
  return v128.and(f64x2.ge(values, mins), f64x2.le(values, maxes));
}

function isOutside(values: v128, mins: v128, maxes: v128): v128 {
  return v128.or(f64x2.lt(values, mins), f64x2.gt(values, maxes));
}

/** Narrows ROWS to those whose code has a 1 among the bytes of OTHERS. CODES is by row. Returns how many are left. */
export function selectFlaggedCodes(count: i32): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rowAt(i);
    store<i32>(kept << 2, row, ROWS);
    kept += load<u8>(codeAt(row), OTHERS);
  }
  return kept;
}
