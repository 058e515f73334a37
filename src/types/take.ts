// `out[i] = source[indexes[i]]`. V8 checks each array once for every turn of a loop, so four steps to a turn nearly
// halve the time. Each kind of array has its own function, so that no access meets two kinds.
//
// The odd steps come first. V8 compiles a long loop while it runs, and when code that has not yet run follows the
// loop, it falls back to the interpreter there on call after call.

export function takeIntegers(source: Int32Array, indexes: Int32Array, count: number, out: Int32Array): void {
  for (let i = 0; i < (count & 3); i++) out[i] = source[indexes[i]];
  for (let i = count & 3; i < count; i += 4) {
    out[i] = source[indexes[i]];
    out[i + 1] = source[indexes[i + 1]];
    out[i + 2] = source[indexes[i + 2]];
    out[i + 3] = source[indexes[i + 3]];
  }
}

export function takeNumbers(source: Float64Array, indexes: Int32Array, count: number, out: Float64Array): void {
  for (let i = 0; i < (count & 3); i++) out[i] = source[indexes[i]];
  for (let i = count & 3; i < count; i += 4) {
    out[i] = source[indexes[i]];
    out[i + 1] = source[indexes[i + 1]];
    out[i + 2] = source[indexes[i + 2]];
    out[i + 3] = source[indexes[i + 3]];
  }
}

/** Whether these ascending rows are all those from zero on, so that a row's position is its number. */
export function isDense(rows: Int32Array, count: number): boolean {
  return count === 0 || rows[count - 1] === count - 1;
}

/** Whether taking from `source` would give the indexes back. */
export function isIdentity(source: Int32Array): boolean {
  for (let i = 0; i < source.length; i++) if (source[i] !== i) return false;
  return true;
}
