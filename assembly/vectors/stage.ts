// The arrays that the kernels work on. Each has spare room at its end, since a loop takes several items to a turn.

const CAPACITY = 8192 + 16;

/** Doubles: the operand, and then the result. */
export const NUMBERS = memory.data(8 * CAPACITY, 64);
/** A second operand: doubles, unless a kernel says otherwise. */
export const OTHERS = memory.data(8 * CAPACITY, 64);
/** Ascending row numbers, as i32. */
export const ROWS = memory.data(4 * CAPACITY, 64);
/** Small integers, as i32: a dictionary's codes, offsets or groups. */
export const CODES = memory.data(4 * CAPACITY, 64);
/** The bytes of a batch of texts. */
export const TEXT = memory.data(64 * CAPACITY, 64);

export const MAX_SAFE_INTEGER: f64 = 9007199254740991;

export function numberAt(i: i32): f64 {
  return load<f64>(i << 3, NUMBERS);
}

export function codeAt(i: i32): i32 {
  return load<i32>(i << 2, CODES);
}

export function rowAt(i: i32): i32 {
  return load<i32>(i << 2, ROWS);
}
