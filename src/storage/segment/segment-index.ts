// A segment file holds entries in key order, and never changes once written.
//
//   signature  "JSEG", u32 version
//   blocks     each is its chunks end to end: Bloom filter, keys, a bitmap of tombstones (empty when
//              there is none), then one chunk for each field
//   index      u32 block count, u32 field count, an entry for each block, then each block's first key
//   u32        size of the index
//
// A block's entry in the index is:
//
//   f64 offset in the file    u32 row count    u32 end of its first key, among the first keys
//   for each chunk: u32 end, from the start of the block    u32 CRC-32
//   for each field: f64 least rank    f64 greatest rank
//
// The manifest holds the index's CRC-32, so every byte hangs from a checksum kept somewhere else,
// and a whole file in the wrong place is caught as surely as a flipped bit.

import { ByteWriter } from '../../types/byte-writer.js';
import { commonPrefixLength, compareBytes, memoryOf } from '../../types/bytes.js';
import type { EncodedBlock } from '../block/encode/block-encoder.js';
import { bytesRank, type RankRange } from '../block/rank.js';
import type { FileFormat } from '../files/format.js';

export const SEGMENT_FORMAT: FileFormat = { name: 'segment', magic: 'JSEG', version: 1 };

export const BLOOM_CHUNK = 0;
export const KEY_CHUNK = 1;
export const TOMBSTONE_CHUNK = 2;
export const FIRST_FIELD_CHUNK = 3;

const HEADER_BYTES = 8;
const ENTRY_HEAD_BYTES = 16;

/** Makes an index while its blocks are written. */
export class SegmentIndexWriter {
  private readonly out = new ByteWriter();
  private readonly firstKeys = new ByteWriter();
  private blockCount = 0;

  constructor(fieldCount: number) {
    this.out.uint32(0);
    this.out.uint32(fieldCount);
  }

  add(offset: number, { rowCount, firstKey, summary }: EncodedBlock): void {
    this.firstKeys.append(firstKey);
    this.out.float64(offset);
    this.out.uint32(rowCount);
    this.out.uint32(this.firstKeys.length);
    this.out.append(summary);
    this.blockCount++;
  }

  finish(): Buffer {
    this.out.view.setUint32(0, this.blockCount, true);
    this.out.append(this.firstKeys.written());
    return this.out.written();
  }
}

/** Reads an index in place. Its checksum must have been verified. */
export class SegmentIndex {
  readonly blockCount: number;
  readonly fieldCount: number;
  readonly view: DataView;
  private readonly entryBytes: number;
  private readonly keysStart: number;
  /** How many bytes all the blocks' first keys share. */
  private readonly sharedLength: number;
  /** The rank of what follows those in each. A search of these stays in the processor's cache. */
  private keyRanks: Float64Array | undefined = undefined;

  constructor(readonly bytes: Buffer) {
    this.view = memoryOf(bytes).view;
    this.blockCount = this.view.getUint32(0, true);
    this.fieldCount = this.view.getUint32(4, true);
    this.entryBytes = ENTRY_HEAD_BYTES + 8 * this.chunkCount + 16 * this.fieldCount;
    this.keysStart = this.entry(this.blockCount);
    const lastStart = this.keyEnd(this.blockCount - 2);
    const limit = Math.min(this.keyEnd(0) - this.keysStart, this.keyEnd(this.blockCount - 1) - lastStart);
    this.sharedLength = commonPrefixLength(this.view, this.keysStart, this.view, lastStart, limit);
  }

  get chunkCount(): number {
    return FIRST_FIELD_CHUNK + this.fieldCount;
  }

  offset(block: number): number {
    return this.view.getFloat64(this.entry(block), true);
  }

  rowCount(block: number): number {
    return this.view.getInt32(this.entry(block) + 8, true);
  }

  /** From the start of the block. The start of chunk `chunkCount` is the block's size. */
  chunkStart(block: number, chunk: number): number {
    return chunk === 0 ? 0 : this.view.getInt32(this.entry(block) + ENTRY_HEAD_BYTES + 8 * (chunk - 1), true);
  }

  chunkSize(block: number, chunk: number): number {
    return this.chunkStart(block, chunk + 1) - this.chunkStart(block, chunk);
  }

  chunkChecksum(block: number, chunk: number): number {
    return this.view.getUint32(this.entry(block) + ENTRY_HEAD_BYTES + 8 * chunk + 4, true);
  }

  mayOverlap(block: number, field: number, { min, max }: RankRange): boolean {
    const at = this.entry(block) + ENTRY_HEAD_BYTES + 8 * this.chunkCount + 16 * field;
    const least = this.view.getFloat64(at, true);
    const greatest = this.view.getFloat64(at + 8, true);
    return least <= greatest && least <= max && greatest >= min;
  }

  firstKey(block: number): Buffer {
    return this.bytes.subarray(this.keyEnd(block - 1), this.keyEnd(block));
  }

  /** How the block's first key sorts against the given one. */
  compareFirstKey(block: number, key: DataView, start: number, end: number): number {
    return compareBytes(this.view, this.keyEnd(block - 1), this.keyEnd(block), key, start, end);
  }

  /** The only block that could hold the key: the last that starts at or before it, or else the first. */
  blockFor(key: DataView, start: number, end: number): number {
    const { view, keysStart, sharedLength } = this;
    const rest = Math.min(start + sharedLength, end);
    const order = compareBytes(key, start, rest, view, keysStart, keysStart + sharedLength);
    if (order !== 0) return order < 0 ? 0 : this.blockCount - 1;

    const ranks = this.keyRanks ?? this.rankKeys();
    const rank = bytesRank(key, rest, end);
    let low = 0;
    for (let count = this.blockCount; count > 1; count -= count >> 1) {
      const middle = low + (count >> 1);
      const isReached =
        ranks[middle] === rank ? +(this.compareFirstKey(middle, key, start, end) <= 0) : +(ranks[middle] < rank);
      // A mask, since a branch here could not be predicted.
      low += (count >> 1) & -isReached;
    }
    return low;
  }

  private rankKeys(): Float64Array {
    this.keyRanks = new Float64Array(this.blockCount).map((_, block) =>
      bytesRank(this.view, this.keyEnd(block - 1) + this.sharedLength, this.keyEnd(block)),
    );
    return this.keyRanks;
  }

  private entry(block: number): number {
    return HEADER_BYTES + block * this.entryBytes;
  }

  private keyEnd(block: number): number {
    return this.keysStart + (block < 0 ? 0 : this.view.getInt32(this.entry(block) + 12, true));
  }
}
