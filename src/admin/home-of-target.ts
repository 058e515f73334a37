import { existsSync } from 'node:fs';
import type { ConnectionFlags } from '../cli/support/connection-flags.js';
import { hasClientConf, homeOf, serversOf } from '../cli/support/home-servers.js';
import { type Address, isLoopback, parseAddresses } from '../client/address.js';
import type { Home } from '../server/config/home.js';
import { runningServerPid } from '../server/config/pid-file.js';

function isSameServer(a: Address, b: Address): boolean {
  return a.port === b.port && (a.host === b.host || (isLoopback(a) && isLoopback(b)));
}

/** The home whose database the flags lead to, also when `-h` spells out its address. Undefined for any other database. */
export function homeOfTarget(flags: ConnectionFlags): Home | undefined {
  const home = homeOf(flags);
  if (home === undefined || flags.host === undefined) return home;
  if (!existsSync(home.adminPasswordFile)) return undefined;
  // While the home's server is stopped, its port may be a tunnel to another.
  if (!hasClientConf(home) && runningServerPid(home) === undefined) return undefined;
  const own = serversOf(home);
  return parseAddresses(flags.host).every((host) => own.some((each) => isSameServer(each, host))) ? home : undefined;
}
