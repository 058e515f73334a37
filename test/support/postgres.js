import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { findProgram } from './find-program.js';

const DEBIAN_ROOT = '/usr/lib/postgresql';
const debianDirectories = existsSync(DEBIAN_ROOT)
  ? readdirSync(DEBIAN_ROOT).map((v) => join(DEBIAN_ROOT, v, 'bin'))
  : [];
const initdb = findProgram('initdb', debianDirectories);

/** The directory of PostgreSQL's programs, or undefined when it is not installed. */
export const POSTGRES_BIN = initdb && dirname(initdb);

/** Below the ports that the kernel gives to outgoing connections, and to listeners that ask for any. */
const FIRST_PORT = 20_000;
const PORT_COUNT = 12_000;

/** Resolves with whether `socket` came to listen. */
function comesUp(socket) {
  return once(socket, 'listening').then(
    () => true,
    () => false,
  );
}

/**
 * A loopback port that stays free for this process, also while its server restarts. Test processes claim a number from
 * each other by holding the UDP port of that number until they exit.
 */
export async function freePort() {
  const offset = randomInt(PORT_COUNT);
  for (let step = 0; step < PORT_COUNT; step++) {
    const port = FIRST_PORT + ((offset + step) % PORT_COUNT);
    const claim = createSocket('udp4').unref();
    const probe = createServer();
    if ((await comesUp(claim.bind(port, '127.0.0.1'))) && (await comesUp(probe.listen(port, '127.0.0.1')))) {
      await once(probe.close(), 'close');
      return port;
    }
    claim.close();
  }
  throw new Error(`no port is free from ${FIRST_PORT} to ${FIRST_PORT + PORT_COUNT - 1}`);
}

/** PostgreSQL refuses to run as root. */
async function unprivilegedAccount() {
  if (process.getuid() !== 0) return {};
  const id = async (flag) => Number((await execa('id', [flag, 'nobody'])).stdout);
  return { uid: await id('-u'), gid: await id('-g') };
}

/** Starts a PostgreSQL of our own, in UTF-8 with the C locale and UTC. `connection` suits `new pg.Client`. */
export async function startPostgres(settings = { fsync: 'off' }) {
  const account = await unprivilegedAccount();
  const directory = mkdtempSync(join(tmpdir(), 'jaguar-postgres-'));
  if (account.uid !== undefined) chownSync(directory, account.uid, account.gid);
  chmodSync(directory, 0o700);
  const data = join(directory, 'data');
  const run = (program, args) =>
    execa(join(POSTGRES_BIN, program), ['-D', data, ...args], { ...account, cwd: directory });

  const port = await freePort();
  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: directory, timezone: 'UTC', ...settings };
  const options = Object.entries(all).map(([name, value]) => `-c ${name}=${value}`);
  await run('initdb', ['-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync']);
  await run('pg_ctl', ['-w', '-l', join(directory, 'log'), '-o', options.join(' '), 'start']);
  return {
    connection: { host: '127.0.0.1', port, user: 'postgres', database: 'postgres' },
    dataDirectory: data,
    async stop() {
      await run('pg_ctl', ['-w', '-m', 'immediate', 'stop']);
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
