import { setTimeout as sleep } from 'node:timers/promises';
import { type Directory, readWholeFile, syncExistingFile, writeWholeFile } from '../../storage/files/file-system.js';
import { damaged } from '../../storage/files/format.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { decodeCheckpoint, encodeCheckpoint } from '../checkpoint-format.js';
import type { AppendResult, Checkpoint, CommitLog, GuestPass, LogEntry } from '../commit-log.js';
import { FRAME_ID_BYTES } from '../frame.js';
import { readLogFile } from './log-file-reader.js';
import { LogFileWriter } from './log-file-writer.js';
import { LogTail } from './log-tail.js';

const FILE_NAME = /^(\d{12})\.(log|checkpoint)$/;

export interface FileLogOptions {
  readonly random: () => number;
  /** A new file is begun after this many bytes, so that old ones can be deleted. */
  readonly fileBytes: number;
}

interface LogFileSpan {
  readonly name: string;
  readonly firstPosition: number;
}

/**
 * The commit log of a lone server: numbered files in one directory, which the caller has locked.
 * A process never appends to a file that it did not create, so a torn end is never written over.
 */
export class FileLog implements CommitLog {
  private readonly tail = new LogTail();
  private files: LogFileSpan[] = [];
  private checkpoints: string[] = [];
  private lastFileNumber = 0;
  private writer: LogFileWriter | undefined;
  private isClosed = false;

  private constructor(
    private readonly directory: Directory,
    private readonly options: FileLogOptions,
  ) {}

  static async open(directory: Directory, options: FileLogOptions): Promise<FileLog> {
    const log = new FileLog(directory, options);
    await log.recover();
    return log;
  }

  get guestPass(): GuestPass {
    return { tail: this.tail.buffer, fileBytes: this.options.fileBytes, path: this.directory.pathOf('') };
  }

  get failure(): string | undefined {
    return this.tail.failure;
  }

  async readCheckpoint(): Promise<Checkpoint | undefined> {
    const name = this.checkpoints.at(-1);
    if (name === undefined) return undefined;
    const checkpoint = this.tryCheckpoint(name);
    if (checkpoint === undefined) throw damaged(this.directory.pathOf(name), 'it fails its checksum');
    return checkpoint;
  }

  async *read(from: number): AsyncGenerator<LogEntry> {
    const { head } = this.tail;
    // Each file is read whole before anything is yielded, and the list is consulted afresh, so trimming cannot interfere.
    for (let next = from; next <= head; ) {
      const file = this.files.findLast(({ firstPosition }) => firstPosition <= next);
      if (file === undefined) return;
      // What lies past the tail may be changing under a guest's hand.
      const isOpen = this.writer !== undefined && file === this.files.at(-1);
      const read = readLogFile(this.directory, file.name, isOpen ? this.tail.sizeBytes : undefined);
      const entries = read?.entries.slice(next - file.firstPosition) ?? [];
      if (entries.length === 0) throw damaged(this.directory.pathOf(file.name), `it lacks entry ${next}`);
      yield* entries;
      next += entries.length;
    }
  }

  async append(expectedHead: number, payload: Uint8Array): Promise<AppendResult> {
    const { head, sizeBytes, failure } = this.tail;
    if (this.isClosed) throw new SqlError(SqlState.adminShutdown, 'the database is closed');
    if (failure !== undefined) {
      throw new SqlError(SqlState.ioError, `writes have stopped because ${failure}`, {
        hint: 'Mend the disk, then restart the server. Reads go on meanwhile.',
      });
    }
    if (expectedHead !== head) return { kind: 'behind', entries: [] };
    const writer = (sizeBytes < this.options.fileBytes && this.writer) || (await this.beginFile());
    writer.makeRoom(payload.length);
    await writer.append(payload);
    return { kind: 'appended' };
  }

  async writeCheckpoint(checkpoint: Checkpoint): Promise<void> {
    const name = this.newName('checkpoint');
    await writeWholeFile(this.directory, name, encodeCheckpoint(checkpoint));
    this.checkpoints.push(name);
    await this.trim(checkpoint.replayFrom);
  }

  async close(): Promise<void> {
    this.writer?.close();
    this.writer = undefined;
    this.isClosed = true;
  }

  private async recover(): Promise<void> {
    const names = (await this.directory.list()).filter((name) => FILE_NAME.test(name)).sort();
    // A log that another machine was writing a moment ago could seem to end early, which would pass for a torn end.
    const lagMs = names.length === 0 ? 0 : this.directory.sizeLagMs();
    if (lagMs > 0) await sleep(lagMs);
    this.lastFileNumber = Number.parseInt(names.at(-1) ?? '0', 10);
    // A crash can tear a checkpoint only while the one before it, and the log since, are still there.
    const broken: string[] = [];
    let checkpoint: Checkpoint | undefined;
    for (const name of names.filter((candidate) => candidate.endsWith('.checkpoint'))) {
      const found = this.tryCheckpoint(name);
      (found === undefined ? broken : this.checkpoints).push(name);
      checkpoint = found ?? checkpoint;
    }
    const replayFrom = checkpoint?.replayFrom ?? 1;
    const unborn = this.recoverEntries(
      names.filter((name) => name.endsWith('.log')),
      replayFrom,
      broken.at(-1),
    );
    if (this.tail.head < (checkpoint?.position ?? 0) || (this.files.length === 0 && broken.length > 0)) {
      throw damaged(
        this.directory.pathOf(this.files.at(-1)?.name ?? ''),
        `the log ends early, at entry ${this.tail.head}`,
      );
    }

    // What a killed process left in the page cache is about to be relied on.
    for (const name of [this.files.at(-1)?.name, this.checkpoints.at(-1)]) {
      if (name !== undefined) await syncExistingFile(this.directory, name);
    }
    await this.directory.sync();
    for (const name of [...broken, ...unborn]) await this.directory.remove(name);
  }

  /** Finds the head, and checks that no entry from `replayFrom` on is missing. Returns the files with no header. */
  private recoverEntries(names: readonly string[], replayFrom: number, brokenCheckpoint: string | undefined): string[] {
    const unborn: string[] = [];
    for (const name of names) {
      const file = readLogFile(this.directory, name);
      if (file === undefined) {
        unborn.push(name);
        continue;
      }
      const expected = Math.max(replayFrom, this.tail.head + 1);
      if (file.firstPosition > expected) {
        const culprit = brokenCheckpoint ?? unborn.at(-1) ?? this.files.at(-1)?.name ?? name;
        throw damaged(this.directory.pathOf(culprit), `the log lacks entries ${expected} to ${file.firstPosition - 1}`);
      }
      if (file.firstPosition <= this.tail.head) {
        throw damaged(this.directory.pathOf(name), `it repeats entry ${file.firstPosition}, so two servers wrote here`);
      }
      this.files.push({ name, firstPosition: file.firstPosition });
      this.tail.moveTo(file.firstPosition + file.entries.length - 1, 0);
    }
    return unborn;
  }

  private tryCheckpoint(name: string): Checkpoint | undefined {
    return decodeCheckpoint(readWholeFile(this.directory, name), this.directory.pathOf(name));
  }

  private async beginFile(): Promise<LogFileWriter> {
    const name = this.newName('log');
    const salt = Uint8Array.from({ length: FRAME_ID_BYTES }, () => 1 + this.options.random() * 255);
    const writer = await LogFileWriter.create(this.directory, name, this.tail, salt);
    this.writer?.close();
    this.writer = writer;
    this.files.push({ name, firstPosition: this.tail.head + 1 });
    return writer;
  }

  private async trim(replayFrom: number): Promise<void> {
    const firstNeeded = this.files.findLastIndex(({ firstPosition }) => firstPosition <= replayFrom);
    const needless = [...this.checkpoints.splice(0, this.checkpoints.length - 1)];
    needless.push(...this.files.splice(0, Math.max(0, firstNeeded)).map(({ name }) => name));
    for (const name of needless) await this.directory.remove(name);
  }

  private newName(extension: 'log' | 'checkpoint'): string {
    return `${String(++this.lastFileNumber).padStart(12, '0')}.${extension}`;
  }
}
