import { CommandError } from '../../cli/support/command.js';
import type { Queryable } from '../../client/queryable.js';
import { ALPHABET } from '../genrand/random-rows.js';
import { MAX_KNOWN_KEYS, type PerOperation } from './workload.js';

const UNDEFINED_TABLE = '42P01';

async function keysFrom(database: Queryable, start: string, limit: number): Promise<string[]> {
  const { rows } = await database.query(`select uid from jbench where uid >= $1 limit ${limit}`, [start]);
  return rows.map(({ uid }) => String(uid));
}

/** All the keys of a small table. Of a large one, runs from all over it, so that the test does not warm one corner. */
async function sampleKeys(database: Queryable): Promise<string[]> {
  const first = await keysFrom(database, '', MAX_KNOWN_KEYS);
  if (first.length < MAX_KNOWN_KEYS) return first;
  const spread = new Set<string>();
  for (const start of ALPHABET) {
    for (const key of await keysFrom(database, start, Math.floor(MAX_KNOWN_KEYS / ALPHABET.length))) spread.add(key);
  }
  return spread.size > MAX_KNOWN_KEYS / 2 ? [...spread] : first;
}

/** Creates the table if inserts need it, and returns the keys that updates and queries may hit. */
export async function prepareTable(database: Queryable, counts: PerOperation<number>): Promise<string[]> {
  if (counts.insert > 0) {
    await database.query('create table if not exists jbench ( key: uid char(16), value: addr char(32) )');
  }
  if (counts.update + counts.query === 0) return [];
  const keys = await sampleKeys(database).catch((error) =>
    error.code === UNDEFINED_TABLE ? [] : Promise.reject(error),
  );
  if (keys.length === 0 && counts.insert === 0) {
    throw new CommandError('the table jbench has no rows to update or query', 'Insert some first: jbench -r 10000:0:0');
  }
  return keys;
}
