import { existsSync, statSync } from 'node:fs';

export const STANDARD_STREAM = '-';
export const EXTENSION = '.backup';
export const CHUNK_BYTES = 1 << 20;

export function isDirectory(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** Node's message without the code before it and the call after it. */
export function reasonOf({ message }: Error): string {
  return /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
}
