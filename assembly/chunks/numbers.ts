// Columns of numbers: small offsets from a base where they can be, and otherwise eight bytes a row.

import { setItem } from '../records';
import { startOf } from '../spans';
import { DOUBLES, INT64S, MAX_BLOCK_ROWS, OFFSETS, writePacked } from './format';
import { greatestRank, leastRank, setRanks } from './ranks';

const MAX_SAFE_INTEGER: f64 = 9007199254740991;
const MAX_OFFSET: f64 = 4294967295;
const MAX_EXPONENT = 4;

/** Writes the body of a column that is not all null, and names its encoding at `chunk`. Returns the address after it. */
export function writeNumbers(
  spans: usize,
  count: i32,
  isInteger: bool,
  scratch: usize,
  chunk: usize,
  body: usize,
): usize {
  const doubles = scratch;
  const offsets = doubles + 8 * MAX_BLOCK_ROWS;
  loadDoubles(spans, count, isInteger, doubles);
  if (isInteger && max(-leastRank, greatestRank) > MAX_SAFE_INTEGER) {
    store<u8>(chunk, INT64S);
    for (let row = 0; row < count; row++) {
      store<i64>(body + 8 * <usize>row, startOf(spans, row) === 0 ? 0 : load<i64>(startOf(spans, row)));
    }
    return body + 8 * <usize>count;
  }
  // Prices and measurements held as floats mostly have few decimals, and then pack like integers.
  for (let exponent = 0, scale: f64 = 1; exponent <= MAX_EXPONENT; exponent++, scale *= 10) {
    const base = nearest(leastRank * scale) + 0;
    const spread = nearest(greatestRank * scale) - base;
    if (!(spread <= MAX_OFFSET)) break;
    if (!fitsOffsets(spans, count, doubles, base, scale, offsets)) continue;
    store<u8>(chunk, OFFSETS);
    store<u8>(body, exponent);
    store<f64>(body, base, 1);
    return writePacked(offsets, count, <u32>spread, body + 9);
  }
  store<u8>(chunk, DOUBLES);
  memory.copy(body, doubles, 8 * <usize>count);
  return body + 8 * <usize>count;
}

/** Lists the values as doubles, with zero for a null, and sets the ranks. */
function loadDoubles(spans: usize, count: i32, isInteger: bool, doubles: usize): void {
  let least = Infinity;
  let greatest = -Infinity;
  for (let row = 0; row < count; row++) {
    const start = startOf(spans, row);
    const value = start === 0 ? 0 : isInteger ? <f64>load<i64>(start) : load<f64>(start);
    store<f64>(doubles + 8 * <usize>row, value);
    if (start === 0) continue;
    // Only NaN is not at most infinity.
    const rank = select<f64>(value, Infinity, value <= Infinity);
    if (rank < least) least = rank;
    if (rank > greatest) greatest = rank;
  }
  setRanks(least, greatest);
}

/** Lists the offsets, checking with the reader's own arithmetic that every value comes back bit for bit. */
function fitsOffsets(spans: usize, count: i32, doubles: usize, base: f64, scale: f64, offsets: usize): bool {
  for (let row = 0; row < count; row++) {
    setItem(offsets, row, 0);
    if (startOf(spans, row) === 0) continue;
    const value = load<f64>(doubles + 8 * <usize>row);
    const offset = <u32>(nearest(value * scale) - base);
    if (reinterpret<i64>((base + <f64>offset) / scale) !== reinterpret<i64>(value)) return false;
    setItem(offsets, row, offset);
  }
  return true;
}
