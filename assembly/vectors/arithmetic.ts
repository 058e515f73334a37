// Arithmetic on doubles: each of NUMBERS becomes the result for itself and its fellow in OTHERS.

import { NUMBERS, numberAt, OTHERS } from './stage';

function left(at: i32): v128 {
  return v128.load(at, NUMBERS);
}

function right(at: i32): v128 {
  return v128.load(at, OTHERS);
}

function put(at: i32, results: v128): void {
  v128.store(at, results, NUMBERS);
}

/** Adding zero turns a negative zero, which no integer is, into zero. */
function whole(values: v128): v128 {
  return f64x2.add(values, f64x2.splat(0));
}

function isZero(values: v128): v128 {
  return f64x2.eq(values, f64x2.splat(0));
}

export function add(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) put(at, f64x2.add(left(at), right(at)));
}

export function subtract(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) put(at, f64x2.sub(left(at), right(at)));
}

export function multiplyWhole(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) put(at, whole(f64x2.mul(left(at), right(at))));
}

export function divideWhole(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) put(at, whole(f64x2.trunc(f64x2.div(left(at), right(at)))));
}

/** Exact for safe integers. */
export function remainder(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) {
    put(at, f64x2.sub(left(at), f64x2.mul(f64x2.trunc(f64x2.div(left(at), right(at))), right(at))));
  }
}

// An underflow is an error, so these two set all its bits, which makes a NaN.

export function multiplyFloats(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) {
    const products = f64x2.mul(left(at), right(at));
    put(at, v128.or(products, v128.andnot(isZero(products), v128.or(isZero(left(at)), isZero(right(at))))));
  }
}

export function divideFloats(count: i32): void {
  for (let at = 0; at < count << 3; at += 16) {
    const quotients = f64x2.div(left(at), right(at));
    put(at, v128.or(quotients, v128.andnot(isZero(quotients), isZero(left(at)))));
  }
}

/** Whether none of NUMBERS is NaN or has a magnitude above `limit`. */
export function areWithin(count: i32, limit: f64): bool {
  const limits = f64x2.splat(limit);
  let within = i32x4.splat(-1);
  for (let at = 0; at < (count & ~1) << 3; at += 16) within = v128.and(within, f64x2.le(f64x2.abs(left(at)), limits));
  return i32x4.all_true(within) && ((count & 1) === 0 || abs(numberAt(count - 1)) <= limit);
}
