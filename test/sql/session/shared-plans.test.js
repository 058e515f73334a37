import test from 'ava';
import { literalShapeOf } from '#dist/sql/session/literal-shape.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { sqlFor, uniqueName } from '../../support/sql.js';

const LITERALS = `0 1 2 -1 007 32768 2147483647 2147483648 -2147483648 9223372036854775807 -9223372036854775808
  9223372036854775808 1.0 1.005 2.5 -0.0 1. 1.2.3 '1' '2.5' '' 'a' 'it''s' 'toolong' 'é' '--' '2024-02-29' 't' null`.split(
  /\s+/,
);
const COLUMNS = ['id', 'small', 'big', 'price', 'ratio', 'name', 'day', 'flag'];
const TEMPLATES = [
  'insert into @ (id, #) values (?, ?) returning *',
  'upsert into @ (id, #) values (1, ?), (2, ?) returning *',
  'select *, ? from @ where id = ?',
  'select # + ? from @ where id = 1 and # < ?',
  'select id, name from @ where id = ? order by ?',
  'select id from @ where id = 1 limit ?',
  'select ?::varchar(2), - ? from @ where id = 2',
  'update @ set # = ? where id = ? returning *',
  'update @ set # = # * ? where id = 1 returning *',
  'delete from @ where id = ? and # <> ? returning id',
];

test('statements that differ only in literals have one shape', (t) => {
  const [a, b] = [`select "1" from t2 where k = 'it''s' and n = 12`, `select "1" from t2 where k = '' and n = 7`].map(
    literalShapeOf,
  );
  t.is(a.key, b.key);
  t.deepEqual(a.literals, ["it's", '12']);
});

test('a statement gives the same answer with a shared plan as with its own', async (t) => {
  const sql = await sqlFor(t);
  for (const table of ['one', 'two']) {
    await sql.run(
      `create table ${table} (id int primary key, small smallint, big bigint, price numeric(6,2), ratio real, name char(5), day date, flag boolean)`,
    );
  }
  const answer = (text) =>
    sql.run(text).then(
      ({ columns, rows, tag }) => ({ columns, rows, tag }),
      // Of two faults in one statement, either may be found first.
      ({ code }) => ({ errorClass: code.slice(0, 2) }),
    );
  const random = new Random(SEED);
  for (let round = 0; round < 600 * EFFORT; round++) {
    const text = random
      .pick(TEMPLATES)
      .replace(/[?#]/g, (mark) => random.pick(mark === '#' ? COLUMNS : random.chance(0.4) ? ['1', '2'] : LITERALS));
    // A text with a comment is never given a shape.
    t.deepEqual(await answer(text.replace('@', 'one')), await answer(`${text.replace('@', 'two')} /* own */`), text);
  }
});

test('a literal that does not fit is refused even when no row has the key', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t (id int primary key, name char(5))');
  t.is(await sql.code("update t set name = 'toolong' where id = 1"), '22001');
});

test('one text means the table of the database that each session uses', async (t) => {
  const sql = await sqlFor(t);
  const second = uniqueName('second');
  t.teardown(() => sql.run(`use ${sql.database}; drop database ${second}`));
  await sql.run("create table t (id int primary key, s text); insert into t values (1, 'first')");
  await sql.run('prepare get as select s from t where id = 1');
  await sql.run(
    `create database ${second}; use ${second}; create table t (id int primary key, s text); insert into t values (1, 'second')`,
  );
  const other = await sql.connect();
  const read = (connection) => connection.value('select s from t where id = 1');
  t.deepEqual([await read(other), await read(sql), await sql.value('execute get')], ['first', 'second', 'second']);
});

test('a shared plan does not outlive the schema that it was made for', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t (id int primary key); insert into t values (1)');
  t.deepEqual(await sql.rows('select * from t where id = 1'), [['1']]);
  await sql.run('begin; alter table t add n int default 5');
  t.deepEqual(await sql.rows('select * from t where id = 1'), [['1', '5']]);
  await sql.run('rollback');
  t.deepEqual(await sql.rows('select * from t where id = 1'), [['1']]);
  await sql.run('truncate t');
  t.deepEqual(await sql.rows('select * from t where id = 1'), []);
});

test('an error in a literal points at the text as it was written', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t (id int primary key, n int)');
  await sql.run("update t set n = '2' where id = 1");
  const text = "update t set n = 'x' where id = 12345678";
  t.like(await sql.error(text), { code: '22P02', position: text.indexOf("'") + 1 });
});
