import { crc32 } from 'node:zlib';
import type { ByteWriter } from '../../types/byte-writer.js';
import { ownedCopy } from '../../types/bytes.js';
import { type EncodedBlock, keysOutOfOrder } from '../block/encode/block-encoder.js';
import type { WritableFile } from '../files/file-system.js';
import { signatureOf } from '../files/format.js';
import type { SegmentInfo } from '../segment-info.js';
import { SEGMENT_FORMAT, SegmentIndexWriter } from './segment-index.js';

/**
 * Small enough that the blocks are still in the processor's cache when they are written. Writes start and end at
 * multiples of it, which lets the kernel cache each in one piece instead of page by page.
 */
const WRITE_BYTES = 256 * 1024;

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
    fieldCount: number,
    private readonly buffer: ByteWriter,
    private lastKey: Uint8Array = new Uint8Array(0),
  ) {
    this.index = new SegmentIndexWriter(fieldCount);
    buffer.length = 0;
    buffer.append(signatureOf(SEGMENT_FORMAT));
  }

  get sizeBytes(): number {
    return this.writtenBytes + this.buffer.length;
  }

  writeBlock(block: EncodedBlock): void {
    if (block.firstKey.compare(this.lastKey) <= 0) throw keysOutOfOrder();
    this.firstKey ??= ownedCopy(block.firstKey);
    this.lastKey = ownedCopy(block.lastKey);
    this.rowCount += block.rowCount;
    this.tombstoneCount += block.tombstoneCount;
    this.index.add(this.sizeBytes, block);
    this.buffer.append(block.bytes);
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
