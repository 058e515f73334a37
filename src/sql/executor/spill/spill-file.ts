import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { NodeStatistics } from '../../planner/plan.js';

/** Where something was written. */
export interface Extent {
  readonly offset: number;
  readonly sizeBytes: number;
  readonly checksum: number;
}

/**
 * One operator's temporary file, created by the first write. It loses its name at once, so that even a crash leaves
 * nothing behind, and all of the operator's runs share it, so that it takes one descriptor.
 */
export class SpillFile {
  private handle: FileHandle | undefined;
  private path = '';
  private sizeBytes = 0;

  constructor(
    private readonly directory: string,
    private readonly statistics: NodeStatistics,
  ) {}

  async write(data: ArrayBufferLike): Promise<Extent> {
    const handle = this.handle ?? (await this.create());
    const bytes = new Uint8Array(data);
    const offset = this.sizeBytes;
    this.sizeBytes += bytes.length;
    for (let done = 0; done < bytes.length; ) {
      done += (await handle.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
    }
    this.statistics.spilledBytes += bytes.length;
    return { offset, sizeBytes: bytes.length, checksum: crc32(bytes) };
  }

  /** Reads to the start of `target`. */
  async read({ offset, sizeBytes, checksum }: Extent, target: ArrayBuffer): Promise<void> {
    const bytes = new Uint8Array(target, 0, sizeBytes);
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
    const { handle } = this;
    this.handle = undefined;
    this.sizeBytes = 0;
    await handle?.close();
  }

  private async create(): Promise<FileHandle> {
    this.path = join(this.directory, `spill-${randomUUID()}`);
    this.handle = await open(this.path, 'wx+', 0o600);
    await unlink(this.path);
    return this.handle;
  }
}
