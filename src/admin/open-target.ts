import type { ConnectionFlags } from '../cli/support/connection-flags.js';
import { hasClientConf } from '../cli/support/home-servers.js';
import { resolveHome } from '../server/config/home.js';
import { runningServerPid } from '../server/config/pid-file.js';
import type { Target } from './target.js';

/** Only work that makes sense in a new database may take `any`, which begins one: a mistyped home must be noticed. */
export type DatabaseNeed = 'existing' | 'any';

export async function withTarget<T>(
  flags: ConnectionFlags,
  need: DatabaseNeed,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const target = await openTarget(flags, need === 'any');
  try {
    return await work(target);
  } finally {
    await target.close();
  }
}

/** Loads only the side that is needed, since the engine takes a while to load. */
async function openTarget(flags: ConnectionFlags, mayCreate: boolean): Promise<Target> {
  const home = flags.host === undefined ? resolveHome(flags.home) : undefined;
  // A home that names its servers has no data of its own to fall back on.
  if (home === undefined || hasClientConf(home)) return (await import('./server-target.js')).connectToServer(flags);
  const pid = runningServerPid(home);
  if (pid !== undefined) return (await import('./server-target.js')).connectToServer(flags, pid);
  return (await import('./files-target.js')).openFiles(home, mayCreate);
}
