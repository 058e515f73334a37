// A chunk is one column of one block. Every encoding can give one row without decoding the rest,
// which is what lets a key lookup read a block as it lies.
//
//   u8  encoding
//   u8  1 if a bitmap of null rows follows, else 0
//       the body:
//
//   nulls       nothing: every row is null
//   offsets     u8 exponent, f64 base, a packed array. A row is (base + its offset) / 10^exponent
//   doubles     an f64 for each row
//   int64s      an i64 for each row
//   strings     a string table of the rows
//   dictionary  u16 count, a packed array of codes, a string table of the distinct values
//
// A string table is:
//
//   u16 length of the prefix that all its strings share, and that prefix
//   u32 least length of the rest of a string
//       a packed array of each string's excess over that
//       unless that array's width is 0, a u32 for every 16th string: its offset in what follows
//       the strings without the prefix, end to end

import { packedAt, packedBytes } from './packed.js';

export const Encoding = { nulls: 0, offsets: 1, doubles: 2, int64s: 3, strings: 4, dictionary: 5 } as const;

export const MAX_BLOCK_ROWS = 4096;
export const ANCHOR_INTERVAL = 16;
export const POWERS_OF_TEN = [1, 10, 100, 1000, 10000];

/** Where the body of the chunk at `chunk` starts. */
export function bodyOf(view: DataView, chunk: number, rowCount: number): number {
  return chunk + 2 + (view.getUint8(chunk + 1) === 0 ? 0 : (rowCount + 7) >> 3);
}

export function isNullIn(view: DataView, chunk: number, row: number): boolean {
  if (view.getUint8(chunk + 1) === 0) return view.getUint8(chunk) === Encoding.nulls;
  return (view.getUint8(chunk + 2 + (row >> 3)) & (1 << (row & 7))) !== 0;
}

/** The parts of a string table. One instance is pointed at table after table, so that a lookup allocates nothing. */
export class StringTable {
  prefixStart = 0;
  prefixLength = 0;
  leastLength = 0;
  lengths = 0;
  width = 0;
  anchors = 0;
  data = 0;

  open(view: DataView, at: number, count: number): this {
    this.prefixLength = view.getUint16(at, true);
    this.prefixStart = at + 2;
    this.leastLength = view.getUint32(this.prefixStart + this.prefixLength, true);
    this.lengths = this.prefixStart + this.prefixLength + 4;
    this.width = view.getUint8(this.lengths);
    this.anchors = this.lengths + packedBytes(count, this.width);
    this.data = this.anchors + (this.width === 0 ? 0 : 4 * Math.ceil(count / ANCHOR_INTERVAL));
    return this;
  }

  /** Without the prefix. */
  lengthOf(view: DataView, index: number): number {
    return this.leastLength + packedAt(view, this.lengths, this.width, index);
  }

  startOf(view: DataView, index: number): number {
    if (this.width === 0) return this.data + index * this.leastLength;
    const anchored = index - (index % ANCHOR_INTERVAL);
    let start = this.data + view.getUint32(this.anchors + (4 * anchored) / ANCHOR_INTERVAL, true);
    for (let i = anchored; i < index; i++) start += this.lengthOf(view, i);
    return start;
  }
}
