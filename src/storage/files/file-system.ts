// All of the engine's durable I/O goes through these interfaces, so that tests can drop unsynced
// writes and inject faults. There is no rename and no overwrite of another file's name: shared
// filesystems get both wrong.

export interface FileSystem {
  /** Opens a directory, first creating it durably if need be. */
  directory(path: string): Promise<Directory>;
  /** Holds `path` until the lock is released or the process ends. Undefined if someone else holds it. */
  tryLock(path: string): Promise<FileLock | undefined>;
}

export interface FileLock {
  release(): void;
}

export interface Directory {
  /** For messages. */
  pathOf(name: string): string;
  /** Fails if the name exists. */
  create(name: string): WritableFile;
  open(name: string): ReadableFile;
  list(): Promise<string[]>;
  /** How long this machine may go on cutting reads off at the size that it saw while another was writing the file. */
  sizeLagMs(): number;
  /** Resolves once no other machine is in the middle of writing the file. It does not fail, even if the file is gone. */
  awaitWriters(name: string): Promise<void>;
  /** Succeeds if the file is already gone. */
  remove(name: string): Promise<void>;
  /** Makes the creation and removal of files durable. */
  sync(): Promise<void>;
}

interface OpenFile {
  /** Makes the file's content durable. After a failure the unsynced data may be gone, so a retry proves nothing. */
  sync(): Promise<void>;
  close(): void;
}

// Reads and writes are synchronous: they nearly always meet the page cache, where a trip through
// Node's thread pool would cost ten times the call.

export interface WritableFile extends OpenFile {
  /** The operating system's, if it has one. Any thread can write through it. */
  readonly descriptor?: number;
  write(bytes: Uint8Array, position: number): void;
  /** As `sync`, but blocks the thread, which saves two thread wake-ups. */
  syncBlocking(): void;
}

export interface ReadableFile extends OpenFile {
  sizeBytes(): number;
  /** Returns the number of bytes read, which is less than `length` only at the end of the file. */
  read(target: Uint8Array, at: number, length: number, position: number): number;
}

export function readWholeFile(directory: Directory, name: string): Buffer {
  const file = directory.open(name);
  try {
    const bytes = Buffer.allocUnsafe(file.sizeBytes());
    return bytes.subarray(0, file.read(bytes, 0, bytes.length, 0));
  } finally {
    file.close();
  }
}

/** Creates a file with this content, and resolves once both its content and its name are durable. */
export async function writeWholeFile(directory: Directory, name: string, bytes: Uint8Array): Promise<void> {
  const file = directory.create(name);
  try {
    file.write(bytes, 0);
    await file.sync();
  } catch (error) {
    await directory.remove(name).catch(() => {});
    throw error;
  } finally {
    file.close();
  }
  await directory.sync();
}

/** Makes durable a file that an earlier process may have written without syncing. */
export async function syncExistingFile(directory: Directory, name: string): Promise<void> {
  const file = directory.open(name);
  try {
    await file.sync();
  } finally {
    file.close();
  }
}
