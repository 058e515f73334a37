import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { mkdir, open, readdir, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import type { Directory, FileLock, FileSystem, ReadableFile, WritableFile } from './file-system.js';

const fdatasync = promisify(fs.fdatasync);

/** BSD's flag for taking a lock while opening, which Node passes through but does not name. */
const O_EXLOCK = 0x20;
const FUSE_SUPER_MAGIC = 0x65735546;
/** By default the kernel trusts a FUSE file's size for a second, even across a new open. */
const FUSE_SIZE_LAG_MS = 1100;

/** The operating system's files, on a local disk or on a mounted shared volume. */
export const localFileSystem: FileSystem = {
  async directory(path: string): Promise<Directory> {
    const directory = resolve(path);
    const firstCreated = await mkdir(directory, { recursive: true, mode: 0o700 });
    for (let child = directory; firstCreated !== undefined && child.startsWith(firstCreated); child = dirname(child)) {
      await new LocalDirectory(dirname(child)).sync();
    }
    return new LocalDirectory(directory);
  },

  async tryLock(path: string): Promise<FileLock | undefined> {
    const fd = process.platform === 'linux' ? lockOnLinux(path) : lockOnBsd(path);
    return fd === undefined ? undefined : { release: () => fs.closeSync(fd) };
  },
};

/**
 * Node has no flock(2). But such a lock belongs to the open file and not to the process that took
 * it, so flock(1) can take it on our descriptor and exit, and the kernel frees it when we die.
 */
function lockOnLinux(path: string): number | undefined {
  const fd = fs.openSync(path, 'a+', 0o600);
  const { status, error, stderr } = spawnSync('flock', ['-x', '-n', '3'], {
    stdio: ['ignore', 'ignore', 'pipe', fd],
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    encoding: 'utf8',
  });
  if (status === 0) return fd;
  fs.closeSync(fd);
  if (status === 1 && stderr === '') return undefined;
  throw new Error(`could not lock ${path} with flock, from util-linux: ${error?.message ?? stderr.trim()}`);
}

function lockOnBsd(path: string): number | undefined {
  const { O_CREAT, O_RDWR, O_NONBLOCK } = fs.constants;
  try {
    return fs.openSync(path, O_CREAT | O_RDWR | O_NONBLOCK | O_EXLOCK, 0o600);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
    throw error;
  }
}

export class LocalDirectory implements Directory {
  /** The directory must exist. */
  constructor(private readonly path: string) {}

  pathOf(name: string): string {
    return join(this.path, name);
  }

  create(name: string): WritableFile {
    return LocalFile.open(this.pathOf(name), 'wx');
  }

  open(name: string): ReadableFile {
    return LocalFile.open(this.pathOf(name), 'r');
  }

  list(): Promise<string[]> {
    return readdir(this.path);
  }

  sizeLagMs(): number {
    return fs.statfsSync(this.path).type === FUSE_SUPER_MAGIC ? FUSE_SIZE_LAG_MS : 0;
  }

  /**
   * On GlusterFS a sync and a removal both wait for a writer's lock. But a removal waits with the whole
   * directory locked, and is not woken if the writer turns out to be dead. A sync has neither fault.
   */
  awaitWriters(name: string): Promise<void> {
    return syncPath(this.pathOf(name)).catch(() => {});
  }

  remove(name: string): Promise<void> {
    return rm(this.pathOf(name), { force: true });
  }

  sync(): Promise<void> {
    return syncPath(this.path);
  }
}

async function syncPath(path: string): Promise<void> {
  const handle = await open(path, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

export class LocalFile implements ReadableFile, WritableFile {
  constructor(
    readonly descriptor: number,
    private readonly path: string,
  ) {}

  static open(path: string, flags: 'r' | 'wx'): LocalFile {
    return new LocalFile(fs.openSync(path, flags, 0o600), path);
  }

  sizeBytes(): number {
    return fs.fstatSync(this.descriptor).size;
  }

  read(target: Uint8Array, at: number, length: number, position: number): number {
    let done = 0;
    try {
      while (done < length) {
        const count = fs.readSync(this.descriptor, target, at + done, length - done, position + done);
        if (count === 0) break;
        done += count;
      }
    } catch (error) {
      throw this.named(error);
    }
    return done;
  }

  write(bytes: Uint8Array, position: number): void {
    try {
      for (let done = 0; done < bytes.length; ) {
        done += fs.writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
      }
    } catch (error) {
      throw this.named(error);
    }
  }

  sync(): Promise<void> {
    return fdatasync(this.descriptor).catch((error) => Promise.reject(this.named(error)));
  }

  syncBlocking(): void {
    try {
      fs.fdatasyncSync(this.descriptor);
    } catch (error) {
      throw this.named(error);
    }
  }

  close(): void {
    try {
      fs.closeSync(this.descriptor);
    } catch {
      // The descriptor is freed even so, and whatever had to be durable was synced before.
    }
  }

  /** Node's errors from calls on a descriptor do not say which file it was. */
  private named(error: unknown): unknown {
    if (error instanceof Error) error.message += ` '${this.path}'`;
    return error;
  }
}
