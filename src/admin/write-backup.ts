import { once } from 'node:events';
import { createWriteStream, existsSync, realpathSync, statSync, type WriteStream } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { CommandError } from '../cli/support/command.js';
import { CHUNK_BYTES, EXTENSION, isDirectory, reasonOf, STANDARD_STREAM } from './backup-paths.js';

type Fill = (output: Writable) => Promise<void>;

interface BackupFile {
  readonly path: string;
  readonly sizeBytes: number;
}

/** Gives `fill` somewhere to write a backup. In a directory it is named for the time. A pipe or a device gives undefined. */
export async function writeBackup(destination: string, force: boolean, fill: Fill): Promise<BackupFile | undefined> {
  if (destination === '') throw new CommandError('the name of the backup is empty');
  if (destination === STANDARD_STREAM || destination === '/dev/stdout') {
    if (process.stdout.isTTY)
      throw new CommandError('a backup is not text', 'Redirect standard output, or name a file.');
    await fill(process.stdout);
    return undefined;
  }
  const path = isDirectory(destination)
    ? join(destination, `jaguar-${new Date().toISOString().replace(/[-:.]/g, '')}${EXTENSION}`)
    : destination;
  if (!existsSync(path)) return { path, sizeBytes: await writeWhole(path, fill) };
  const stats = statSync(path);
  if (stats.isFIFO() || stats.isCharacterDevice()) {
    await fillAndClose(createWriteStream(path, { highWaterMark: CHUNK_BYTES }), path, fill);
    return undefined;
  }
  if (!stats.isFile()) throw new CommandError(`${path} is neither a file nor a pipe`);
  if (!force) throw new CommandError(`${path} already exists`, 'Choose another name, or add --force to replace it.');
  // A link often leads to another disk, which is where the backup is wanted.
  return { path, sizeBytes: await writeWhole(realpathSync(path), fill) };
}

/** The file gets its name only when it is whole and on disk, so one that has the name can be trusted. Returns its size. */
async function writeWhole(path: string, fill: Fill): Promise<number> {
  const draft = `${path}.${process.pid}.partial`;
  // It holds everyone's data and password verifiers.
  const output = createWriteStream(draft, { flags: 'wx', mode: 0o600, flush: true, highWaterMark: CHUNK_BYTES });
  try {
    await fillAndClose(output, path, fill);
    await rename(draft, path);
  } catch (error) {
    // Where the draft could not be made, removing it fails too, and would hide the reason.
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  }
  const directory = await open(dirname(path));
  await directory.sync().finally(() => directory.close());
  return output.bytesWritten;
}

async function fillAndClose(output: WriteStream, path: string, fill: Fill): Promise<void> {
  try {
    await once(output, 'open');
    await Promise.all([fill(output).then(() => output.end()), finished(output)]);
  } catch (error) {
    const { errored } = output;
    output.destroy();
    throw errored ? new CommandError(`cannot write ${path}: ${reasonOf(errored)}`) : error;
  }
}
