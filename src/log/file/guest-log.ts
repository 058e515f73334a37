import { LocalFile } from '../../storage/files/local-file-system.js';
import type { GuestPass } from '../commit-log.js';
import { LogFileWriter } from './log-file-writer.js';
import { LogTail } from './log-tail.js';

/**
 * The end of a file log, for a thread other than the one that opened it. It only fills the room
 * that the owner has made. The caller sees to it that one thread appends at a time.
 */
export class GuestLog {
  readonly tail: LogTail;

  constructor(private readonly pass: GuestPass) {
    this.tail = new LogTail(pass.tail);
  }

  /** Blocks until the entry is durable. False, with nothing written, if the entry is one for the owner to append. */
  tryAppend(payload: Uint8Array): boolean {
    const { tail, pass } = this;
    // The owner leaves only a full file. So it writes over any entry that a guest began and did not finish.
    if (tail.descriptor === 0 || tail.sizeBytes >= pass.fileBytes || tail.failure !== undefined) return false;
    const writer = new LogFileWriter(new LocalFile(tail.descriptor, pass.path), tail);
    if (!writer.hasRoom(payload.length)) return false;
    writer.appendBlocking(payload);
    return true;
  }
}
