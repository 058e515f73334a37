// What Jaguar and PostgreSQL share, as both are driven by PostgreSQL's own clients.

import { writeFileSync } from 'node:fs';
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

  return {
    connection,
    disconnect: () => client.end(),
    query: async (text) => [await client.query({ text, rowMode: 'array' })].flat().at(-1).rows,
    psql: (...args) => run('psql', ['-X', '-q', '-v', 'ON_ERROR_STOP=1', ...args]),

    /** Transactions a second. `scripts` pairs each script's text with its weight. */
    async pgbench({ scripts, mode, clients, seconds }) {
      const files = scripts.flatMap(([text, weight], i) => {
        writeFileSync(join(directory, `${i}.sql`), text);
        return ['-f', `${join(directory, `${i}.sql`)}@${weight}`];
      });
      const { stdout } = await run('pgbench', [
        '-n',
        '-M',
        mode,
        '-c',
        String(clients),
        '-T',
        String(seconds),
        ...files,
      ]);
      return Number(/^tps = ([\d.]+)/m.exec(stdout)[1]);
    },
  };
}
