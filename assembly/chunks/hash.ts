/** Gives what `hashBytes` of src/types/bytes.ts does. */
export function hashBytes(start: usize, length: usize): u32 {
  const end = start + length;
  let hash = <u32>length;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = (hash ^ load<u32>(at)) * 0x9e3779b1;
    hash ^= hash >> 15;
  }
  const tail = <u32>(<u64>bswap(load<u32>(at)) >> <u64>(32 - 8 * (end - at)));
  hash = (hash ^ tail) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return hash ^ (hash >> 16);
}
