// The usual spellings of numbers and booleans. Anything else, right or wrong, is left to the host.

/** What every reader gives for a text that it leaves. No value that is read here is as far from zero. */
export const LEFT = i64.MAX_VALUE;

const MAX_DIGITS: usize = 18;
const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
const ZERO: u32 = 0x30;
const LOWER_CASE: u32 = 0x20202020;

/** Of the last `readDecimal`: the digits after its point, and whether that point could be a mark between thousands. */
export let decimals = 0;
export let mayBeGrouped = false;

/** A run of digits, which may be empty. */
export function readDigits(start: usize, end: usize): i64 {
  let value: i64 = 0;
  for (let at = start; at < end; at++) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit > 9) return LEFT;
    value = value * 10 + <i64>digit;
  }
  return value;
}

/** Digits with an optional minus. */
export function readInteger(start: usize, end: usize): i64 {
  const first = load<u8>(start) === MINUS ? start + 1 : start;
  if (first >= end || end - first > MAX_DIGITS) return LEFT;
  const size = inline.always(readDigits(first, end));
  return first === start || size === LEFT ? size : -size;
}

/** As `readInteger`, with perhaps a point between two digits. Gives the number without its point. */
export function readDecimal(start: usize, end: usize): i64 {
  const first = load<u8>(start) === MINUS ? start + 1 : start;
  if (first >= end || end - first > MAX_DIGITS) return LEFT;
  let size: i64 = 0;
  let point = end;
  for (let at = first; at < end; at++) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit <= 9) size = size * 10 + <i64>digit;
    else if (load<u8>(at) === POINT && point === end && at > first && at + 1 < end) point = at;
    else return LEFT;
  }
  decimals = point === end ? 0 : <i32>(end - point - 1);
  mayBeGrouped = decimals === 3 && point - first <= 3 && <u32>load<u8>(first) !== ZERO;
  return first === start ? size : -size;
}

export function powerOfTen(exponent: i32): i64 {
  let power: i64 = 1;
  for (let i = 0; i < exponent; i++) power *= 10;
  return power;
}

/** `true`, `false`, their first letters in either case, `1` or `0`. */
export function readBoolean(start: usize, end: usize): i64 {
  const first = <u32>load<u8>(start);
  const word = load<u32>(start) | LOWER_CASE;
  if (end - start === 1) {
    if (first === ZERO + 1 || <u8>word === 0x74) return 1;
    return first === ZERO || <u8>word === 0x66 ? 0 : LEFT;
  }
  // The bytes of "true", and those of "fals" and "e".
  if (end - start === 4 && word === 0x65757274) return 1;
  return end - start === 5 && word === 0x736c6166 && (load<u8>(start, 4) | 0x20) === 0x65 ? 0 : LEFT;
}
