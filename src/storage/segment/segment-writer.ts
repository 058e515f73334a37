import { crc32 } from 'node:zlib';
import type { ByteWriter } from '../../types/byte-writer.js';
import { ownedCopy } from '../../types/bytes.js';
import { writeBloomFilter } from '../block/bloom-filter.js';
import { countFlags, writeBitmap, writeChunk, writeKeyChunk } from '../block/chunk-writer.js';
import type { KeyedBatch } from '../entry-batch.js';
import type { WritableFile } from '../files/file-system.js';
import { signatureOf } from '../files/format.js';
import type { SegmentInfo } from '../segment-info.js';
import { type BlockSummary, encodeSegmentIndex, SEGMENT_FORMAT } from './segment-index.js';

/** Small enough that the blocks are still in the processor's cache when they are written. */
const WRITE_BYTES = 256 * 1024;

/** Writes one segment file, block by block, as segment-index.ts lays out. */
export class SegmentWriter {
  private readonly blocks: BlockSummary[] = [];
  private writtenBytes = 0;
  private rowCount = 0;
  private tombstoneCount = 0;
  private lastKey = new Uint8Array(0);

  /** `buffer` is scratch space, lent so that a run of segments needs only one. */
  constructor(
    readonly name: string,
    readonly file: WritableFile,
    private readonly fieldCount: number,
    private readonly buffer: ByteWriter,
  ) {
    buffer.length = 0;
    buffer.append(signatureOf(SEGMENT_FORMAT));
  }

  get sizeBytes(): number {
    return this.writtenBytes + this.buffer.length;
  }

  writeBlock({ rowCount, keys, deleted, fields }: KeyedBatch): void {
    const { buffer } = this;
    const offset = this.sizeBytes;
    const blockStart = buffer.length;
    const chunks: { end: number; checksum: number }[] = [];
    const endChunk = (): void => {
      const chunk = buffer.bytes.subarray(blockStart + (chunks.at(-1)?.end ?? 0), buffer.length);
      chunks.push({ end: buffer.length - blockStart, checksum: crc32(chunk) });
    };

    const tombstoneCount = countFlags(deleted, rowCount);
    writeBloomFilter(buffer, keys, rowCount);
    endChunk();
    writeKeyChunk(buffer, keys, rowCount);
    endChunk();
    if (deleted !== null && tombstoneCount > 0) writeBitmap(buffer, deleted, rowCount);
    endChunk();
    const ranks = fields.map((vector) => {
      const range = writeChunk(buffer, vector, rowCount);
      endChunk();
      return range;
    });

    this.blocks.push({
      offset,
      rowCount,
      firstKey: ownedCopy(keys.bytes, keys.starts[0], keys.ends[0]),
      chunks,
      ranks,
    });
    this.lastKey = ownedCopy(keys.bytes, keys.starts[rowCount - 1], keys.ends[rowCount - 1]);
    this.rowCount += rowCount;
    this.tombstoneCount += tombstoneCount;
    if (buffer.length >= WRITE_BYTES) this.drain();
  }

  /** Writes the index. There must be at least one block, and the caller syncs and closes the file. */
  finish(): SegmentInfo {
    const index = encodeSegmentIndex(this.blocks, this.fieldCount);
    this.buffer.append(index);
    this.buffer.uint32(index.length);
    this.drain();
    const { name, sizeBytes, rowCount, tombstoneCount, lastKey } = this;
    const { firstKey } = this.blocks[0];
    return { name, sizeBytes, rowCount, tombstoneCount, firstKey, lastKey, checksum: crc32(index) };
  }

  private drain(): void {
    this.file.write(this.buffer.written(), this.writtenBytes);
    this.writtenBytes += this.buffer.length;
    this.buffer.length = 0;
  }
}
