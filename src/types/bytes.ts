// Primitives on ranges of bytes. They take a DataView and offsets, because a Buffer per value costs
// more than the work itself, and V8 compiles DataView's accessors to single unaligned loads and stores.

/** Above this many bytes, a call into native code beats a loop. */
const NATIVE_COPY_BYTES = 128;

/** One piece of memory, seen both ways. */
export interface Memory {
  readonly bytes: Buffer;
  readonly view: DataView;
}

export function memoryOf(source: Uint8Array): Memory {
  const bytes = Buffer.isBuffer(source) ? source : Buffer.from(source.buffer, source.byteOffset, source.length);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/** Negative, zero or positive as the first range sorts before, with or after the second. */
export function compareBytes(
  a: DataView,
  aStart: number,
  aEnd: number,
  b: DataView,
  bStart: number,
  bEnd: number,
): number {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  let i = 0;
  for (; i + 4 <= shared; i += 4) {
    const x = a.getUint32(aStart + i);
    const y = b.getUint32(bStart + i);
    if (x !== y) return x < y ? -1 : 1;
  }
  for (; i < shared; i++) {
    const difference = a.getUint8(aStart + i) - b.getUint8(bStart + i);
    if (difference !== 0) return difference;
  }
  return aEnd - aStart - (bEnd - bStart);
}

/** The number of leading bytes, at most `limit`, that two ranges share. */
export function commonPrefixLength(a: DataView, aStart: number, b: DataView, bStart: number, limit: number): number {
  let i = 0;
  while (i + 4 <= limit && a.getInt32(aStart + i, true) === b.getInt32(bStart + i, true)) i += 4;
  while (i < limit && a.getUint8(aStart + i) === b.getUint8(bStart + i)) i++;
  return i;
}

/** Copies a range to `target` at `at`, and returns the offset after it. The ranges must not overlap. */
export function copyBytes(source: DataView, start: number, end: number, target: DataView, at: number): number {
  const length = end - start;
  if (length < 4 || length > NATIVE_COPY_BYTES) return copyOddSize(source, start, length, target, at);
  // The last word may overlap the one before it, which saves a loop over the odd bytes.
  const last = length - 4;
  for (let i = 0; i < last; i += 4) target.setInt32(at + i, source.getInt32(start + i, true), true);
  target.setInt32(at + last, source.getInt32(start + last, true), true);
  return at + length;
}

function copyOddSize(source: DataView, start: number, length: number, target: DataView, at: number): number {
  if (length < 4) {
    for (let i = 0; i < length; i++) target.setUint8(at + i, source.getUint8(start + i));
  } else {
    const from = new Uint8Array(source.buffer, source.byteOffset + start, length);
    new Uint8Array(target.buffer, target.byteOffset + at, length).set(from);
  }
  return at + length;
}

/** A signed 32-bit hash. Bloom filters on disk depend on it, so it must never change. */
export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = (end - start) | 0;
  let i = start;
  for (; i + 4 <= end; i += 4) {
    hash = Math.imul(hash ^ view.getInt32(i, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  let tail = 0;
  for (; i < end; i++) tail = (tail << 8) | view.getUint8(i);
  hash = Math.imul(hash ^ tail, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** A copy with memory of its own. A slice of a larger buffer would take all of it along to another thread. */
export function ownedCopy(bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array<ArrayBuffer> {
  return new Uint8Array(bytes.subarray(start, end));
}
