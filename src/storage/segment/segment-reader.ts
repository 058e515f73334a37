import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { ByteWriter } from '../../types/byte-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Directory, ReadableFile } from '../files/file-system.js';
import { damaged, hasSignature, SIGNATURE_BYTES } from '../files/format.js';
import type { SegmentInfo } from '../segment-info.js';
import type { CacheIdentity } from './block-cache.js';
import { SEGMENT_FORMAT, SegmentIndex } from './segment-index.js';

const SIZE_POLL_MS = 25;
const NEVER_WOKEN = new Int32Array(new SharedArrayBuffer(4));

/** One segment's index, and verified reads of its chunks. The file is opened on demand and may be closed at any time. */
export class SegmentReader implements CacheIdentity {
  readonly index: SegmentIndex;
  readonly high: number;
  readonly low: number;
  /** Set by each read and cleared by the store's sweep. */
  isFileRecent = true;
  /** The store's sweeps since it last gave this reader out. */
  idleSweeps = 0;
  private file: ReadableFile | undefined;

  constructor(
    private readonly directory: Directory,
    readonly info: SegmentInfo,
    private readonly onOpen: (reader: SegmentReader) => void,
  ) {
    const digest = createHash('sha256').update(info.name).digest();
    this.high = digest.readInt32LE(0) ^ info.checksum;
    this.low = digest.readInt32LE(4);
    this.index = this.readIndex();
  }

  /** Appends chunks `first` up to `end` of a block to `out`. */
  readChunks(block: number, first: number, end: number, out: ByteWriter): void {
    const { index } = this;
    const start = index.chunkStart(block, first);
    const sizeBytes = index.chunkStart(block, end) - start;
    out.reserve(sizeBytes);
    this.read(out.bytes, out.length, sizeBytes, index.offset(block) + start);
    for (let chunk = first; chunk < end; chunk++) {
      const size = index.chunkSize(block, chunk);
      if (size > 0 && crc32(new Uint8Array(out.view.buffer, out.length, size)) !== index.chunkChecksum(block, chunk)) {
        throw damaged(this.path, `block ${block} fails its checksum`);
      }
      out.length += size;
    }
  }

  closeFile(): void {
    this.file?.close();
    this.file = undefined;
  }

  private get path(): string {
    return this.directory.pathOf(this.info.name);
  }

  private readIndex(): SegmentIndex {
    const { sizeBytes, checksum } = this.info;
    if (!hasSignature(this.readPiece(0, SIGNATURE_BYTES), SEGMENT_FORMAT, this.path)) {
      throw damaged(this.path, 'it does not begin as a segment does');
    }
    const indexBytes = this.readPiece(sizeBytes - 4, 4).readUInt32LE();
    if (indexBytes > sizeBytes - 4 - SIGNATURE_BYTES) throw damaged(this.path, 'its index is larger than the file');
    const bytes = this.readPiece(sizeBytes - 4 - indexBytes, indexBytes);
    if (crc32(bytes) !== checksum) throw damaged(this.path, 'its index fails its checksum');
    return new SegmentIndex(bytes);
  }

  private readPiece(position: number, sizeBytes: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(sizeBytes);
    this.read(bytes, 0, sizeBytes, position);
    return bytes;
  }

  /** A file that seems short may only have been looked at, as by `ls -l`, while another server was writing it. */
  private read(target: Uint8Array, at: number, length: number, position: number): void {
    for (let waitedMs = 0; this.readSome(target, at, length, position) < length; waitedMs += SIZE_POLL_MS) {
      this.closeFile();
      if (waitedMs >= this.directory.sizeLagMs()) {
        throw damaged(this.path, `it is shorter than the ${this.info.sizeBytes} bytes written`);
      }
      Atomics.wait(NEVER_WOKEN, 0, 0, SIZE_POLL_MS);
    }
  }

  private readSome(target: Uint8Array, at: number, length: number, position: number): number {
    try {
      return this.openFile().read(target, at, length, position);
    } catch {
      // On a shared volume a descriptor goes stale, or is cut off, while the file itself is fine.
      this.closeFile();
    }
    try {
      return this.openFile().read(target, at, length, position);
    } catch (error) {
      this.closeFile();
      throw ['ENOENT', 'ESTALE'].includes((error as NodeJS.ErrnoException).code ?? '') ? missing(this.path) : error;
    }
  }

  private openFile(): ReadableFile {
    this.isFileRecent = true;
    if (this.file === undefined) {
      this.file = this.directory.open(this.info.name);
      this.onOpen(this);
    }
    return this.file;
  }
}

function missing(path: string): SqlError {
  return new SqlError(SqlState.ioError, `${path} is missing`, {
    hint: 'If this server was paused or cut off from its cluster, run the statement again. If not, check that the data directory is mounted, and is the same on every server. If the file is lost, restore from a backup.',
  });
}
