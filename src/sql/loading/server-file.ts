import { constants } from 'node:fs';
import { type FileHandle, open, realpath } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import { SqlError, SqlState } from '../../types/sql-error.js';

const READ_BYTES = 2 ** 20;
const FROM_THE_CLIENT =
  'To load a file of your own, run the statement in jag, which sends the file, or use \\copy in psql.';

interface ServerFileAccess {
  readonly isAdmin: boolean;
  /** The setting LOAD_DIRECTORY. */
  readonly loadDirectory: string | undefined;
}

/** The bytes of a file on the server, for an admin. A relative path starts at LOAD_DIRECTORY, and none may leave it. */
export async function* readServerFile(path: string, access: ServerFileAccess): AsyncGenerator<Uint8Array> {
  const file = await openConfined(path, access);
  try {
    const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

async function openConfined(path: string, { isAdmin, loadDirectory }: ServerFileAccess): Promise<FileHandle> {
  if (!isAdmin) throw refusal('only an admin may load a file that is on the server');
  if (!loadDirectory) throw refusal('the server reads no files of its own, because LOAD_DIRECTORY is not set');
  const root = await realpath(loadDirectory).catch(() => {
    throw new SqlError(SqlState.undefinedFile, `LOAD_DIRECTORY "${loadDirectory}" does not exist on the server`);
  });
  const outside = refusal(`"${path}" is not under the server's LOAD_DIRECTORY`);
  const named = resolve(loadDirectory, path);
  // Checked before the disk is touched, so that the answer does not tell which files exist elsewhere.
  if (!isWithin(resolve(loadDirectory), named) && !isWithin(root, named)) throw outside;
  const real = await realpath(named).catch((error) => rejectUnreadable(path, error));
  if (!isWithin(root, real)) throw outside;
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
  const file = await open(real, flags).catch((error) => rejectUnreadable(path, error));
  try {
    // A directory on the way may have been swapped for a link since the check. Linux can say what was opened.
    if (!isWithin(root, await realpath(`/proc/self/fd/${file.fd}`).catch(() => real))) throw outside;
    if (!(await file.stat()).isFile()) throw new SqlError(SqlState.wrongObjectType, `"${path}" is not a regular file`);
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}

function isWithin(directory: string, path: string): boolean {
  return relative(directory, path).split(sep)[0] !== '..';
}

function refusal(message: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, message, { hint: FROM_THE_CLIENT });
}

function rejectUnreadable(path: string, error: NodeJS.ErrnoException): never {
  if (error.code === 'EACCES') throw refusal(`the server's account may not read "${path}"`);
  throw new SqlError(SqlState.undefinedFile, `there is no file "${path}" on the server`, { hint: FROM_THE_CLIENT });
}
