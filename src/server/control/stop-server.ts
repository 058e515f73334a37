import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ServerError } from '../server-error.js';

const POLL_INTERVAL_MS = 10;
const KILL_TIMEOUT_MS = 10_000;

/** Asks the server to stop, and resolves when it has gone. One that takes over `timeoutMs` is killed. */
export async function stopServer(pid: number, timeoutMs: number): Promise<'stopped' | 'killed'> {
  signal(pid, 'SIGTERM');
  if (await endsWithin(pid, timeoutMs)) return 'stopped';
  signal(pid, 'SIGKILL');
  if (await endsWithin(pid, KILL_TIMEOUT_MS)) return 'killed';
  throw new ServerError(
    `jdbserv, process ${pid}, does not end even when killed`,
    'It is probably waiting for a disk or a mount that does not answer.',
  );
}

async function endsWithin(pid: number, timeoutMs: number): Promise<boolean> {
  const deadlineMs = performance.now() + timeoutMs;
  while (signal(pid, 0) && !isZombie(pid)) {
    if (performance.now() >= deadlineMs) return false;
    await sleep(POLL_INTERVAL_MS);
  }
  return true;
}

/** False if there is no such process. */
function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
    throw new ServerError(`jdbserv, process ${pid}, belongs to another user`, 'Run jdbstop as that user.');
  }
}

/** Where no init collects ended processes, as in many containers, they stay listed for good. */
function isZombie(pid: number): boolean {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'latin1');
    // The first thread can end before the others, which still hold the port and the data.
    return /^State:\s+Z/m.test(status) && /^Threads:\s+1$/m.test(status);
  } catch {
    return existsSync('/proc/self');
  }
}
