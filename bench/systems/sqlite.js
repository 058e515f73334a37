import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { scratchDirectory } from '../../test/support/scratch.js';
import { createTableSql } from '../data.js';
import { lineClient } from './line-client.js';

/** Synced commits, a 4 GB cache, sorts on every core, and the rollback journal, which unlike a WAL writes new pages once. */
export async function startSqlite() {
  const client = lineClient('sqlite3', ['-bail', '-tabs', join(scratchDirectory(), 'bench.sqlite')]);
  const settings = [
    'synchronous = full',
    'cache_size = -4000000',
    `threads = ${availableParallelism()}`,
    'case_sensitive_like = on',
  ];
  await client.send(settings.map((setting) => `pragma ${setting};`).join(' '));
  const tables = new Map();
  return {
    name: 'SQLite',
    query: (sql) => client.send(`${sql};`),
    pids: () => [client.pid],

    /** Its fastest way: the key is a unique index, which is built afterwards. */
    async load(table, file) {
      const { name, key } = table;
      tables.set(name, table);
      await client.send(`${createTableSql({ ...table, key: [] })};\n.import --csv --skip 1 "${file}" ${name}`);
      await client.send(`create unique index ${name}_key on ${name} (${key});`);
    },

    /** Queries are faster on a table that is stored in the order of its key. */
    async settle(name) {
      if (name === undefined) return;
      const table = tables.get(name);
      await client.send(`${createTableSql({ ...table, name: 'ordered' }, 'without rowid')};
        insert into ordered select * from ${name} order by ${table.key};
        drop table ${name};
        alter table ordered rename to ${name};
        analyze ${name};`);
    },

    stop: () => client.close(),
  };
}
