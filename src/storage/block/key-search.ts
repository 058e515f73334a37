import { commonPrefixLength, compareBytes } from '../../types/bytes.js';
import { ANCHOR_INTERVAL, StringTable } from './chunk-format.js';

/**
 * A binary search of a key chunk, taken a step at a time so that several can wait for memory together. One instance
 * serves search after search. Every call is given the same two memories: the chunk's and the key's.
 */
export class KeySearch {
  /** Where the next step will read, or -1 if none is left. */
  probe = -1;
  private readonly table = new StringTable();
  private count = 0;
  private keyStart = 0;
  private keyEnd = 0;
  /** Keys of differing lengths are quick to find only at anchors, so it searches those and then walks. */
  private stride = 1;
  private low = 0;
  private high = 0;

  begin(view: DataView, chunk: number, count: number, key: DataView, start: number, end: number): void {
    const { prefixStart, prefixLength, width } = this.table.open(view, chunk + 2, count);
    const shared = commonPrefixLength(view, prefixStart, key, start, Math.min(prefixLength, end - start));
    this.count = shared === prefixLength ? count : 0;
    this.keyStart = start + prefixLength;
    this.keyEnd = end;
    this.stride = width === 0 ? 1 : ANCHOR_INTERVAL;
    this.low = 0;
    this.high = Math.ceil(this.count / this.stride);
    this.aim(view);
  }

  step(view: DataView, key: DataView): void {
    const { probe, low, high } = this;
    const middle = (low + high) >> 1;
    const end = probe + this.table.lengthOf(view, middle * this.stride);
    // A mask, since a branch here could not be predicted.
    const isReached = -isAtMost(view, probe, end, key, this.keyStart, this.keyEnd);
    this.low = low + ((middle - low) & isReached);
    this.high = middle + ((high - middle) & isReached);
    this.aim(view);
  }

  /** Takes any steps that are left. Returns the row that holds exactly the key, or -1. */
  finish(view: DataView, key: DataView): number {
    while (this.probe >= 0) this.step(view, key);
    const { table, stride } = this;
    const limit = Math.min(this.count, this.high * stride);
    for (let row = this.low * stride, at = table.startOf(view, row); row < limit; row++) {
      const next = at + table.lengthOf(view, row);
      const order = compareBytes(view, at, next, key, this.keyStart, this.keyEnd);
      if (order >= 0) return order === 0 ? row : -1;
      at = next;
    }
    return -1;
  }

  private aim(view: DataView): void {
    const { low, high } = this;
    this.probe = high - low > 1 ? this.table.startOf(view, ((low + high) >> 1) * this.stride) : -1;
  }
}

/** 1 or 0. The first word mostly decides. */
function isAtMost(a: DataView, aStart: number, aEnd: number, b: DataView, bStart: number, bEnd: number): number {
  if (aEnd - aStart >= 4 && bEnd - bStart >= 4) {
    const x = a.getUint32(aStart);
    const y = b.getUint32(bStart);
    if (x !== y) return +(x < y);
  }
  return +(compareBytes(a, aStart, aEnd, b, bStart, bEnd) <= 0);
}
