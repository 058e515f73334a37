// Tests of text. Each row's start is in CODES and its end in NUMBERS, both as i32, and their bytes are in TEXT.

import { keepLanes } from './selections';
import { CODES, codeAt, NUMBERS, OTHERS, rowAt, TEXT } from './stage';

function endAt(row: i32): i32 {
  return load<i32>(row << 2, NUMBERS);
}

/** Of the rows below `extent`, of which there is at least one. */
export function leastStart(extent: i32): i32 {
  let least = i32x4.splat(codeAt(0));
  v128.store(extent << 2, least, CODES);
  for (let at = 0; at < extent << 2; at += 16) least = i32x4.min_s(least, v128.load(at, CODES));
  least = i32x4.min_s(least, v128.shuffle<i32>(least, least, 2, 3, 0, 1));
  return min(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1));
}

export function greatestEnd(extent: i32): i32 {
  let greatest = i32x4.splat(0);
  v128.store(extent << 2, greatest, NUMBERS);
  for (let at = 0; at < extent << 2; at += 16) greatest = i32x4.max_s(greatest, v128.load(at, NUMBERS));
  greatest = i32x4.max_s(greatest, v128.shuffle<i32>(greatest, greatest, 2, 3, 0, 1));
  return max(i32x4.extract_lane(greatest, 0), i32x4.extract_lane(greatest, 1));
}

/** Shuffles that reverse each lane's bytes, and that repeat its lowest. Then where each reversed byte came from. */
const PATTERNS = memory.data<u8>(
  [
    3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12, 0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12, 3, 2, 1,
    0,
  ],
  16,
);

/** Up to four leading bytes, as a signed number that orders as they do. */
function leadingWord(text: usize, length: i32): i32 {
  return bswap<i32>(length >= 4 ? load<i32>(text) : load<i32>(text) & ((1 << (length << 3)) - 1)) ^ i32.MIN_VALUE;
}

/** Moves the range of each of ROWS to that row's position, and adds empty ones to make whole sets of four. */
function packRanges(count: i32, origin: i32): void {
  for (let i = rowAt(count - 1) === count - 1 ? count : 0; i < count; i++) {
    store<i32>(i << 2, codeAt(rowAt(i)), CODES);
    store<i32>(i << 2, endAt(rowAt(i)), NUMBERS);
  }
  v128.store(count << 2, i32x4.splat(origin), CODES);
  v128.store(count << 2, i32x4.splat(origin), NUMBERS);
}

/** 0 if the first text is less, 1 if they are equal, and 2 if it is greater. */
function orderOf(a: usize, aLength: i32, b: usize, bLength: i32): i32 {
  const shared = min(aLength, bLength);
  for (let at = 0; at < shared; at += 16) {
    const first = at + ctz(i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at))) | 0x10000);
    if (first < min(shared, at + 16)) return load<u8>(a + first) < load<u8>(b + first) ? 0 : 2;
  }
  return <i32>(aLength >= bLength) + <i32>(aLength > bLength);
}

/**
 * Narrows ROWS to those between two bounds, which lie end to end in OTHERS, and returns how many are left. TEXT holds
 * the rows' memory from `origin` on. A bound's outcomes have a bit for each result of `orderOf` that passes.
 */
export function selectTextsBetween(
  count: i32,
  origin: i32,
  lowLength: i32,
  lowOutcomes: i32,
  highLength: i32,
  highOutcomes: i32,
): i32 {
  packRanges(count, origin);
  const base = TEXT - origin;
  const high = OTHERS + lowLength;
  const lowWords = i32x4.splat(leadingWord(OTHERS, lowLength));
  const highWords = i32x4.splat(leadingWord(high, highLength));
  const reversal = v128.load(PATTERNS);
  const repetition = v128.load(PATTERNS, 16);
  const places = v128.load32_splat(PATTERNS, 32);
  let kept = 0;
  for (let at = 0; at < count << 2; at += 16) {
    // As `leadingWord`, for four rows.
    let words = v128.load32_zero(base + load<i32>(at, CODES));
    words = v128.load32_lane(base + load<i32>(at, CODES + 4), words, 1);
    words = v128.load32_lane(base + load<i32>(at, CODES + 8), words, 2);
    words = v128.load32_lane(base + load<i32>(at, CODES + 12), words, 3);
    const lengths = i32x4.min_s(i32x4.sub(v128.load(at, NUMBERS), v128.load(at, CODES)), i32x4.splat(4));
    const isText = i8x16.gt_s(i8x16.swizzle(lengths, repetition), places);
    words = v128.xor(v128.and(i8x16.swizzle(words, reversal), isText), i32x4.splat(i32.MIN_VALUE));

    let lanes = i32x4.bitmask(v128.and(i32x4.gt_s(words, lowWords), i32x4.lt_s(words, highWords)));
    let ties = i32x4.bitmask(v128.or(i32x4.eq(words, lowWords), i32x4.eq(words, highWords)));
    for (; ties !== 0; ties &= ties - 1) {
      const i = (at >> 2) + ctz(ties);
      const text = base + codeAt(i);
      const length = endAt(i) - codeAt(i);
      const passesLow = lowOutcomes >> inline.always(orderOf(text, length, OTHERS, lowLength));
      const passesHigh = highOutcomes >> inline.always(orderOf(text, length, high, highLength));
      lanes |= (passesLow & passesHigh & 1) << ctz(ties);
    }
    if (count - (at >> 2) < 4) lanes &= (1 << (count & 3)) - 1;
    kept = inline.always(keepLanes(at, lanes, kept));
  }
  return kept;
}
