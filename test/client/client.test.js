import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import test from 'ava';
import { connect } from '#dist/client/client.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer, until } from '../support/server.js';

const ENDLESS = 'generate_series(1, 1000000000000)';
let server;

test.before(async () => {
  server = await startServer();
});
test.after.always(() => server?.stop());

async function clientFor(t, options) {
  const client = await connect({ hosts: `:${server.port}`, user: 'admin', password: server.password, ...options });
  t.teardown(() => client.close());
  return client;
}

async function countOf(client, table) {
  return (await client.query(`select count(*) as n from ${table}`)).rows[0].n;
}

function fileOf(name, text) {
  const path = join(scratchDirectory(), name);
  writeFileSync(path, text);
  return path;
}

test('every type comes back as the value that went in', async (t) => {
  const client = await clientFor(t);
  await client.query("set timezone = 'Asia/Kolkata'");
  for (const [type, ...values] of [
    ['boolean', true, false, null],
    ['int', -2147483648],
    ['bigint', Number.MAX_SAFE_INTEGER, 2n ** 53n, -(2n ** 63n)],
    ['double precision', 0.1, -0, Number.NaN, Number.NEGATIVE_INFINITY],
    ['numeric', '12345678901234567890.10'],
    ['text', '', "'); ‘é😀’ --"],
    ['bytea', Buffer.from([0, 255]), Buffer.alloc(0)],
    ['date', '2024-02-29'],
    ['timestamp', '2024-02-29 01:02:03.456789'],
    [
      'timestamptz',
      new Date('2024-02-29T01:02:03.450Z'),
      new Date('0050-01-01Z'),
      new Date('-000043-03-15Z'),
      'infinity',
    ],
  ]) {
    for (const v of values) t.deepEqual((await client.query(`select $1::${type} as v`, [v])).rows, [{ v }], type);
  }
});

test('a result names its command and count, and keeps columns that share a name', async (t) => {
  const client = await clientFor(t);
  t.like(await client.query('create table tags (id int primary key)'), { command: 'CREATE TABLE', rowCount: 0 });
  t.like(await client.query('select 1; insert into tags values (1), (2)'), {
    command: 'INSERT',
    rowCount: 2,
    rows: [],
  });
  t.like(await client.query(';'), { command: '', rows: [] });
  const { rows } = await client.query('select 1 as a, 2 as a, 3 as a_2, 4 as "__proto__"');
  t.deepEqual(Object.entries(rows[0]), [
    ['a', 1],
    ['a_3', 2],
    ['a_2', 3],
    ['__proto__', 4],
  ]);
});

test('an error has its code and position, and the calls queued behind it go on', async (t) => {
  const client = await clientFor(t);
  const [failed, next] = await Promise.allSettled([
    client.query('select $1, nothing', [1]),
    client.query('select 2 as v'),
  ]);
  t.like(failed.reason, { name: 'JaguarError', code: '42703', position: 12 });
  t.deepEqual(next.value.rows, [{ v: 2 }]);
  await t.throwsAsync(client.query('select $1', [undefined]), { message: 'parameter $1 is of type undefined' });
  await t.throwsAsync(client.query('select 1\0 where false'), { message: /zero byte/ });
  await client.close();
  await t.throwsAsync(client.query('select 1'), { code: '08003' });
});

test('an endless stream yields its rows in order, and leaving it frees the client', async (t) => {
  const client = await clientFor(t);
  const rows = client.stream(`select i, repeat('x', 1000) from ${ENDLESS} i`);
  t.is((await rows.next()).value.i, 1);
  await t.throwsAsync(client.query('select 1'), { code: '55006' });
  for (let i = 2; i <= 20_000; i++) if ((await rows.next()).value.i !== i) t.fail(`row ${i}`);
  await rows.return();
  t.is((await client.query('select 1')).rowCount, 1);
});

test('leaving a stream early undoes no write and fails no transaction', async (t) => {
  const client = await clientFor(t);
  await client.query('create table kept (id int primary key)');
  for await (const _ of client.stream('insert into kept select i from generate_series(1, 30000) i returning id')) break;
  await client.query('begin');
  for await (const _ of client.stream('select * from kept')) break;
  t.is(await countOf(client, 'kept'), 30_000);
  t.is(client.transactionStatus, 'open');
});

test('an error in the middle of a stream reaches its loop', async (t) => {
  const client = await clientFor(t);
  const read = async () => {
    for await (const _ of client.stream('select 1 / (50000 - i) from generate_series(1, 60000) i'));
  };
  await t.throwsAsync(read, { code: '22012' });
});

test('a signal cancels the statement and no other, however early it comes', async (t) => {
  const client = await clientFor(t);
  await t.throwsAsync(client.query('select 1', [], { signal: AbortSignal.abort() }), { code: '57014' });
  for (const delayMs of [0, 1, 30]) {
    const signal = AbortSignal.timeout(delayMs);
    await t.throwsAsync(client.query(`select count(*) from ${ENDLESS}`, [], { signal }), { code: '57014' });
    const flood = client.query(`select * from ${ENDLESS}`, [], { signal: AbortSignal.timeout(delayMs) });
    await t.throwsAsync(flood, { code: '57014' });
    t.is(await countOf(client, 'generate_series(1, 300000)'), 300_000);
  }
});

test("load file sends the client's files, with progress and notices", async (t) => {
  const [notices, progress] = [[], []];
  const client = await clientFor(t, { onNotice: ({ message }) => notices.push(message) });
  const text = `id,extra\n${Array.from({ length: 100_000 }, (_, i) => `${i},${'x'.repeat(20)}\n`).join('')}`;
  const [large, small] = [fileOf("it's large.csv", text), fileOf('small.csv', 'id\n-1')];
  const sql = `create table loaded (id int primary key); load file ${large} into loaded; load file ‘${small}’ into loaded`;
  t.like(await client.query(sql, [], { onProgress: (step) => progress.push(step) }), { command: 'COPY', rowCount: 1 });
  t.is(await countOf(client, 'loaded'), 100_001);
  t.deepEqual(progress.at(-2), { sentBytes: text.length, totalBytes: text.length });
  t.regex(notices.join(), /extra/);
});

test('a load that fails or is canceled keeps nothing', async (t) => {
  const client = await clientFor(t);
  await client.query('create table refused (id int primary key)');
  const load = (path, options) => client.query(`load file ${path} into refused`, [], options);
  const rows = Array.from({ length: 500_000 }, (_, i) => `${i}\n`).join('');
  await t.throwsAsync(load('/no/such/file'), { code: '58P01', message: 'there is no file /no/such/file' });
  await t.throwsAsync(load(scratchDirectory()), { code: '58030', message: /is a directory/ });
  await t.throwsAsync(load(fileOf('bad.csv', `id\n-1\nx\n${rows}`)), { message: /line 3/ });
  const stop = new AbortController();
  await t.throwsAsync(
    load(fileOf('good.csv', `id\n${rows}`), { signal: stop.signal, onProgress: () => stop.abort() }),
    { code: '57014' },
  );
  t.is(await countOf(client, 'refused'), 0);
});

test('COPY reads an input and fills an output, and a failure of either fails the statement', async (t) => {
  const client = await clientFor(t);
  await client.query('create table copied (id int primary key, t text)');
  t.is((await client.query('copy copied from stdin', [], { input: ['1\té\n2', Buffer.from('\t\\N\n')] })).rowCount, 2);
  function* broken() {
    yield '3\tx\n';
    throw new Error('the source broke');
  }
  await t.throwsAsync(client.query('copy copied from stdin', [], { input: broken() }), { message: 'the source broke' });
  await t.throwsAsync(client.query('copy copied from stdin'), { message: /no data was given/ });
  await t.throwsAsync(client.query('copy copied to stdout'), { message: /no output was given/ });

  const chunks = [];
  const output = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
  await client.query('copy copied to stdout', [], { output });
  t.is(Buffer.concat(chunks).toString(), '1\té\n2\t\\N\n');

  const full = new Writable({ write: (_chunk, _, done) => done(new Error('the disk is full')) }).on('error', () => {});
  await t.throwsAsync(client.query(`copy (select * from ${ENDLESS}) to stdout`, [], { output: full }), {
    message: 'the disk is full',
  });
  t.is(await countOf(client, 'copied'), 2);
});

test('an output that takes nothing stops the flow, and a cancel still gets through', async (t) => {
  const client = await clientFor(t);
  const stuck = new Writable({ write() {} });
  const stop = new AbortController();
  const copying = client.query(`copy (select * from ${ENDLESS}) to stdout`, [], { output: stuck, signal: stop.signal });
  await until(() => stuck.writableLength > 0);
  // Work of a known size gives an unchecked flow the time to pile up.
  await countOf(await clientFor(t), 'generate_series(1, 20000000)');
  t.true(stuck.writableLength < 1 << 20);
  stop.abort();
  await t.throwsAsync(copying, { code: '57014' });
});
