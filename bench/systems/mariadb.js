import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { findProgram } from '../../test/support/find-program.js';
import { scratchDirectory } from '../../test/support/scratch.js';
import { until } from '../../test/support/server.js';
import { createTableSql } from '../data.js';
import { lineClient } from './line-client.js';

export const MARIADB = findProgram('mariadbd', ['/usr/sbin']);

/** InnoDB with synced commits, everything in its buffers, and text compared by bytes as in the others. */
const SETTINGS = [
  '--innodb-buffer-pool-size=4G',
  '--innodb-log-file-size=2G',
  '--innodb-sort-buffer-size=64M',
  '--character-set-server=latin1',
  '--collation-server=latin1_bin',
];

export async function startMariaDb() {
  const directory = scratchDirectory();
  const socket = join(directory, 'socket');
  const own = ['--no-defaults', `--datadir=${join(directory, 'data')}`, `--user=${userInfo().username}`];
  await execa('mariadb-install-db', [...own, '--auth-root-authentication-method=normal', '--skip-test-db']);
  const server = spawn(
    MARIADB,
    [...own, `--socket=${socket}`, '--skip-networking', '--secure-file-priv=', ...SETTINGS],
    { stdio: 'ignore' },
  );
  process.on('exit', () => server.kill('SIGKILL'));
  await until(() => existsSync(socket));
  const client = lineClient('mariadb', [
    '--no-defaults',
    `--socket=${socket}`,
    '--user=root',
    '--batch',
    '--skip-column-names',
    '--unbuffered',
  ]);
  await client.send('create database bench; use bench;');
  return {
    name: 'MariaDB',
    query: (sql) => client.send(`${sql};`),
    pids: () => [server.pid],

    /** With these two checks off, it sorts the rows of an empty table in bulk. */
    async load(table, file) {
      const load = `load data infile '${file}' into table ${table.name} fields terminated by ',' ignore 1 lines`;
      await client.send(`${createTableSql(table)}; set unique_checks = 0, foreign_key_checks = 0; ${load};`);
    },

    settle: (name) => name && client.send(`analyze table ${name};`),

    async stop() {
      await client.close();
      server.kill('SIGKILL');
      await once(server, 'exit');
    },
  };
}
