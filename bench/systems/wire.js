// What Jaguar and PostgreSQL share, as both are driven by PostgreSQL's own clients.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import pg from 'pg';
import { POSTGRES_BIN } from '../../test/support/postgres.js';
import { scratchDirectory } from '../../test/support/scratch.js';

const AS_TEXT = { getTypeParser: () => String };

export async function wireSystem(connection) {
  const { host, port, user, password = '', database } = connection;
  const env = {
    PGHOST: host,
    PGPORT: String(port),
    PGUSER: user,
    PGPASSWORD: password,
    PGDATABASE: database,
    PGSSLMODE: 'disable',
  };
  const client = new pg.Client({ ...connection, types: AS_TEXT });
  await client.connect();
  const directory = scratchDirectory();
  const run = (program, args) => execa(join(POSTGRES_BIN, program), args, { env });

  /** `scripts` pairs each script's text with its weight. */
  function pgbench({ scripts, mode, clients, seconds }, ...more) {
    const files = scripts.flatMap(([text, weight], i) => {
      writeFileSync(join(directory, `${i}.sql`), text);
      return ['-f', `${join(directory, `${i}.sql`)}@${weight}`];
    });
    return run('pgbench', ['-n', '-M', mode, '-c', clients, '-T', seconds, ...files, ...more].map(String));
  }

  return {
    connection,
    disconnect: () => client.end(),
    query: async (text) => [await client.query({ text, rowMode: 'array' })].flat().at(-1).rows,
    psql: (...args) => run('psql', ['-X', '-q', '-v', 'ON_ERROR_STOP=1', ...args]),

    /** Transactions a second. */
    pgbench: async (work) => Number(/^tps = ([\d.]+)/m.exec((await pgbench(work)).stdout)[1]),

    /** For each transaction of a run at `perSecond`: how long it took once sent, and from when it was due. */
    async latenciesMs(work, perSecond) {
      const logs = scratchDirectory();
      await pgbench(work, '--rate', perSecond, '--log', '--log-prefix', join(logs, 'log'));
      const lines = readFileSync(join(logs, readdirSync(logs)[0]), 'utf8')
        .trim()
        .split('\n');
      return lines.map((line) => {
        const [, , fromDue, , , , late] = line.split(' ').map((microseconds) => microseconds / 1000);
        return { fromSent: fromDue - late, fromDue };
      });
    },
  };
}
