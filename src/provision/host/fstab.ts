import { constants, copyFileSync, existsSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { unescapeField } from './mounts.js';

export const SYSTEM_FSTAB = '/etc/fstab';

const ENTRY = /^(\s*[^\s#]\S*\s+)(\/\S*)(\s+\S+)(?:(\s+)([^\s#]\S*))?/;
const ATIME_OPTIONS = ['atime', 'relatime', 'strictatime', 'noatime'];

export interface FstabChange {
  readonly lineNumber: number;
  readonly before: string;
  readonly after: string;
}

/** Latin-1 keeps every byte of the lines that we leave alone, whatever their encoding. */
function readLines(file: string): string[] {
  return existsSync(file) ? readFileSync(file, 'latin1').split('\n') : [];
}

/** The line that mounts `point`, and that line with noatime. They are equal if it has it already. */
export function noatimeChange(file: string, point: string): FstabChange | undefined {
  const lines = readLines(file);
  const index = lines.findLastIndex((line) => {
    const field = ENTRY.exec(line)?.[2];
    if (field === undefined) return false;
    const path = resolve(Buffer.from(unescapeField(field), 'latin1').toString());
    return path === point || (existsSync(path) && realpathSync(path) === point);
  });
  if (index < 0) return undefined;
  const before = lines[index];
  const after = before.replace(ENTRY, (entry, source, target, type, gap = ' ', given = 'defaults') => {
    const options: string[] = given.split(',');
    const others = options.filter((option) => !ATIME_OPTIONS.includes(option));
    const isDone = options.length === others.length + 1 && options.includes('noatime');
    return isDone ? entry : `${source}${target}${type}${gap}${[...others, 'noatime'].join(',')}`;
  });
  return { lineNumber: index + 1, before, after };
}

/** The change that makes `line` the entry for its mount point: in place of the one that is there, or at the end. */
export function entryChange(file: string, point: string, line: string): FstabChange {
  const existing = noatimeChange(file, point);
  if (existing !== undefined) return { ...existing, after: line };
  const lines = readLines(file);
  return { lineNumber: lines.at(-1) === '' ? lines.length : lines.length + 1, before: '', after: `${line}\n` };
}

/** Changes one line, whole or not at all, and returns the path of the backup. */
export function applyChange(file: string, { lineNumber, after }: FstabChange): string {
  const path = realpathSync(file);
  const backup = `${path}.before-jaguar-${new Date().toISOString().replace(/[-:.Z]/g, '')}`;
  copyFileSync(path, backup, constants.COPYFILE_EXCL);
  const lines = readLines(path);
  lines[lineNumber - 1] = after;
  // The draft starts as a copy so that it has the file's mode.
  const draft = `${backup}.draft`;
  copyFileSync(path, draft);
  writeFileSync(draft, lines.join('\n'), { encoding: 'latin1', flush: true });
  renameSync(draft, path);
  return backup;
}

export function describeChange(file: string, { lineNumber, before, after }: FstabChange): string[] {
  const shown = (line: string): string => Buffer.from(line, 'latin1').toString().trimEnd().replace(/\t+/g, ' ');
  return [`${file}, line ${lineNumber}:`, ...(before === '' ? [] : [`- ${shown(before)}`]), `+ ${shown(after)}`];
}
