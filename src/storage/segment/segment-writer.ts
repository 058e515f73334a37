import { crc32 } from 'node:zlib';
import type { ByteWriter } from '../../types/byte-writer.js';
import { ownedCopy } from '../../types/bytes.js';
import type { LocatedBlock } from '../block/encode/chunk-encoder.js';
import type { WritableFile } from '../files/file-system.js';
import { signatureOf } from '../files/format.js';
import type { SegmentInfo } from '../segment-info.js';
import { SEGMENT_FORMAT, SegmentIndexWriter } from './segment-index.js';

/**
 * Small enough that the blocks are still in the processor's cache when they are written. Writes start and end at
 * multiples of it, which lets the kernel cache each in one piece instead of page by page.
 */
const WRITE_BYTES = 256 * 1024;
const NO_BYTES = new Uint8Array(0);

/** Writes one segment file, block by block, as segment-index.ts lays out. */
export class SegmentWriter {
  private readonly index: SegmentIndexWriter;
  private writtenBytes = 0;
  private rowCount = 0;
  private tombstoneCount = 0;
  private firstKey: Uint8Array | undefined;

  /** `buffer` is scratch space, lent so that a run of segments needs only one. `lastKey` ends the run so far. */
  constructor(
    readonly name: string,
    readonly file: WritableFile,
    private readonly fieldCount: number,
    private readonly buffer: ByteWriter,
    private lastKey: Uint8Array = NO_BYTES,
  ) {
    this.index = new SegmentIndexWriter(fieldCount);
    buffer.length = 0;
    buffer.append(signatureOf(SEGMENT_FORMAT));
  }

  get sizeBytes(): number {
    return this.writtenBytes + this.buffer.length;
  }

  writeBlock(block: LocatedBlock): void {
    const { rowCount, deleted } = block;
    const keys = block.keys();
    const firstKey = keys.encoder.valueAt(keys, 0);
    // Keys out of order would pass every checksum and then hide rows, so they must not reach the disk.
    if (firstKey.compare(this.lastKey) <= 0 || !keys.encoder.keysRise(keys)) {
      throw new Error('the keys of a run do not rise');
    }
    this.firstKey ??= ownedCopy(firstKey);
    this.lastKey = ownedCopy(keys.encoder.valueAt(keys, rowCount - 1));
    this.rowCount += rowCount;

    this.index.beginBlock(this.sizeBytes, rowCount, firstKey);
    this.writeChunk(keys.encoder.bloomFilter(keys));
    this.writeChunk(keys.encoder.keyChunk(keys));
    this.writeChunk(this.tombstoneChunk(deleted, rowCount));
    for (let field = 0; field < this.fieldCount; field++) {
      const column = block.field(field);
      this.writeChunk(column.encoder.fieldChunk(column));
      this.index.addRanks(column.encoder.ranks());
    }
    this.index.endBlock();
    this.drain(this.buffer.length - (this.buffer.length % WRITE_BYTES));
  }

  /** Writes the index. There must be at least one block, and the caller syncs and closes the file. */
  finish(): SegmentInfo {
    const index = this.index.finish();
    this.buffer.append(index);
    this.buffer.uint32(index.length);
    this.drain(this.buffer.length);
    const { name, sizeBytes, rowCount, tombstoneCount, lastKey, firstKey = lastKey } = this;
    return { name, sizeBytes, rowCount, tombstoneCount, firstKey, lastKey, checksum: crc32(index) };
  }

  private writeChunk(chunk: Uint8Array): void {
    this.buffer.append(chunk);
    this.index.addChunk(chunk.length, chunk.length === 0 ? 0 : crc32(chunk));
  }

  /** A bitmap, or nothing if the block has no tombstone. */
  private tombstoneChunk(deleted: Uint8Array | null, rowCount: number): Uint8Array {
    if (deleted === null) return NO_BYTES;
    const bitmap = new Uint8Array(Math.ceil(rowCount / 8));
    const countBefore = this.tombstoneCount;
    for (let row = 0; row < rowCount; row++) {
      if (deleted[row] === 0) continue;
      bitmap[row >> 3] |= 1 << (row & 7);
      this.tombstoneCount++;
    }
    return this.tombstoneCount > countBefore ? bitmap : NO_BYTES;
  }

  /** Writes the start of the buffer. */
  private drain(sizeBytes: number): void {
    if (sizeBytes === 0) return;
    const { buffer } = this;
    this.file.write(buffer.bytes.subarray(0, sizeBytes), this.writtenBytes);
    this.writtenBytes += sizeBytes;
    buffer.bytes.copyWithin(0, sizeBytes, buffer.length);
    buffer.length -= sizeBytes;
  }
}
