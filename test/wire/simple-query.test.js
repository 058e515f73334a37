import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { sharedServer, wireClient } from '../support/shared-server.js';
import { errorOf, int32, message, query, rowsOf, tagsOf, typesOf } from '../support/wire-client.js';

const server = await sharedServer();

test('a query with no statement gets EmptyQueryResponse', async (t) => {
  const client = await wireClient(t, server);
  for (const text of ['', ';', ' ; ;', '-- ping', '/* ping */']) t.is(typesOf(await client.query(text)), 'IZ', text);
});

test('the statements that drivers and pools send by themselves succeed', async (t) => {
  const client = await wireClient(t, server);
  const replies = [];
  for (const text of [
    'SET extra_float_digits = 3',
    "SET application_name = 'PostgreSQL JDBC Driver'",
    'SHOW TRANSACTION ISOLATION LEVEL',
    'SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ COMMITTED',
    'DEALLOCATE ALL',
    'DISCARD ALL',
  ]) {
    replies.push(...(await client.query(text)));
  }
  t.deepEqual(tagsOf(replies), ['SET', 'SET', 'SHOW', 'SET', 'DEALLOCATE ALL', 'DISCARD ALL']);
});

test('command tags carry the row counts', async (t) => {
  const client = await wireClient(t, server);
  const replies = await client.query(`create table tagged (k int primary key, v int);
    insert into tagged values (1, 1), (2, 2), (3, 3); update tagged set v = 0 where k > 1;
    select * from tagged; delete from tagged where k = 1; drop table tagged`);
  t.deepEqual(tagsOf(replies), ['CREATE TABLE', 'INSERT 0 3', 'UPDATE 2', 'SELECT 3', 'DELETE 1', 'DROP TABLE']);
});

test('ReadyForQuery carries the true state of the transaction', async (t) => {
  const client = await wireClient(t, server);
  const statuses = [];
  for (const text of ['begin', 'select 1', 'select 1 / 0', 'select 1', 'commit'])
    statuses.push((await client.query(text)).at(-1).status);
  t.deepEqual(statuses, ['T', 'T', 'E', 'E', 'I']);
});

test('the statements of one query are one transaction', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table together (k int primary key)');
  t.is(
    typesOf(await client.query('insert into together values (1); insert into together values (1); select 1')),
    'CEZ',
  );
  t.deepEqual(rowsOf(await client.query('select * from together')), []);
});

test('a row description names no table, and gives lengths and scales', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table described ( key: uid char(16), value: score float(16.3), n int(10) )');
  const [{ columns }] = await client.query('select * from described');
  t.deepEqual(columns, [
    { name: 'uid', tableOid: 0, oid: 1043, modifier: 20, format: 0 },
    { name: 'score', tableOid: 0, oid: 1700, modifier: (16 << 16) + 3 + 4, format: 0 },
    { name: 'n', tableOid: 0, oid: 20, modifier: -1, format: 0 },
  ]);
});

test('an error gives its position, and a notice does not fail the statement', async (t) => {
  const client = await wireClient(t, server);
  t.like(errorOf(await client.query('select 1 frum from')), { severity: 'ERROR', code: '42601', position: '19' });
  t.is(typesOf(await client.query('drop table if exists absent')), 'NCZ');
});

test('a message may arrive a byte at a time', async (t) => {
  const client = await wireClient(t, server);
  for (const byte of query("select 'één'")) {
    client.send(Buffer.of(byte));
    await setImmediate();
  }
  t.deepEqual(rowsOf(await client.until('Z')), [['één']]);
});

test('thousands of queries sent at once are answered in order', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table piped (k int primary key)');
  const numbers = Array.from({ length: 2000 }, (_, i) => i);
  client.send(...numbers.map((i) => query(i % 100 ? `select ${i}` : `insert into piped values (${i}) returning k`)));
  const answers = [];
  while (answers.length < numbers.length) answers.push(Number(rowsOf(await client.until('Z'))[0][0]));
  t.deepEqual(answers, numbers);
});

test('a value of several megabytes goes in and comes back', async (t) => {
  const client = await wireClient(t, server);
  const text = 'né'.repeat(1 << 20);
  t.true(rowsOf(await client.query(`select '${text}'`))[0][0] === text);
});

test('a malformed message fails alone', async (t) => {
  const client = await wireClient(t, server);
  for (const [bytes, code] of [
    [message('Q', Buffer.from('select 1')), '08P01'],
    [message('Q', 'select 1', 'more'), '08P01'],
    [message('Q', Buffer.from("select '\xff'\0", 'latin1')), '22021'],
    [message('F', int32(1)), '0A000'],
  ]) {
    t.like(errorOf(await client.exchange(bytes)), { severity: 'ERROR', code });
  }
  t.deepEqual(rowsOf(await client.query('select 1')), [['1']]);
});

test('an unknown message type or an impossible length ends the connection', async (t) => {
  for (const bytes of [
    message('?'),
    Buffer.concat([Buffer.from('Q'), int32(3)]),
    Buffer.concat([Buffer.from('Q'), int32(-1)]),
  ]) {
    const client = await wireClient(t, server);
    t.like(errorOf(await client.send(bytes).untilClosed()), { severity: 'FATAL', code: '08P01' });
  }
});

test('a reset in the middle of a result harms nobody else', async (t) => {
  const [rude, polite] = [await wireClient(t, server), await wireClient(t, server)];
  await rude.send(query('select * from generate_series(1, 100000000)')).until('D');
  rude.socket.resetAndDestroy();
  t.deepEqual(rowsOf(await polite.query('select 1')), [['1']]);
});
