// A log file is:
//
//   signature  "JLOG", u32 version
//   a frame    with no payload: the position of the first entry, and the file's random salt as its id
//   frames     the entries, each with that salt, so that no user's data can pass for a frame
//   a frame    with no payload and the next position: the receipt for the last entry
//   zeros
//
// Each entry is synced before the next is written, so only the last can be torn. Its receipt is
// written after the sync, and the next entry overwrites it. Thus any frame that follows a bad one
// proves that the bad one was once durable: that is damage, and not a torn end.

import type { Directory, WritableFile } from '../../storage/files/file-system.js';
import { type FileFormat, signatureOf } from '../../storage/files/format.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { FRAME_HEADER_BYTES, writeFrame } from '../frame.js';

export const LOG_FORMAT: FileFormat = { name: 'log', magic: 'JLOG', version: 1 };

const NO_PAYLOAD = new Uint8Array(0);
const ZEROS = Buffer.alloc(256 * 1024);
/** While syncs are quicker than this, waiting for one in place delays the thread's other work by little. */
const QUICK_SYNC_MS = 1;

export class LogFileWriter {
  private readonly buffer = new ByteWriter();
  private allocatedBytes = 0;
  private lastSyncMs = 0;
  sizeBytes = 0;

  private constructor(
    private readonly file: WritableFile,
    private readonly salt: Uint8Array,
  ) {}

  /** Resolves once the file and its header are durable. */
  static async create(
    directory: Directory,
    name: string,
    firstPosition: number,
    salt: Uint8Array,
  ): Promise<LogFileWriter> {
    const writer = new LogFileWriter(directory.create(name), salt);
    try {
      writer.buffer.append(signatureOf(LOG_FORMAT));
      writer.writeFrame(firstPosition, NO_PAYLOAD);
      writer.sizeBytes = writer.allocatedBytes = signatureOf(LOG_FORMAT).length + FRAME_HEADER_BYTES;
      await writer.file.sync();
      await directory.sync();
      return writer;
    } catch (error) {
      writer.close();
      await directory.remove(name).catch(() => {});
      throw error;
    }
  }

  /**
   * Extends the file with zeros ahead of the entries. A sync inside them has no metadata to write,
   * and a full disk shows here, where it harms nothing.
   */
  makeRoom(payloadBytes: number): void {
    while (this.allocatedBytes < this.sizeBytes + payloadBytes + 2 * FRAME_HEADER_BYTES) {
      const zeros = ZEROS.subarray(0, Math.max(4096, this.allocatedBytes));
      this.file.write(zeros, this.allocatedBytes);
      this.allocatedBytes += zeros.length;
    }
  }

  /** Call `makeRoom` first. If it throws, nothing more may be written. */
  async append(position: number, payload: Uint8Array): Promise<void> {
    this.writeFrame(position, payload);
    const startedAtMs = performance.now();
    if (this.lastSyncMs < QUICK_SYNC_MS) this.file.syncBlocking();
    else await this.file.sync();
    this.lastSyncMs = performance.now() - startedAtMs;
    this.sizeBytes += FRAME_HEADER_BYTES + payload.length;
    this.writeFrame(position + 1, NO_PAYLOAD);
  }

  close(): void {
    this.file.close();
  }

  private writeFrame(position: number, payload: Uint8Array): void {
    writeFrame(this.buffer, position, this.salt, payload);
    const bytes = this.buffer.written();
    this.buffer.length = 0;
    this.file.write(bytes, this.sizeBytes);
  }
}
