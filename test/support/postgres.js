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

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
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
