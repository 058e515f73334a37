import test from 'ava';
import { openSql } from '../../../support/sql.js';

let sql;
test.before(async () => {
  sql = await openSql();
  await sql.run(`
    create table host (key: k1 int, k2 char(8), value: v text, m int);
    create table whole (key: k2 char(4), k1 bigint, value: v text);
    create table head (key: k1 int, value: h text);
    create table tail (key: k2 text, value: t text);
    create table dim (key: m int, value: v text, mobilephone text, homephone text);
    create table heap (k1 int);
    create index by_m on host (m);
    insert into host values (1, 'a', 'host 1a', 7), (1, 'b', 'host 1b', null), (2, 'a', 'host 2a', 7), (3, 'c', 'host 3c', 8);
    insert into whole values ('a', 1, 'whole 1a'), ('a', 2, 'whole 2a'), ('z', 9, 'whole 9z');
    insert into head values (1, 'head 1'), (3, 'head 3');
    insert into tail values ('a', 'tail a');
    insert into dim values (7, 'dim 7', '555', '556');`);
});
test.after.always(() => sql?.close());

async function table(query) {
  const { columns, rows } = await sql.run(query);
  return [columns.map(({ name }) => name), ...rows];
}

test.serial('* gives shared keys once, and labels a name that several tables have', async (t) => {
  t.deepEqual(await table('select * join (host, whole, head, tail)'), [
    ['k1', 'k2', 'host.v', 'm', 'whole.v', 'h', 't'],
    ['1', 'a', 'host 1a', '7', 'whole 1a', 'head 1', 'tail a'],
  ]);
});

test.serial('shared keys need no qualifier in any clause, and any table can qualify them', async (t) => {
  const query = 'select head.k1, count(*) join (host, head) where k1 > 0 group by k1 order by k1 desc limit 5';
  t.deepEqual(await sql.rows(query), [
    ['3', '1'],
    ['1', '2'],
  ]);
});

test.serial('a value column that several tables have needs a qualifier', async (t) => {
  t.is(await sql.code('select v join (host, whole)'), '42702');
});

test.serial('a star join matches keys with any column of the fact table', async (t) => {
  t.deepEqual(await sql.rows('select k1, m, dim.m, dim.v starjoin (host, dim, head)'), [['1', '7', '7', 'dim 7']]);
});

test.serial("an index join's * gives the indexed columns, then the base table's keys", async (t) => {
  t.deepEqual(await table('select * indexjoin (index(by_m), dim) where k1 = 2'), [
    ['m', 'k1', 'k2', 'v', 'mobilephone', 'homephone'],
    ['7', '2', 'a', 'dim 7', '555', '556'],
  ]);
});

test.serial("an index join can name the base table's other columns", async (t) => {
  const rows = await sql.rows('select by_m.m, host.v, v indexjoin (index(by_m), dim, head)');
  t.deepEqual(rows, [['7', 'host 1a', 'dim 7']]);
});

test.serial('a table that breaks the rule gets an error naming the missing column', async (t) => {
  const messages = {
    'select * join (host, dim)': 'key column "m" of "dim" is not a key column of "host"',
    'select * join (head, host)': 'key column "k2" of "host" is not a key column of "head"',
    'select * starjoin (head, dim)': 'key column "m" of "dim" is not a column of the fact table "head"',
    'select * join (host, heap)': 'table "heap" has no key for join to match',
    'select * indexjoin (index(host), dim)': '"host" is not an index',
    'select * join (host, host)': 'table name "host" specified more than once',
  };
  for (const [query, message] of Object.entries(messages)) t.is((await sql.error(query)).message, message);
});

test.serial('key columns that cannot be compared are named', async (t) => {
  await sql.run('create table days (key: at date); create table counts (key: at int)');
  const { message } = await sql.error('select * join (days, counts)');
  t.is(message, 'key column "at" of "counts" is integer, but as a key column of "days" it is date');
});

test.serial('a column that a table lacks is an error that suggests the near ones', async (t) => {
  const { code, hint, position } = await sql.error('select dim.phone starjoin (host, dim)');
  t.deepEqual([code, Number(position)], ['42703', 8]);
  t.is(hint, 'Perhaps you meant to reference the column "dim.mobilephone" or the column "dim.homephone".');
});

test.serial('use index takes only an index of that table', async (t) => {
  t.regex((await sql.error('select * from dim use index(by_m)')).message, /is on table "host", not on "dim"/);
  t.regex((await sql.error('select * from host use index(by_n)')).hint, /"by_m"/);
});
