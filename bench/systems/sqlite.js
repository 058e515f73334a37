import { join } from 'node:path';
import { scratchDirectory } from '../../test/support/scratch.js';
import { createTableSql } from '../data.js';
import { lineClient } from './line-client.js';

/** Synced commits, a 4 GB cache, and the rollback journal, which unlike a WAL writes new pages once. */
export async function startSqlite() {
  const client = lineClient('sqlite3', ['-bail', '-tabs', join(scratchDirectory(), 'bench.sqlite')]);
  await client.send('pragma synchronous = full; pragma cache_size = -4000000; pragma case_sensitive_like = on;');
  return {
    name: 'SQLite',
    query: (sql) => client.send(`${sql};`),
    pids: () => [client.pid],

    async load(table, file) {
      await client.send(`${createTableSql(table, 'without rowid')};\n.import --csv --skip 1 "${file}" ${table.name}`);
    },

    settle: (name) => name && client.send(`analyze ${name};`),
    stop: () => client.close(),
  };
}
