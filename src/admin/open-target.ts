import { type ConnectionFlags, hasClientConf } from '../cli/support/connection-flags.js';
import { resolveHome } from '../server/config/home.js';
import { runningServerPid } from '../server/config/pid-file.js';
import type { Target } from './target.js';

/** Only work that writes may begin a new database: a backup of the wrong home must not succeed. */
export async function withTarget<T>(
  flags: ConnectionFlags,
  access: 'read' | 'write',
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const target = await openTarget(flags, access === 'write');
  try {
    return await work(target);
  } finally {
    await target.close();
  }
}

/** Loads only the side that is needed, since the engine takes a while to load. */
async function openTarget(flags: ConnectionFlags, mayCreate: boolean): Promise<Target> {
  const home = resolveHome(flags.home);
  // A home that names its servers has no data of its own to fall back on.
  if (flags.host !== undefined || hasClientConf(home) || runningServerPid(home) !== undefined) {
    return (await import('./server-target.js')).connectToServer(flags);
  }
  return (await import('./files-target.js')).openFiles(home, mayCreate);
}
