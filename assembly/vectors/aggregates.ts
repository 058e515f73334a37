// Aggregates of NUMBERS. With groups, each number's group is in CODES, and the groups' states are in OTHERS as their
// accumulator in src/sql/expressions/aggregates lays them out.

import { codeAt, MAX_SAFE_INTEGER, NUMBERS, numberAt, OTHERS } from './stage';

export function countByGroup(count: i32): void {
  for (let i = 0; i < count; i++) {
    const state = codeAt(i) << 3;
    store<f64>(state, load<f64>(state, OTHERS) + 1, OTHERS);
  }
}

/**
 * A state is a sum, a count and a scale. It stops at a number that its group's sum cannot take exactly, and returns
 * how many it added.
 */
export function sumByGroup(count: i32, scale: f64): i32 {
  for (let i = 0; i < count; i++) {
    const state = codeAt(i) * 24;
    const before = load<f64>(state, OTHERS + 8);
    if (load<f64>(state, OTHERS + 16) !== scale) {
      if (before !== 0) return i;
      store<f64>(state, scale, OTHERS + 16);
    }
    const sum = load<f64>(state, OTHERS) + numberAt(i);
    if (abs(sum) > MAX_SAFE_INTEGER) return i;
    store<f64>(state, sum, OTHERS);
    store<f64>(state, before + 1, OTHERS + 8);
  }
  return count;
}

/** The sum of integers, or NaN unless their magnitudes sum to a safe integer, which makes every partial sum exact. */
export function sumOf(count: i32): f64 {
  store<f64>(count << 3, 0, NUMBERS);
  let sums = f64x2.splat(0);
  let magnitudes = sums;
  for (let at = 0; at < count << 3; at += 16) {
    const values = v128.load(at, NUMBERS);
    sums = f64x2.add(sums, values);
    magnitudes = f64x2.add(magnitudes, f64x2.abs(values));
  }
  return addLanes(magnitudes) <= MAX_SAFE_INTEGER ? addLanes(sums) : NaN;
}

function addLanes(values: v128): f64 {
  return f64x2.extract_lane(values, 0) + f64x2.extract_lane(values, 1);
}

// These two are for integers. `direction` is 1 for the largest, and -1 for the least.

/** A state is a value, and then 1 if it has one. */
export function extremeByGroup(count: i32, direction: f64): void {
  for (let i = 0; i < count; i++) {
    const state = codeAt(i) << 4;
    if (numberAt(i) * direction <= load<f64>(state, OTHERS) * direction && load<u64>(state, OTHERS + 8) !== 0) continue;
    store<f64>(state, numberAt(i), OTHERS);
    store<f64>(state, 1, OTHERS + 8);
  }
}

/** There must be a number. */
export function extremeOf(count: i32, direction: f64): f64 {
  store<f64>(count << 3, numberAt(0), NUMBERS);
  const directions = f64x2.splat(direction);
  let best = f64x2.splat(-Infinity);
  for (let at = 0; at < count << 3; at += 16) best = f64x2.pmax(best, f64x2.mul(v128.load(at, NUMBERS), directions));
  return max(f64x2.extract_lane(best, 0), f64x2.extract_lane(best, 1)) * direction;
}
