import { once } from 'node:events';
import { createWriteStream, existsSync, readdirSync, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { CommandError } from '../cli/support/command.js';

const STANDARD_STREAM = '-';
const EXTENSION = '.backup';
const CHUNK_BYTES = 1 << 20;

/**
 * Gives `fill` somewhere to write a backup. A file gets its name only when it is whole and on disk,
 * so one that has the name can be trusted. In a directory it is named for the time.
 */
export async function writeBackup(
  destination: string,
  force: boolean,
  fill: (output: Writable) => Promise<void>,
): Promise<{ readonly path: string; readonly sizeBytes: number } | undefined> {
  if (destination === STANDARD_STREAM) {
    if (process.stdout.isTTY)
      throw new CommandError('a backup is not text', 'Redirect standard output, or name a file.');
    await fill(process.stdout);
    return undefined;
  }
  const path = isDirectory(destination)
    ? join(destination, `jaguar-${new Date().toISOString().replace(/[-:.]/g, '')}${EXTENSION}`)
    : destination;
  if (existsSync(path) && !(force && statSync(path).isFile())) {
    throw new CommandError(`${path} already exists`, 'Choose another name, or add --force to replace a file.');
  }
  const draft = `${path}.${process.pid}.partial`;
  // It holds everyone's data and password verifiers.
  const output = createWriteStream(draft, { flags: 'wx', mode: 0o600, flush: true, highWaterMark: CHUNK_BYTES });
  try {
    await once(output, 'open');
    await Promise.all([fill(output).then(() => output.end()), finished(output)]);
    await rename(draft, path);
  } catch (error) {
    const { errored } = output;
    output.destroy();
    await rm(draft, { force: true });
    throw errored ? new CommandError(`cannot write ${path}: ${reasonOf(errored)}`) : error;
  }
  const directory = await open(dirname(path));
  await directory.sync().finally(() => directory.close());
  return { path, sizeBytes: output.bytesWritten };
}

/** The bytes of a backup: a file, standard input, or the only backup in a directory. */
export async function openBackup(source: string): Promise<AsyncIterable<Uint8Array>> {
  if (source === STANDARD_STREAM) return process.stdin;
  const path = isDirectory(source) ? onlyBackupIn(source) : source;
  const file = await open(path).catch((error: NodeJS.ErrnoException) => {
    throw new CommandError(`cannot read ${path}: ${reasonOf(error)}`);
  });
  return file.createReadStream({ highWaterMark: CHUNK_BYTES });
}

function onlyBackupIn(directory: string): string {
  const names = readdirSync(directory).filter((name) => name.endsWith(EXTENSION));
  if (names.length === 1) return join(directory, names[0]);
  throw new CommandError(`${directory} holds ${names.length} files named *${EXTENSION}`, 'Name the one to restore.');
}

function isDirectory(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** Node's message without the code before it and the call after it. */
function reasonOf({ message }: Error): string {
  return /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
}
