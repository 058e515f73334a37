import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { scratchDirectory } from '../../test/support/scratch.js';
import { createTableSql } from '../data.js';

/** On a file, so that a commit is durable. By default it takes every core and most of the memory. */
export async function startDuckDb() {
  const child = fork(new URL('../duckdb/process.js', import.meta.url), [join(scratchDirectory(), 'bench.duckdb')]);
  await once(child, 'message');
  async function query(sql) {
    child.send(sql);
    const [{ rows, error }] = await once(child, 'message');
    if (error !== undefined) throw new Error(`DuckDB: ${error}`);
    return rows;
  }
  return {
    name: 'DuckDB',
    query,
    pids: () => [child.pid],

    /** It is told the format, so that it spends no time on detecting it. */
    async load(table, file) {
      await query(
        `${createTableSql(table)}; copy ${table.name} from '${file}' (format csv, header, auto_detect false)`,
      );
    },

    settle: () => query('checkpoint'),

    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}
