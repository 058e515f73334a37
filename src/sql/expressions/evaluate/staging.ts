// V8 compiles the address and length of a module's own constant array into the code, while it loads those of any
// other array again at each access. That makes a simple loop two or three times as fast, and a native copy costs a
// twentieth of the loop. So the busiest kernels copy their operands to such arrays, and their results back.

/** The length of those arrays. An outer join's batches, which are the longest, fit. A kernel declines any other. */
export const STAGED_ROWS = 8192;

export function copyFirst<A extends Int32Array | Float64Array>(count: number, source: A, target: A): void {
  target.set(source.subarray(0, count));
}
