// Decoding the packed arrays of src/storage/block/packed.ts. The values, without the width byte, are in OTHERS.

import { CODES, codeAt, NUMBERS, OTHERS } from './stage';

/** A wider value is stored whole. */
const MAX_PARTIAL_WIDTH = 24;
const RECIPE_BYTES = 64;

/**
 * For each width, how to get eight values out of that many bytes, four at a time. First come two shuffles, which give
 * each lane the bytes in which its value starts. Lanes cannot shift by differing amounts, so then come two sets of
 * multipliers that bring each value's first bit to bit 7.
 */
const RECIPES = memory.data((MAX_PARTIAL_WIDTH + 1) * RECIPE_BYTES, 16);
for (let width = 0; width <= MAX_PARTIAL_WIDTH; width++) {
  for (let value = 0; value < 8; value++) {
    const bit = value * width - (value < 4 ? 0 : 8 * (width >> 1));
    const lane = width * RECIPE_BYTES + 4 * value;
    store<i32>(lane, 0x03020100 + (bit >> 3) * 0x01010101, RECIPES);
    store<i32>(lane, 128 >> (bit & 7), RECIPES + 32);
  }
}

/** Writes `base` plus each value to CODES. */
export function unpackCodes(width: i32, count: i32, base: i32): void {
  const bases = i32x4.splat(base);
  const end = count << 2;
  if (width > MAX_PARTIAL_WIDTH) {
    for (let at = 0; at < end; at += 16) v128.store(at, i32x4.add(v128.load(at, OTHERS), bases), CODES);
    return;
  }
  const recipe = width * RECIPE_BYTES;
  const firstBytes = v128.load(recipe, RECIPES);
  const laterBytes = v128.load(recipe, RECIPES + 16);
  const firstAligners = v128.load(recipe, RECIPES + 32);
  const laterAligners = v128.load(recipe, RECIPES + 48);
  const mask = i32x4.splat((1 << width) - 1);
  for (let from = 0, at = 0; at < end; from += width, at += 32) {
    const first = i32x4.mul(i8x16.swizzle(v128.load(from, OTHERS), firstBytes), firstAligners);
    const later = i32x4.mul(i8x16.swizzle(v128.load(from + (width >> 1), OTHERS), laterBytes), laterAligners);
    v128.store(at, i32x4.add(v128.and(i32x4.shr_u(first, 7), mask), bases), CODES);
    v128.store(at, i32x4.add(v128.and(i32x4.shr_u(later, 7), mask), bases), CODES + 16);
  }
}

/** Writes `(base + value) / divisor` for each value to NUMBERS. */
export function unpackNumbers(width: i32, count: i32, base: f64, divisor: f64): void {
  unpackCodes(width, count, 0);
  const bases = f64x2.splat(base);
  const end = count << 2;
  if (width > MAX_PARTIAL_WIDTH) {
    for (let at = 0; at < end; at += 8) {
      v128.store(at << 1, f64x2.add(bases, f64x2.convert_low_i32x4_u(v128.load64_zero(at, CODES))), NUMBERS);
    }
  } else {
    for (let at = 0; at < end; at += 16) {
      v128.store(at << 1, f64x2.add(bases, f64x2.convert_low_i32x4_s(v128.load64_zero(at, CODES))), NUMBERS);
      v128.store(at << 1, f64x2.add(bases, f64x2.convert_low_i32x4_s(v128.load64_zero(at, CODES + 8))), NUMBERS + 16);
    }
  }
  if (divisor === 1) return;
  const divisors = f64x2.splat(divisor);
  for (let at = 0; at < count << 3; at += 16) v128.store(at, f64x2.div(v128.load(at, NUMBERS), divisors), NUMBERS);
}

/** For strings end to end from `start`, each `least` plus a value long: writes their `count + 1` bounds to CODES. */
export function accumulateLengths(width: i32, count: i32, least: i32, start: i32): void {
  if (width === 0) {
    const step = i32x4.splat(4 * least);
    let bounds = i32x4(start, start + least, start + 2 * least, start + 3 * least);
    for (let at = 0; at <= count << 2; at += 16, bounds = i32x4.add(bounds, step)) v128.store(at, bounds, CODES);
    return;
  }
  unpackCodes(width, count, least);
  for (let i = 0, bound = start; i <= count; i++) {
    const length = codeAt(i);
    store<i32>(i << 2, bound, CODES);
    bound += length;
  }
}
