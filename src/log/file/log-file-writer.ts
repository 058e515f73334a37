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
import type { SqlError } from '../../types/sql-error.js';
import { FRAME_HEADER_BYTES, writeFrame } from '../frame.js';
import { unknownOutcome } from '../unknown-outcome.js';
import type { LogTail } from './log-tail.js';

export const LOG_FORMAT: FileFormat = { name: 'log', magic: 'JLOG', version: 1 };

const NO_PAYLOAD = new Uint8Array(0);
const ZEROS = Buffer.alloc(256 * 1024);
const frames = new ByteWriter();

/** Appends to the file that a tail describes. */
export class LogFileWriter {
  constructor(
    private readonly file: WritableFile,
    private readonly tail: LogTail,
  ) {}

  /** Begins the file for the entries after the tail's head, and moves the tail to it once it is durable. */
  static async create(directory: Directory, name: string, tail: LogTail, salt: Uint8Array): Promise<LogFileWriter> {
    const header = new ByteWriter();
    header.append(signatureOf(LOG_FORMAT));
    writeFrame(header, tail.head + 1, salt, NO_PAYLOAD);
    const file = directory.create(name);
    try {
      file.write(header.written(), 0);
      await file.sync();
      await directory.sync();
    } catch (error) {
      file.close();
      await directory.remove(name).catch(() => {});
      throw error;
    }
    tail.salt.set(salt);
    tail.descriptor = file.descriptor ?? 0;
    tail.allocatedBytes = header.length;
    tail.moveTo(tail.head, header.length);
    return new LogFileWriter(file, tail);
  }

  hasRoom(payloadBytes: number): boolean {
    return this.tail.sizeBytes + payloadBytes + 2 * FRAME_HEADER_BYTES <= this.tail.allocatedBytes;
  }

  /**
   * Extends the file with zeros ahead of the entries. A sync inside them has no metadata to write,
   * and a full disk shows here, where it harms nothing.
   */
  makeRoom(payloadBytes: number): void {
    const { tail } = this;
    while (!this.hasRoom(payloadBytes)) {
      const zeros = ZEROS.subarray(0, Math.max(4096, tail.allocatedBytes));
      this.file.write(zeros, tail.allocatedBytes);
      tail.allocatedBytes += zeros.length;
    }
  }

  /** There must be room. If it throws, the outcome is unknown and the tail has failed. */
  async append(payload: Uint8Array): Promise<void> {
    if (this.tail.isQuick) return this.appendBlocking(payload);
    try {
      this.writeNextFrame(payload);
      const startedAtMs = performance.now();
      await this.file.sync();
      this.advance(payload, startedAtMs);
    } catch (error) {
      throw this.fail(error);
    }
  }

  appendBlocking(payload: Uint8Array): void {
    try {
      this.writeNextFrame(payload);
      const startedAtMs = performance.now();
      this.file.syncBlocking();
      this.advance(payload, startedAtMs);
    } catch (error) {
      throw this.fail(error);
    }
  }

  close(): void {
    this.file.close();
  }

  private advance(payload: Uint8Array, syncStartedAtMs: number): void {
    const { tail } = this;
    tail.noteSync(performance.now() - syncStartedAtMs);
    tail.moveTo(tail.head + 1, tail.sizeBytes + FRAME_HEADER_BYTES + payload.length);
    this.writeNextFrame(NO_PAYLOAD);
  }

  private writeNextFrame(payload: Uint8Array): void {
    const { tail } = this;
    frames.length = 0;
    writeFrame(frames, tail.head + 1, tail.salt, payload);
    this.file.write(frames.written(), tail.sizeBytes);
  }

  /** The kernel may have dropped the unsynced pages, and would report a second sync as a success. */
  private fail(error: unknown): SqlError {
    const cause = `the commit log could not be written (${(error as Error).message})`;
    this.tail.fail(cause);
    return unknownOutcome(cause);
  }
}
