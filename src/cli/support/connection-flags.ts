import { existsSync, openSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ReadStream } from 'node:tty';
import type { Command } from 'commander';
import { type Address, DEFAULT_HOST, DEFAULT_PORT, formatAddress, parseAddresses } from '../../client/address.js';
import type { ConnectOptions } from '../../client/options.js';
import { ADMIN_USER, readAdminPassword } from '../../server/config/admin-password.js';
import { localHostOf, readValues } from '../../server/config/config-lines.js';
import { type Home, resolveHome } from '../../server/config/home.js';
import { CommandError } from './command.js';

const TLS_MODES = ['off', 'require', 'verify'] as const;

export interface ConnectionFlags {
  readonly user?: string;
  /** True for a `-p` with nothing after it, which asks. */
  readonly password?: string | true;
  readonly host?: string;
  readonly database?: string;
  readonly home?: string;
  readonly tls?: (typeof TLS_MODES)[number];
  readonly tlsCa?: string;
}

/** Adds the flags that say where to connect and as whom. A command that takes a database adds `-d` itself. */
export function addConnectionFlags(command: Command, defaultUser = ADMIN_USER): Command {
  return command
    .option('-u, --user <name>', `the user (default: ${defaultUser})`)
    .option('-p, --password [password]', 'the password; -p alone asks for it (default: $JAGUAR_PASSWORD)')
    .option('-h, --host <host:port>', "the server, or several with commas between (default: the home's)")
    .option('--home <directory>', 'the installation that supplies the defaults (default: $JAGUAR_HOME or ~/jaguar)')
    .addOption(
      command
        .createOption('--tls <mode>', 'forbid TLS, insist on it, or also check the certificate')
        .choices(TLS_MODES),
    )
    .option('--tls-ca <file>', "check the server's certificate against this authority");
}

function clientConfOf(home: Home): string {
  return join(home.confDirectory, 'client.conf');
}

/** Whether the home names its servers in `conf/client.conf`, as one that runs in containers does. */
export function hasClientConf(home: Home): boolean {
  return existsSync(clientConfOf(home));
}

function serversOf(home: Home): { hosts: Address[]; caFile?: string } {
  const client = readValues(clientConfOf(home));
  const caSetting = client.get('TLS_CA_FILE');
  const caFile = caSetting && resolve(home.confDirectory, caSetting);
  const listed = client.get('HOSTS');
  if (listed !== undefined) return { hosts: parseAddresses(listed), caFile };
  const server = readValues(home.configFile);
  const host = localHostOf({ LISTEN_ADDRESS: server.get('LISTEN_ADDRESS') ?? DEFAULT_HOST });
  return { hosts: parseAddresses(`[${host}]:${server.get('PORT') ?? DEFAULT_PORT}`), caFile };
}

function tlsOf(flags: ConnectionFlags, homeCaFile: string | undefined): ConnectOptions['tls'] {
  if (flags.tlsCa !== undefined && flags.tls !== undefined && flags.tls !== 'verify') {
    throw new CommandError(`--tls-ca checks the certificate, and --tls ${flags.tls} does not`, 'Leave one out.');
  }
  if (flags.tls === 'off') return false;
  if (flags.tls === 'require') return { verify: false };
  const caFile = flags.tlsCa ?? homeCaFile;
  if (caFile === undefined) return flags.tls === 'verify' ? true : undefined;
  try {
    return { ca: readFileSync(caFile, 'utf8') };
  } catch (error) {
    throw new CommandError(`cannot read the authority's certificate: ${(error as Error).message}`);
  }
}

/** Asks on the terminal even when standard input is a script. */
async function askPassword(user: string, home: Home): Promise<string> {
  if (!process.stdin.isTTY && !process.stderr.isTTY) {
    const kept = user === ADMIN_USER ? ` There is none in ${home.adminPasswordFile}.` : '';
    throw new CommandError(`no password was given for user "${user}"`, `Use -p, or set JAGUAR_PASSWORD.${kept}`);
  }
  const { askSecret } = await import('./ask-secret.js');
  const prompt = `Password for ${user}: `;
  if (process.stdin.isTTY) return askSecret(prompt);
  const terminal = new ReadStream(openSync('/dev/tty', 'r'));
  return askSecret(prompt, terminal).finally(() => terminal.destroy());
}

/** `fallback` is the password of the default user, when that is not the admin. */
export async function connectOptionsOf(
  flags: ConnectionFlags,
  fallback?: { readonly user: string; readonly password: string },
): Promise<ConnectOptions> {
  // Setting the title overwrites the arguments that `ps` shows.
  if (typeof flags.password === 'string') process.title = process.argv[1].replace(/^.*\/|\.js$/g, '');
  const home = resolveHome(flags.home);
  const own = serversOf(home);
  const hosts = flags.host === undefined ? own.hosts : parseAddresses(flags.host);
  const areOwn = hosts.every((host) => own.hosts.map(formatAddress).includes(formatAddress(host)));
  const tls = tlsOf(flags, areOwn ? own.caFile : undefined);

  const user = flags.user ?? fallback?.user ?? ADMIN_USER;
  const known =
    flags.password ??
    (process.env.JAGUAR_PASSWORD || undefined) ??
    (user === fallback?.user ? fallback.password : undefined) ??
    (user === ADMIN_USER ? readAdminPassword(home) : undefined);
  const password = typeof known === 'string' ? known : await askPassword(user, home);
  return { hosts, user, password, database: flags.database, tls };
}
