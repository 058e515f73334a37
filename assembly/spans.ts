// A column of a block, as the kernels pass it about: a start and a length for each row. A null starts at 0 and is empty.

export const SPAN_BYTES: usize = 8;

export function startOf(spans: usize, row: i32): usize {
  return load<u32>(spans + <usize>row * SPAN_BYTES);
}

export function lengthOf(spans: usize, row: i32): usize {
  return load<u32>(spans + <usize>row * SPAN_BYTES, 4);
}

export function setSpan(spans: usize, row: i32, start: usize, length: usize): void {
  store<u32>(spans + <usize>row * SPAN_BYTES, start);
  store<u32>(spans + <usize>row * SPAN_BYTES, length, 4);
}
