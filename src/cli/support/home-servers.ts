import { accessSync, constants, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Address, DEFAULT_HOST, DEFAULT_PORT, parseAddresses } from '../../client/address.js';
import { ConfigError, localHostOf, readValues } from '../../server/config/config-lines.js';
import { type Home, resolveHome } from '../../server/config/home.js';
import type { ConnectionFlags } from './connection-flags.js';

/** The home that supplies the defaults. A user who names a server and no home need not have one. */
export function homeOf({ home, host }: ConnectionFlags): Home | undefined {
  if (host === undefined || home || process.env.JAGUAR_HOME) return resolveHome(home);
  try {
    const usual = resolveHome();
    accessSync(usual.confDirectory, constants.X_OK);
    return usual;
  } catch {
    return undefined;
  }
}

function clientConfOf(home: Home): string {
  return join(home.confDirectory, 'client.conf');
}

/** Whether the home names its servers in `conf/client.conf`, as one that runs in containers does. */
export function hasClientConf(home: Home): boolean {
  return existsSync(clientConfOf(home));
}

function addressesIn(file: string, text: string, problem: string): Address[] {
  try {
    return parseAddresses(text);
  } catch {
    throw new ConfigError(file, [problem]);
  }
}

export function serversOf(home: Home): Address[] {
  const listed = readValues(clientConfOf(home)).get('HOSTS');
  if (listed !== undefined) {
    return addressesIn(
      clientConfOf(home),
      listed,
      `HOSTS must be HOST:PORT, or several with commas between, not "${listed}"`,
    );
  }
  const settings = readValues(home.configFile);
  const host = localHostOf({ LISTEN_ADDRESS: settings.get('LISTEN_ADDRESS') ?? DEFAULT_HOST });
  const port = settings.get('PORT') ?? DEFAULT_PORT;
  return addressesIn(
    home.configFile,
    `[${host}]:${port}`,
    `PORT must be a whole number from 1 to 65535, not "${port}"`,
  );
}

/** The authority that vouches for the home's servers. */
export function caFileOf(home: Home): string | undefined {
  const setting = readValues(clientConfOf(home)).get('TLS_CA_FILE');
  return setting && resolve(home.confDirectory, setting);
}
