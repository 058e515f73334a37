// An array of unsigned integers of equal bit width, any one of which can be read with a single load.
//
//   u8  width: 0 to 24, or 32
//       the values, least significant bit first, then 3 spare bytes so that the last load stays inside

/** The size of a packed array, with its width byte. */
export function packedBytes(count: number, width: number): number {
  return width === 0 ? 1 : 4 + Math.ceil((count * width) / 8);
}

/** Value `index` of the packed array at `at`, whose width the caller has read. */
export function packedAt(view: DataView, at: number, width: number, index: number): number {
  if (width === 0) return 0;
  if (width === 32) return view.getUint32(at + 1 + 4 * index, true);
  const bit = index * width;
  return (view.getInt32(at + 1 + (bit >> 3), true) >> (bit & 7)) & ((1 << width) - 1);
}

let unpacked = new Uint32Array(0);

/** All the values of the packed array at `at`. The result is valid until the next call. */
export function unpack(view: DataView, at: number, count: number): Uint32Array {
  if (unpacked.length < count) unpacked = new Uint32Array(2 * count);
  const values = unpacked;
  const width = view.getUint8(at);
  if (width === 0) return values.fill(0, 0, count);
  const mask = width === 32 ? -1 : (1 << width) - 1;
  const first = (at + 1) | 0;
  for (let i = 0, bit = 0; i < count; i++, bit = (bit + width) | 0) {
    values[i] = (view.getInt32(first + (bit >> 3), true) >> (bit & 7)) & mask;
  }
  return values;
}
