import { readFileSync } from 'node:fs';
import test from 'ava';
import { startServer, until } from '../support/server.js';
import { sharedServer, untilState, wireClient } from '../support/shared-server.js';
import { cancelRequest, errorOf, int32, query, rowsOf, WireClient } from '../support/wire-client.js';

// With one thread, a client that held up its thread would hold up everyone.
const server = await sharedServer({ SESSION_THREADS: 1 });
const ENDLESS_RESULT = "select i, repeat('x', 1000) from generate_series(1, 1000000000) i";

/** Counts the bytes of every write that the server's process has made. */
const writtenBytes = () => Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${server.pid}/io`, 'utf8'))[1]);
const residentBytes = () => 1024 * Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]);

/** Runs queries on another connection until the server has nothing but their answers to write. */
async function untilStalled(other) {
  await until(async () => {
    const before = writtenBytes();
    for (let i = 0; i < 50; i++) await other.query('select 1');
    return writtenBytes() - before < 50_000;
  });
}

test.serial(
  'a client that stops reading a result holds up nobody, does not grow the server, and can go on',
  async (t) => {
    const [slow, other] = [await wireClient(t, server), await wireClient(t, server)];
    const before = residentBytes();
    await slow.send(query(ENDLESS_RESULT)).until('D');
    await untilStalled(other);
    for (let i = 0; i < 1000; i++) await other.query('select 1');
    t.true(residentBytes() - before < 100 << 20);
    let expected = 2;
    while (expected < 20_000 && rowsOf([await slow.next()])[0][0] === String(expected)) expected++;
    t.is(expected, 20_000);
  },
);

test.serial('a statement that waits for its client to read can be cancelled, and its rows stay whole', async (t) => {
  const [slow, other] = [await wireClient(t, server), await wireClient(t, server)];
  await slow.send(query(ENDLESS_RESULT)).until('D');
  await untilStalled(other);
  await (await WireClient.open(server.port)).send(cancelRequest(slow.processId, slow.secretKey)).untilClosed();
  await untilState(server, slow.processId, 'idle');
  const replies = await slow.until('Z');
  t.is(errorOf(replies).code, '57014');
  t.true(rowsOf(replies).every(([number, text], i) => number === String(i + 2) && text.length === 1000));
});

test.serial('a client that sends queries and reads no answer is no longer read from', async (t) => {
  const [flooding, other] = [await wireClient(t, server), await wireClient(t, server)];
  const request = query(`select repeat('x', 10000) -- ${'-'.repeat(10_000)}`);
  for (let i = 0; i < 5000; i++) flooding.socket.write(request);
  await untilStalled(other);
  t.true(flooding.socket.writableLength > 20_000_000);
  for (let i = 0; i < 1500; i++) await flooding.until('Z');
  t.is(rowsOf(await flooding.until('Z'))[0][0].length, 10_000);
});

test.serial(
  'a message over the limit is refused before it has arrived, and the session goes on after it',
  async (t) => {
    const client = await wireClient(t, server);
    const sizeBytes = 33 << 20;
    const error = errorOf(await client.exchange(Buffer.from('Q'), int32(sizeBytes + 4)));
    t.like(error, { severity: 'ERROR', code: '54000' });
    t.regex(error.message, /limit of 33554432/);
    client.socket.write(Buffer.alloc(sizeBytes, 'x'));
    t.deepEqual(rowsOf(await client.query('select 1')), [['1']]);
  },
);

test.serial('many large messages that never end are refused before they fill the memory', async (t) => {
  // The limit is for each thread, and the shared server may have started a spare one by now.
  const own = await startServer({ SESSION_THREADS: 1 });
  t.teardown(() => own.stop());
  const clients = await Promise.all(Array.from({ length: 10 }, () => wireClient(t, own)));
  const most = Buffer.alloc(28 << 20, ' ');
  for (const client of clients) client.send(Buffer.from('Q'), int32(30 << 20)).socket.write(most);
  t.like(await Promise.race(clients.map((client) => client.next())), { code: '53200' });
});

test.serial('kill ends a session whose client does not read the rows of a committed write', async (t) => {
  await server.query('create table unread (k int)');
  const client = await wireClient(t, server);
  await client
    .send(query("insert into unread select generate_series(1, 3000) returning repeat('x', 10000)"))
    .until('T');
  await server.query(`kill ${client.processId}`);
  await untilState(server, client.processId, undefined);
  t.deepEqual(rowsOf(await (await wireClient(t, server)).query('select count(*) from unread')), [['3000']]);
});
