// V8 compiles the address and length of a module's constant array into the code, while it loads those of any other
// array again at each access. So it pays to copy the input here and the result away, which native code does.

import { MAX_BLOCK_ROWS } from './chunk-format.js';
import { packedBytes } from './packed.js';

/** The spare places let the loops read and write one beyond the last value. */
const words = new Int32Array(MAX_BLOCK_ROWS + 2);
const wordBytes = new Uint8Array(words.buffer);
const numbers = new Float64Array(MAX_BLOCK_ROWS + 1);

/** `base` plus each value of a block's packed array at `at`. The result is valid until the next call. */
export function unpackNumbers(bytes: Buffer, at: number, count: number, base: number): Float64Array {
  const width = bytes[at];
  wordBytes.set(new Uint8Array(bytes.buffer, bytes.byteOffset + at + 1, packedBytes(count, width) - 1));
  if (width <= 16) unpackInPairs(width, count, base);
  else unpackSingly(width, count, base);
  return numbers.subarray(0, count);
}

/** The 32 bits from this one on. A shift takes its count modulo 32. */
function bitsFrom(bit: number): number {
  return (words[bit >> 5] >>> bit) | ((words[(bit >> 5) + 1] << 1) << ~bit);
}

function unpackInPairs(width: number, count: number, base: number): void {
  const mask = (1 << width) - 1;
  for (let i = 0, bit = 0; i < count; i += 2, bit = (bit + (width << 1)) | 0) {
    const bits = bitsFrom(bit);
    numbers[i] = base + (bits & mask);
    numbers[i + 1] = base + ((bits >> width) & mask);
  }
}

function unpackSingly(width: number, count: number, base: number): void {
  const mask = width === 32 ? -1 : (1 << width) - 1;
  for (let i = 0, bit = 0; i < count; i++, bit = (bit + width) | 0) numbers[i] = base + ((bitsFrom(bit) & mask) >>> 0);
}
