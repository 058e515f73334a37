// An array of unsigned integers of equal bit width, any one of which can be read with a single load.
//
//   u8  width: 0 to 24, or 32
//       the values, least significant bit first, then 3 spare bytes so that the last load stays inside

import type { ByteWriter } from '../../types/byte-writer.js';

/** A wider value could straddle five bytes. */
const MAX_PARTIAL_WIDTH = 24;

/** The size of a packed array, with its width byte. */
export function packedBytes(count: number, width: number): number {
  return width === 0 ? 1 : 4 + Math.ceil((count * width) / 8);
}

export function widthFor(max: number): number {
  const bits = 32 - Math.clz32(max);
  return bits > MAX_PARTIAL_WIDTH ? 32 : bits;
}

export function writePacked(out: ByteWriter, values: Uint32Array, count: number, max: number): void {
  const width = widthFor(max);
  const end = out.length + packedBytes(count, width);
  out.reserve(end - out.length);
  const { bytes, view } = out;
  let at = out.length;
  bytes[at++] = width;
  if (width === 32) {
    for (let i = 0; i < count; i++, at += 4) view.setUint32(at, values[i], true);
  } else if (width > 0) {
    // Storing the whole word each time, and stepping over only its full bytes, needs no branch.
    let pending = 0;
    let pendingBits = 0;
    for (let i = 0; i < count; i++) {
      pending |= values[i] << pendingBits;
      pendingBits += width;
      view.setInt32(at, pending, true);
      at += pendingBits >> 3;
      pending >>>= pendingBits & 24;
      pendingBits &= 7;
    }
    if (pendingBits > 0) at++;
  }
  while (at < end) bytes[at++] = 0;
  out.length = end;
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
