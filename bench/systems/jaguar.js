import { setTimeout as sleep } from 'node:timers/promises';
import { startServer } from '../../test/support/server.js';
import { createTableSql } from '../data.js';
import { cpuSeconds } from '../processes.js';
import { wireSystem } from './wire.js';

/** A server with the default settings, except for those given. */
export async function startJaguar(settings) {
  const server = await startServer(settings);
  const wire = await wireSystem(server.connection);
  const jag = (...statements) =>
    server.run('jag', ['-q', ...statements.flatMap((sql) => ['-c', sql])], { reject: true }).then(() => {});
  return {
    ...wire,
    name: 'Jaguar',
    server,
    pids: () => [server.pid],
    load: (table, file) => jag(createTableSql(table), `load file '${file}' into ${table.name} format H`),
    append: (name, file) => jag(`load file '${file}' into ${name} format H`),
    sizeBytes: async (name) => Number(await wire.query(`select pg_total_relation_size('${name}')`)),

    /** Waits for compaction to end, so that it does not run on into another system's turn. */
    async settle() {
      for (let before = -1; cpuSeconds(server.pid) - before > 0.02; await sleep(200)) before = cpuSeconds(server.pid);
    },

    async stop() {
      await wire.disconnect();
      await server.stop();
    },
  };
}
