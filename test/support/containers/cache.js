import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where images are kept between runs. It can be deleted whenever no test is running. */
export const CACHE_DIRECTORY = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'jaguar-test');

export function digestOf(...parts) {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/** Waits for a lock that all test processes share, and returns its release. It is also released if this process dies. */
export async function lock(name) {
  mkdirSync(CACHE_DIRECTORY, { recursive: true });
  const file = join(CACHE_DIRECTORY, `${name}.lock`);
  const holder = spawn('flock', [file, 'sh', '-c', 'echo; exec cat'], { stdio: ['pipe', 'pipe', 'inherit'] });
  await once(holder.stdout, 'data');
  return () => holder.stdin.end();
}

export async function whileLocked(name, work) {
  const release = await lock(name);
  try {
    return await work();
  } finally {
    release();
  }
}
