import { openSync, readFileSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { type Address, formatAddress, parseAddresses } from '../../client/address.js';
import { type Client, connect } from '../../client/client.js';
import { ClientState, JaguarError } from '../../client/jaguar-error.js';
import type { ConnectOptions } from '../../client/options.js';
import { ADMIN_USER, readAdminPassword } from '../../server/config/admin-password.js';
import { type Home, resolveHome } from '../../server/config/home.js';
import { CommandError } from './command.js';
import type { ConnectionFlags } from './connection-flags.js';
import { caFileOf, homeOf, serversOf } from './home-servers.js';

/** The user and password of a command whose default user is not the admin. */
interface DefaultLogin {
  readonly user: string;
  readonly password: string;
}

interface Password {
  readonly password: string;
  /** Where it came from, when the user did not type it. */
  readonly source?: string;
}

/** The home's authority, if all of `hosts` are the home's. */
function caFileFor(hosts: readonly Address[], home: Home): string | undefined {
  const caFile = caFileOf(home);
  if (caFile === undefined) return undefined;
  const own = serversOf(home).map(formatAddress);
  return hosts.every((host) => own.includes(formatAddress(host))) ? caFile : undefined;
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

/** Only the home's owner can read the file. Anyone else is asked. */
function keptPasswordOf(home: Home): Password | undefined {
  try {
    const password = readAdminPassword(home);
    return password === undefined ? undefined : { password, source: home.adminPasswordFile };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES') return undefined;
    throw error;
  }
}

function knownPassword(user: string, home: Home | undefined, fallback: DefaultLogin | undefined): Password | undefined {
  if (process.env.JAGUAR_PASSWORD) return { password: process.env.JAGUAR_PASSWORD, source: 'JAGUAR_PASSWORD' };
  if (user === fallback?.user) return fallback;
  return user === ADMIN_USER && home !== undefined ? keptPasswordOf(home) : undefined;
}

/** Asks on the terminal even when standard input is a script. */
async function askPassword(user: string, home: Home | undefined): Promise<string> {
  if (!process.stdin.isTTY && !process.stderr.isTTY) {
    const kept = user === ADMIN_USER && home ? ` None could be read from ${home.adminPasswordFile}.` : '';
    throw new CommandError(`no password was given for user "${user}"`, `Use -p, or set JAGUAR_PASSWORD.${kept}`);
  }
  const { askSecret } = await import('./ask-secret.js');
  const prompt = `Password for ${user}: `;
  if (process.stdin.isTTY) return askSecret(prompt);
  const terminal = new ReadStream(openSync('/dev/tty', 'r'));
  return askSecret(prompt, terminal).finally(() => terminal.destroy());
}

/** What the flags, the environment and the home say about where to connect and as whom. */
export async function loginOf(
  flags: ConnectionFlags,
  fallback?: DefaultLogin,
): Promise<{ readonly options: ConnectOptions; readonly passwordSource: string | undefined }> {
  // Setting the title overwrites the arguments that `ps` shows.
  if (typeof flags.password === 'string') process.title = process.argv[1].replace(/^.*\/|\.js$/g, '');
  const home = homeOf(flags);
  const hosts = flags.host === undefined ? serversOf(resolveHome(flags.home)) : parseAddresses(flags.host);
  const tls = tlsOf(flags, home && caFileFor(hosts, home));

  const user = flags.user ?? fallback?.user ?? ADMIN_USER;
  const known = flags.password === undefined ? knownPassword(user, home, fallback) : undefined;
  const given = flags.password ?? known?.password;
  const password = typeof given === 'string' ? given : await askPassword(user, given ? undefined : home);
  return { options: { hosts, user, password, database: flags.database, tls }, passwordSource: known?.source };
}

/** Connects as the flags say. A refusal names the source of a password that the user never typed. */
export async function logIn(flags: ConnectionFlags, overrides: Partial<ConnectOptions>): Promise<Client> {
  const { options, passwordSource } = await loginOf(flags);
  return connect({ ...options, ...overrides }).catch((error: unknown) => {
    const isRefused = error instanceof JaguarError && error.code === ClientState.wrongPassword;
    if (!isRefused || passwordSource === undefined) throw error;
    throw new CommandError(error.message, `The password came from ${passwordSource}. Correct it there, or use -p.`);
  });
}
