import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { EmbeddedDatabase, JaguarError } from '#dist/index.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer } from '../support/server.js';

async function open(t, options) {
  const dataDirectory = join(scratchDirectory(), 'data');
  const db = await EmbeddedDatabase.open({ dataDirectory, database: 'app', poolThreads: 0, ...options });
  t.teardown(() => db.close());
  return db;
}

test('values keep their types, and what was committed is there after reopening', async (t) => {
  const [dataDirectory, scratch] = [scratchDirectory(), scratchDirectory()];
  const row = {
    id: 2n ** 62n,
    n: -1.5,
    price: '9.90',
    s: "é'",
    flag: true,
    bytes: Buffer.from([0, 255]),
    at: new Date(1e12),
    none: null,
  };
  const first = await open(t, { dataDirectory, scratchDirectory: scratch });
  await first.query(
    'create table t (id bigint primary key, n float, price numeric(4,2), s text, flag boolean, bytes bytea, at timestamptz, none int)',
  );
  t.like(await first.query('insert into t values ($1, $2, $3, $4, $5, $6, $7, $8)', Object.values(row)), {
    command: 'INSERT',
    rowCount: 1,
  });
  await first.query('begin; delete from t');
  await first.close();
  t.deepEqual(readdirSync(scratch), []);
  await t.throwsAsync(first.query('select 1'), { instanceOf: JaguarError });
  t.deepEqual((await (await open(t, { dataDirectory })).query('select * from t')).rows, [row]);
});

test('a file is loaded on pool threads, with notices, and streamed back', async (t) => {
  const notices = [];
  const db = await open(t, { poolThreads: 1, onNotice: ({ message }) => notices.push(message) });
  const path = join(scratchDirectory(), 'rows.csv');
  writeFileSync(path, `id,extra\n${Array.from({ length: 20_000 }, (_, i) => `${i},x\n`).join('')}`);
  await db.query('create table t ( key: id int )');
  t.is((await db.query(`load file ${path} into t`)).rowCount, 20_000);
  t.regex(notices.join(), /extra/);
  let sum = 0;
  for await (const { id } of db.stream('select id from t')) sum += id;
  t.is(sum, (19_999 * 20_000) / 2);
});

test('leaving a stream stops its query', async (t) => {
  const db = await open(t);
  for await (const { n } of db.stream('select n from generate_series(1, 100000000000) n')) if (n === 3) break;
  t.deepEqual((await db.query('select 1 as one')).rows, [{ one: 1 }]);
});

test("errors are the client's, and a wrong parameter fails the transaction", async (t) => {
  const db = await open(t);
  t.like(await t.throwsAsync(db.query('select nope'), { instanceOf: JaguarError }), { code: '42703', position: 8 });
  await t.throwsAsync(db.query('select $1::int, $2::int', [1]), { code: '08P01' });
  await t.throwsAsync(db.query('copy (select 1) to stdout'), { message: /no output was given/ });
  await db.query('begin');
  await t.throwsAsync(db.query('select $1::int', ['x']), { code: '22P02' });
  t.is(db.transactionStatus, 'failed');
});

test('further sessions have transactions of their own, and end with the database', async (t) => {
  const db = await open(t);
  const other = db.connect();
  await db.query('create table t (n int)');
  await other.query('begin; insert into t values (1)');
  t.is((await db.query('select * from t')).rowCount, 0);
  const endless = t.throwsAsync(other.query('select count(*) from generate_series(1, 100000000000)'), {
    code: '57P01',
  });
  await db.close();
  await endless;
  t.throws(() => db.connect(), { code: '08003' });
});

test('with no database named, none is in use', async (t) => {
  const db = await open(t, { database: undefined });
  await t.throwsAsync(db.query('create table t (n int)'), { code: '3D000' });
  await db.query('create database chosen; use chosen; create table t (n int)');
  t.is(db.database, 'chosen');
});

test('a directory that a server holds is refused, and opens once the server has stopped', async (t) => {
  const server = await startServer();
  t.teardown(() => server.stop());
  await server.query('create table t (n int); insert into t values (7)');
  const options = { dataDirectory: join(server.home.root, 'data'), database: 'test' };
  await t.throwsAsync(open(t, options), { code: '55006' });
  await server.stop();
  t.deepEqual((await (await open(t, options)).query('select n from t')).rows, [{ n: 7 }]);
});
