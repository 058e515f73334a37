// The pid file holds one number, and the server keeps the file open while it lives. A process
// counts as the server only if it has that very file open, so a reused pid fools nobody.

import { spawnSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import type { Home } from './home.js';

export const PROCESS_TITLE = 'jdbserv';

/** The process id of the home's server, or undefined if it is not running. */
export function runningServerPid(home: Home): number | undefined {
  try {
    const file = statSync(home.pidFile);
    const pid = Number(readFileSync(home.pidFile, 'latin1'));
    return Number.isInteger(pid) && pid > 0 && hasOpen(pid, file) ? pid : undefined;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}

/** Makes this process the home's server, replacing any stale file. The result removes the file again. */
export function holdPidFile(home: Home): () => void {
  mkdirSync(home.logDirectory, { recursive: true });
  const draft = `${home.pidFile}.${process.pid}`;
  const descriptor = openSync(draft, 'w', 0o644);
  writeSync(descriptor, `${process.pid}\n`);
  renameSync(draft, home.pidFile);
  return () => {
    if (isSameFile(home.pidFile, fstatSync(descriptor))) rmSync(home.pidFile, { force: true });
    closeSync(descriptor);
  };
}

function hasOpen(pid: number, file: Stats): boolean {
  if (!existsSync('/proc/self')) {
    return spawnSync('ps', ['-o', 'comm=', '-p', String(pid)], { encoding: 'utf8' }).stdout?.trim() === PROCESS_TITLE;
  }
  try {
    return readdirSync(`/proc/${pid}/fd`).some((descriptor) => isSameFile(`/proc/${pid}/fd/${descriptor}`, file));
  } catch (error) {
    if (codeOf(error) !== 'EACCES') throw error;
    // Another user's descriptors are hidden, so the name is all there is to go by.
    return readFileSync(`/proc/${pid}/comm`, 'utf8').trim() === PROCESS_TITLE;
  }
}

export function isSameFile(path: string, file: Stats): boolean {
  const other = statSync(path, { throwIfNoEntry: false });
  return other?.dev === file.dev && other.ino === file.ino;
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
