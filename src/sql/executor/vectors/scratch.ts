// Arrays that an operator reuses from batch to batch. They start empty, so a small query allocates little.

export const NO_INTEGERS: Int32Array = new Int32Array(0);
export const NO_NUMBERS: Float64Array = new Float64Array(0);
export const NO_FLAGS: Uint8Array = new Uint8Array(0);

/** `array` if it is long enough, or else a new one of its kind, filled with zeros. */
export function atLeast<A extends Int32Array | Float64Array | BigInt64Array | Uint16Array | Uint8Array>(
  array: A,
  length: number,
): A {
  if (array.length >= length) return array;
  return new (array.constructor as new (length: number) => A)(Math.max(length, array.length * 2));
}
