import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { startServer, until } from '../support/server.js';

test('kill -9 during a compaction loses nothing, and its unfinished files are removed', async (t) => {
  const server = await startServer();
  t.teardown(() => server.stop());
  const segments = () => readdirSync(join(server.home.root, 'data', 'segments')).sort();
  await server.query('create table t ( key: id int, value: s text )');
  // The second run is too small to set off a compaction by itself, and the two interleave, so all must be rewritten.
  await server.query(`insert into t select 10 * n, repeat('x', 60) || n from generate_series(1, 300000) n`);
  await server.query(`insert into t select 50 * n + 1, 'y' from generate_series(1, 60000) n`);
  await server.query('checkpoint');
  const before = segments();

  const compacting = server.query('vacuum').catch(() => {});
  await until(() => segments().some((name) => !before.includes(name)));
  await server.kill();
  await compacting;
  await server.start();
  t.deepEqual(await server.query('select count(*), sum(id) from t'), [{ count: '360000', sum: '540003060000' }]);
  t.deepEqual(await server.query('check database'), []);
  const kept = segments().filter((name) => before.includes(name));
  t.true(kept.length === 0 || kept.length === segments().length, 'either the inputs or the outputs remain, never both');
});
