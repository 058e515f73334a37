import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Home } from '../config/home.js';
import { isSameFile, PROCESS_TITLE } from '../config/pid-file.js';

/** The process id of the home's server when its pid file has gone with the logs. It still has the deleted file open. */
export function findLostServer(home: Home): number | undefined {
  if (!existsSync('/proc/self') || !existsSync(home.root)) return undefined;
  const root = realpathSync(home.root);
  const deletedFile = `${realPathOf(home.pidFile)} (deleted)`;
  const isServer = (pid: string): boolean =>
    readFileSync(`/proc/${pid}/comm`, 'utf8').trim() === PROCESS_TITLE &&
    // In a container, the same path can be another home.
    isSameFile(`/proc/${pid}/root${root}`, statSync(root)) &&
    readdirSync(`/proc/${pid}/fd`).some((fd) => holds(() => readlinkSync(`/proc/${pid}/fd/${fd}`) === deletedFile));
  const pid = readdirSync('/proc').find((name) => /^\d+$/.test(name) && holds(() => isServer(name)));
  return pid === undefined ? undefined : Number(pid);
}

/** Follows the links in as much of `path` as exists. */
function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPathOf(dirname(path)), basename(path));
}

/** False also when the process or descriptor has gone meanwhile, or is another user's. */
function holds(condition: () => boolean): boolean {
  try {
    return condition();
  } catch {
    return false;
  }
}
