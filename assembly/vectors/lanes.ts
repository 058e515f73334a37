/** The low halves of four 64-bit lanes. It turns two comparisons of doubles into one i32 lane for each double. */
export function lowHalves(first: v128, second: v128): v128 {
  return v128.shuffle<i32>(first, second, 0, 2, 4, 6);
}
