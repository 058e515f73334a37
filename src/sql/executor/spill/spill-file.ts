import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { NodeStatistics } from '../../planner/plan.js';
import { packRows } from '../vectors/packed-rows.js';
import type { RowBuffer } from '../vectors/row-buffer.js';
import { atLeast, NO_FLAGS } from '../vectors/scratch.js';

/** Where something was written. */
export interface Extent {
  readonly offset: number;
  readonly sizeBytes: number;
  readonly checksum: number;
}

/** A spill file as plain data, by which pool tasks add to it. */
export interface SharedSpillFile {
  readonly path: string;
  /** In shared memory: where the next write goes. */
  readonly end: BigInt64Array;
}

/**
 * One operator's temporary file, created by the first write. All of the operator's runs share it, so that it takes one
 * descriptor. Unless tasks need to find it, it loses its name at once, so that even a crash leaves nothing behind.
 */
export class SpillFile {
  private handle: FileHandle | undefined;
  private path = '';
  private ownsName = false;
  private end: BigInt64Array | undefined;
  private buffers = [NO_FLAGS, NO_FLAGS];
  private writing: Promise<void> | undefined;

  constructor(
    private readonly directory: string,
    private readonly statistics: NodeStatistics,
  ) {}

  /** Creates the file, for tasks to write to. */
  async share(): Promise<SharedSpillFile> {
    await this.create();
    this.end = new BigInt64Array(new SharedArrayBuffer(8));
    return { path: this.path, end: this.end };
  }

  /** Makes it stand for a file that another thread shares. */
  async join({ path, end }: SharedSpillFile): Promise<void> {
    this.handle = await open(path, 'r+');
    this.path = path;
    this.end = end;
  }

  /** Returns once the last rows are written, while these are still on their way. A failure shows in a later call. */
  async write(rows: RowBuffer): Promise<Extent> {
    const handle = this.handle ?? (await this.createNameless());
    // One buffer is being written while the other is filled.
    this.buffers.reverse();
    const bytes = packRows(rows, (sizeBytes) => {
      this.buffers[0] = atLeast(this.buffers[0], sizeBytes);
      return this.buffers[0].subarray(0, sizeBytes);
    });
    this.end ??= new BigInt64Array(1);
    const offset = Number(Atomics.add(this.end, 0, BigInt(bytes.length)));
    const extent = { offset, sizeBytes: bytes.length, checksum: crc32(bytes) };
    this.statistics.spilledBytes += bytes.length;
    await this.writing;
    this.writing = writeAll(handle, bytes, offset);
    this.writing.catch(() => {});
    return extent;
  }

  async finishWriting(): Promise<void> {
    await this.writing;
  }

  /** Reads to the start of `target`. */
  async read({ offset, sizeBytes, checksum }: Extent, target: ArrayBuffer): Promise<void> {
    const bytes = new Uint8Array(target, 0, sizeBytes);
    await this.writing;
    const result = await this.handle?.read(bytes, 0, sizeBytes, offset);
    if (result?.bytesRead === sizeBytes && crc32(bytes) === checksum) return;
    throw new SqlError(
      SqlState.dataCorrupted,
      `the temporary file "${this.path}" did not read back as it was written`,
      {
        hint: 'Check the disk that holds it, then run the statement again.',
      },
    );
  }

  async close(): Promise<void> {
    const { handle, writing } = this;
    this.writing = undefined;
    this.buffers = [NO_FLAGS, NO_FLAGS];
    this.handle = undefined;
    this.end = undefined;
    // What was never read is not missed.
    await writing?.catch(() => {});
    await handle?.close();
    await this.dropName();
  }

  private async create(): Promise<FileHandle> {
    this.path = join(this.directory, `spill-${randomUUID()}`);
    this.handle = await open(this.path, 'wx+', 0o600);
    this.ownsName = true;
    return this.handle;
  }

  private async createNameless(): Promise<FileHandle> {
    const handle = await this.create();
    await this.dropName();
    return handle;
  }

  private async dropName(): Promise<void> {
    if (!this.ownsName) return;
    this.ownsName = false;
    await unlink(this.path);
  }
}

async function writeAll(handle: FileHandle, bytes: Uint8Array, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += (await handle.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
  }
}
