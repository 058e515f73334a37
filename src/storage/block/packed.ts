// An array of unsigned integers of equal bit width, any one of which can be read with a single load.
//
//   u8  width: 0 to 24, or 32
//       the values, least significant bit first, then 3 spare bytes so that the last load stays inside

import { stage } from '../../types/stage.js';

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

/** Copies the values of a block's packed array to where the kernels unpack them from, and returns their width. */
export function stagePacked(bytes: Buffer, at: number, count: number): number {
  const width = bytes[at];
  if (width > 0)
    stage.bytes.set(new Uint8Array(bytes.buffer, bytes.byteOffset + at + 1, packedBytes(count, width) - 1));
  return width;
}
