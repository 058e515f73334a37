// A block's Bloom filter is an array of 64-bit cells. A key sets three bits in each half of one
// cell, so a probe touches one cache line. At ten bits a key, about 2% of absent keys pass.

import type { ByteWriter } from '../../types/byte-writer.js';
import { hashBytes } from '../../types/bytes.js';
import type { BytesVector } from '../../types/vector.js';

const BITS_PER_KEY = 10;
const CELL_BYTES = 8;

export function writeBloomFilter(out: ByteWriter, keys: BytesVector, count: number): void {
  const sizeBytes = CELL_BYTES * Math.ceil((count * BITS_PER_KEY) / 64);
  out.reserve(sizeBytes);
  const { view, length: start } = out;
  out.bytes.fill(0, start, start + sizeBytes);
  for (let row = 0; row < count; row++) {
    const hash = hashBytes(keys.view, keys.starts[row], keys.ends[row]);
    const cell = start + cellOffset(hash, sizeBytes);
    const bits = remix(hash);
    view.setInt32(cell, view.getInt32(cell, true) | threeBits(bits), true);
    view.setInt32(cell + 4, view.getInt32(cell + 4, true) | threeBits(bits >>> 15), true);
  }
  out.length += sizeBytes;
}

/** `hash` is the key's `hashBytes`. */
export function mayContain(view: DataView, start: number, sizeBytes: number, hash: number): boolean {
  const cell = start + cellOffset(hash, sizeBytes);
  const bits = remix(hash);
  return (
    ((~view.getInt32(cell, true) & threeBits(bits)) | (~view.getInt32(cell + 4, true) & threeBits(bits >>> 15))) === 0
  );
}

function cellOffset(hash: number, sizeBytes: number): number {
  return (((hash >>> 16) * (sizeBytes >> 3)) >>> 16) * CELL_BYTES;
}

function remix(hash: number): number {
  const product = Math.imul(hash, 0x9e3779b1);
  return product ^ (product >>> 16);
}

/** A shift takes its count modulo 32, so each term uses five bits. */
function threeBits(bits: number): number {
  return (1 << bits) | (1 << (bits >>> 5)) | (1 << (bits >>> 10));
}
