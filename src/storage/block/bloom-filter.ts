// A block's Bloom filter is an array of 64-bit cells. A key sets three bits in each half of one
// cell, so a probe touches one cache line. At ten bits a key, about 2% of absent keys pass.
// assembly/chunks/keys.ts writes it.

const CELL_BYTES = 8;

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
