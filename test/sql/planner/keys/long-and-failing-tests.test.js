// The key tests for which a scan's ranges are wider than the test, so that its filter must decide.
import test from 'ava';
import { sqlFor } from '../../../support/sql.js';

const TABLE = `create table t (k int primary key, v int); create index down on t (v desc);
  insert into t select g, g from generate_series(1, 3000) g`;

test.serial('a list too long to have a range for each value finds only its own rows', async (t) => {
  const sql = await sqlFor(t);
  await sql.run(TABLE);
  const thirds = Array.from({ length: 70_000 }, (_, i) => 3 * ((i * 7919) % 70_000) - 600);
  for (const source of ['t where k', 't use index(down) where v']) {
    const summary = `select count(*), max(k % 3) from ${source}`;
    t.deepEqual(await sql.rows(`${summary} in (${thirds}, null)`), [['1000', '0']]);
    for (const array of [`{${thirds}}`, `{${thirds},null}`])
      t.deepEqual(await sql.rows(`${summary} = any ($1)`, [array]), [['1000', '0']]);
  }
});

test.serial('a subquery that bounds a key raises its error only if a row needs its value', async (t) => {
  const sql = await sqlFor(t);
  await sql.run(`${TABLE}; create table empty (k int primary key)`);
  const failing = '(select k from t)';
  for (const bound of [`= ${failing}`, `> ${failing}`, `in (1, ${failing})`]) {
    t.is(await sql.value(`select count(*) from empty where k ${bound}`), '0');
    t.is(await sql.value(`select count(*) from t where v + 1 < 0 and k ${bound}`), '0');
    t.is(await sql.code(`select count(*) from t where k ${bound}`), '21000');
    t.is(await sql.code(`select count(*) from t where k = 1 or v ${bound}`), '21000');
  }
  t.is(await sql.value('select v from t where k = (select max(k) - 1 from t)'), '2999');
});
