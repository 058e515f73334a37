import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startPostgres as startServer } from '../../test/support/postgres.js';
import { createTableSql } from '../data.js';
import { childrenOf } from '../processes.js';
import { wireSystem } from './wire.js';

/** Everything fits in its buffers, and commits are synced as by default. Vacuum runs between measurements only. */
const SETTINGS = {
  shared_buffers: '4GB',
  max_wal_size: '8GB',
  checkpoint_timeout: '1h',
  work_mem: '256MB',
  maintenance_work_mem: '1GB',
  random_page_cost: 1.1,
  autovacuum: 'off',
  jit: 'off',
};

export async function startPostgres() {
  const server = await startServer(SETTINGS);
  const wire = await wireSystem(server.connection);
  const postmaster = Number.parseInt(readFileSync(join(server.dataDirectory, 'postmaster.pid'), 'utf8'), 10);
  const copy = (name, file) => `copy ${name} from '${file}' (format csv, header)`;
  return {
    ...wire,
    name: 'PostgreSQL',
    pids: () => childrenOf(postmaster),

    /** Its fastest way: the server reads the file itself, and the key is added afterwards. */
    async load(table, file) {
      await wire.query(
        `${createTableSql({ ...table, key: [] })}; ${copy(table.name, file)}; alter table ${table.name} add primary key (${table.key})`,
      );
    },

    append: (name, file) => wire.query(copy(name, file)).then(() => {}),
    sizeBytes: async (name) => Number(await wire.query(`select pg_total_relation_size('${name}')`)),

    async settle(name) {
      if (name !== undefined) await wire.query(`vacuum analyze ${name}`);
      await wire.query('checkpoint');
    },

    async stop() {
      await wire.disconnect();
      await server.stop();
    },
  };
}
