import test from 'ava';
import { Random, SEED } from '../support/random.js';
import { sharedServer, untilState, wireClient } from '../support/shared-server.js';
import {
  COPY_DONE,
  copyData,
  errorOf,
  FLUSH,
  message,
  query,
  rowsOf,
  run,
  SYNC,
  tagsOf,
  typesOf,
} from '../support/wire-client.js';

const server = await sharedServer();

/** A client that has been asked for the data of a new table. */
async function copying(t, table) {
  const client = await wireClient(t, server);
  await client.query(`create table ${table} (k int primary key, v text)`);
  await client.send(query(`copy ${table} from stdin`)).until('G');
  return client;
}

test('data may be cut into messages anywhere, and comes back a row to a message', async (t) => {
  const random = new Random(SEED);
  const lines = Array.from({ length: 50_000 }, (_, i) => `${i}\tné ${random.text(random.below(60))}\n`);
  const data = Buffer.from(lines.join(''));
  const client = await copying(t, 'pieces');
  for (let at = 0; at < data.length; ) {
    const length = random.pick([0, 1, 7, 100, 8192, 700_000]);
    client.send(copyData(data.subarray(at, at + length)));
    at += length;
  }
  t.deepEqual(tagsOf(await client.exchange(COPY_DONE)), ['COPY 50000']);
  const replies = await client.query('copy pieces to stdout');
  t.regex(typesOf(replies), /^Hd{50000}cCZ$/);
  t.true(replies.slice(1, -3).every(({ body }, i) => String(body) === lines[i]));
});

test('a copy begun by Execute passes over the Flush and Sync that drivers send with it', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table executed (k int primary key)');
  t.is(typesOf(await client.send(run('copy executed from stdin'), SYNC).until('G')), '12G');
  t.is(typesOf(await client.exchange(copyData('1\n'), FLUSH, copyData('2\n'), COPY_DONE, SYNC)), 'CZ');
  t.deepEqual(rowsOf(await client.query('select * from executed')), [['1'], ['2']]);
});

test('two copies in one query each get their own data, also when it is sent ahead', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table a (k int); create table b (k int)');
  const replies = await client.exchange(
    query('copy a from stdin; copy b from stdin'),
    copyData('1\n'),
    COPY_DONE,
    copyData('2\n3\n'),
    COPY_DONE,
  );
  t.deepEqual(tagsOf(replies), ['COPY 1', 'COPY 2']);
});

test('CopyFail undoes the copy and gives the reason back', async (t) => {
  const client = await copying(t, 'failed');
  t.like(errorOf(await client.exchange(copyData('1\ta\n'), message('f', 'disk on fire'))), {
    code: '57014',
    message: 'COPY from stdin failed: disk on fire',
  });
  t.deepEqual(rowsOf(await client.query('select * from failed')), []);
});

test('copy messages that arrive after an error are dropped', async (t) => {
  const client = await wireClient(t, server);
  t.is(errorOf(await client.query('copy absent from stdin')).code, '42P01');
  t.is(
    typesOf(await client.exchange(copyData('1\n'.repeat(500_000)), COPY_DONE, message('f', 'late'), query('select 1'))),
    'TDCZ',
  );
});

test('a bad row fails a copy whose client goes on sending', async (t) => {
  const client = await copying(t, 'bad');
  const filler = Array.from({ length: 8 }, () => copyData('2\tb\n'.repeat(250_000)));
  t.is(errorOf(await client.exchange(copyData('one\ta\n'), ...filler, COPY_DONE)).code, '22P02');
  t.deepEqual(rowsOf(await client.query('select * from bad')), []);
});

test('another message in the middle of a copy fails it', async (t) => {
  const client = await copying(t, 'interrupted');
  t.is(errorOf(await client.exchange(copyData('1\ta\n'), query('select 1'))).code, '08P01');
  t.deepEqual(rowsOf(await client.query('select * from interrupted')), []);
});

test('a client that leaves in the middle of a copy loads nothing', async (t) => {
  const client = await copying(t, 'deserted');
  client.socket.end(copyData('1\ta\n'));
  await untilState(server, client.processId, undefined);
  t.deepEqual(await server.query('select * from deserted'), []);
});
