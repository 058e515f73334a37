// Decoding the packed arrays of src/storage/block/packed.ts. The values, without the width byte, are in OTHERS.

import { CODES, codeAt, NUMBERS, OTHERS } from './stage';

/** Gives each lane the four bytes in which its value starts. `bits` has where each starts. */
function bytesHolding(bits: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(bits, 3), i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
}

/** Lanes cannot shift by differing amounts, but they can multiply. This brings a value's first bit to bit 7. */
function aligner(bit: i32): i32 {
  return 128 >> (bit & 7);
}

function aligners(bit: i32, width: i32): v128 {
  return i32x4(aligner(bit), aligner(bit + width), aligner(bit + 2 * width), aligner(bit + 3 * width));
}

/** Writes `base` plus each value to CODES. Eight values fill `width` bytes, so every turn has the same shuffles. */
export function unpackCodes(width: i32, count: i32, base: i32): void {
  const bases = i32x4.splat(base);
  const end = count << 2;
  if (width === 32) {
    for (let at = 0; at < end; at += 16) v128.store(at, i32x4.add(v128.load(at, OTHERS), bases), CODES);
    return;
  }
  const bits = i32x4(0, width, 2 * width, 3 * width);
  const laterBit = (4 * width) & 7;
  const firstBytes = bytesHolding(bits);
  const laterBytes = bytesHolding(i32x4.add(bits, i32x4.splat(laterBit)));
  const firstAligners = aligners(0, width);
  const laterAligners = aligners(laterBit, width);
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
  if (width === 32) {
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
