import { readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { CommandError } from '../cli/support/command.js';
import { CHUNK_BYTES, EXTENSION, isDirectory, reasonOf, STANDARD_STREAM } from './backup-paths.js';

const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);

/** The bytes of a backup: a file, standard input, or the only backup in a directory. */
export async function openBackup(source: string): Promise<AsyncIterable<Uint8Array>> {
  if (source === STANDARD_STREAM) {
    if (process.stdin.isTTY)
      throw new CommandError('a backup cannot be typed', 'Redirect standard input, or name a file.');
    return refusingGzip(process.stdin);
  }
  const path = isDirectory(source) ? onlyBackupIn(source) : source;
  const file = await open(path).catch((error: NodeJS.ErrnoException) => {
    throw new CommandError(`cannot read ${path}: ${reasonOf(error)}`);
  });
  return refusingGzip(file.createReadStream({ highWaterMark: CHUNK_BYTES }));
}

/** To be told that it is "not a Jaguar backup" would make someone give up on a good one. */
async function* refusingGzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let isFirst = true;
  for await (const chunk of chunks) {
    if (isFirst && chunk.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC)) {
      throw new CommandError(
        'the backup is compressed with gzip; nothing was changed',
        'Unpack it on the way: gunzip < FILE | jadmin restore -',
      );
    }
    isFirst = false;
    yield chunk;
  }
}

function onlyBackupIn(directory: string): string {
  const names = readdirSync(directory).filter((name) => name.endsWith(EXTENSION));
  if (names.length === 1) return join(directory, names[0]);
  throw new CommandError(`${directory} holds ${names.length} files named *${EXTENSION}`, 'Name the one to restore.');
}
