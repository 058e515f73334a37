import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';

/** What a directory holds, less what a new filesystem comes with. A missing one holds nothing. */
export function entriesOf(directory: string): string[] {
  return existsSync(directory) ? readdirSync(directory).filter((name) => name !== 'lost+found') : [];
}

export function readIfPresent(path: string): string | undefined {
  return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
}

/**
 * Gives a file its content, whole or not at all, and says whether that changed anything.
 * With no `mode`, a file that exists keeps its own.
 */
export function ensureFile(path: string, content: string, mode?: number): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  const oldMode = stats && stats.mode & 0o777;
  const newMode = mode ?? oldMode ?? 0o644;
  if (oldMode === newMode && readFileSync(path, 'utf8') === content) return false;
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.draft`;
  try {
    writeFileSync(draft, content, { mode: newMode, flush: true });
    chmodSync(draft, newMode);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
  return true;
}

/** Removes a file, and says whether it was there. */
export function ensureAbsent(path: string): boolean {
  const wasPresent = existsSync(path);
  rmSync(path, { force: true });
  return wasPresent;
}
