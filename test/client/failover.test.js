import { once } from 'node:events';
import { connect as connectSocket, createServer } from 'node:net';
import test from 'ava';
import { connect } from '#dist/client/client.js';
import { freePort } from '../support/postgres.js';
import { startServer, until } from '../support/server.js';

/** An ErrorResponse with SQLSTATE 57P03, then ReadyForQuery. */
const NO_QUORUM = Buffer.from('E\0\0\0\x1eSERROR\0C57P03\0Mno quorum\0\0Z\0\0\0\x05I');

let server;
test.before(async () => {
  server = await startServer();
});
test.after.always(() => server?.stop());

/** A port that serves each connection with `accept`, until the test ends or calls `cut`. */
async function listen(t, accept) {
  const sockets = [];
  const track = (socket) => sockets.push(socket.on('error', () => {}));
  const listener = createServer((socket) => {
    track(socket);
    accept(socket, track);
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const cut = () => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  };
  t.teardown(cut);
  return { address: { host: '127.0.0.1', port: listener.address().port }, cut };
}

/** A way to the one real server, standing for a second server on the same data. It can fail as one would. */
async function startRelay(t) {
  const relay = await listen(t, (client, track) => {
    const upstream = connectSocket(server.port, '127.0.0.1');
    track(upstream);
    client.on('data', (request) => (relay.isCutOff ? client.write(NO_QUORUM) : upstream.write(request)));
    upstream.on('data', (reply) => (relay.losesNextReply ? relay.cut() : client.write(reply)));
  });
  return relay;
}

async function clientThrough(t, first, options) {
  const hosts = [first.address, { host: '127.0.0.1', port: server.port }];
  const client = await connect({ hosts, user: 'admin', password: server.password, ...options });
  t.teardown(() => client.close());
  return client;
}

const valueFrom = async (client, sql) => Object.values((await client.query(sql)).rows[0])[0];

test('a host that is down or silent is passed over, and a wrong password is not tried twice', async (t) => {
  const down = { address: { host: '127.0.0.1', port: await freePort() } };
  t.is((await clientThrough(t, down)).address.port, server.port);
  const silent = await listen(t, () => {});
  const timedOut = connect({ hosts: [down.address, silent.address], user: 'admin', connectTimeoutMs: 50 });
  // On a busy machine even the first host's refusal can come too late.
  t.regex((await t.throwsAsync(timedOut, { code: '08001' })).detail, /^.+\n.*did not answer in time/);
  const refused = connect({ hosts: [down.address], user: 'admin' });
  await t.throwsAsync(refused, { code: '08001', message: /nothing is listening/ });
  await t.throwsAsync(clientThrough(t, await startRelay(t), { password: 'wrong' }), { code: '28P01' });
});

test('a read whose answer was lost runs again, in the same database and with the same settings', async (t) => {
  await server.query('create database moved');
  const relay = await startRelay(t);
  const notices = [];
  const client = await clientThrough(t, relay, { onNotice: ({ message }) => notices.push(message) });
  for (const sql of ['use moved', "set timezone = 'Asia/Tokyo'", "begin; set timezone = 'UTC'", 'rollback'])
    await client.query(sql);
  await t.throwsAsync(client.query("set timezone = 'UTC'; select 1 / 0"));
  relay.losesNextReply = true;
  t.is(await valueFrom(client, 'select current_database()'), 'moved');
  t.is(await valueFrom(client, 'show timezone'), 'Asia/Tokyo');
  t.regex(notices.join(), new RegExp(`was lost; now on 127.0.0.1:${server.port}`));
});

for (const [table, before, last] of [
  ['lone_write', [], 'insert into lone_write values (1)'],
  ['committed', ['begin', 'insert into committed values (1)'], 'commit'],
]) {
  test(`"${last}" with its answer lost is reported as unknown and not repeated`, async (t) => {
    const relay = await startRelay(t);
    const client = await clientThrough(t, relay);
    for (const sql of [`create table ${table} (n int)`, ...before]) await client.query(sql);
    relay.losesNextReply = true;
    await t.throwsAsync(client.query(last), { code: '08007' });
    t.is(await valueFrom(client, `select count(*) from ${table}`), 1);
  });
}

test('the rest of a lost transaction is refused until it is ended', async (t) => {
  const relay = await startRelay(t);
  const client = await clientThrough(t, relay);
  await client.query('create table halves (n int)');
  await client.query('begin; insert into halves values (1)');
  relay.losesNextReply = true;
  await t.throwsAsync(client.query('insert into halves values (2)'), { code: '08006', message: /rolled back/ });
  await t.throwsAsync(client.query('insert into halves values (3)'), { code: '25P02' });
  t.is(client.transactionStatus, 'failed');
  await t.throwsAsync(client.query('commit'), { code: '08006' });
  t.is(await valueFrom(client, 'select count(*) from halves'), 0);
});

test('a stream that breaks does not start over', async (t) => {
  const relay = await startRelay(t);
  const client = await clientThrough(t, relay);
  const read = async () => {
    for await (const { i } of client.stream('select * from generate_series(1, 1000000000000) i'))
      if (i === 1) relay.cut();
  };
  await t.throwsAsync(read, { code: '08006' });
});

test('a server cut off from its cluster is left: a read runs again, and a write reports it first', async (t) => {
  await server.query('create table elsewhere (n int)');
  const [reading, writing] = [await startRelay(t), await startRelay(t)];
  const [reader, writer] = [await clientThrough(t, reading), await clientThrough(t, writing)];
  reading.isCutOff = writing.isCutOff = true;
  t.is(await valueFrom(reader, 'select count(*) from elsewhere'), 0);
  await t.throwsAsync(writer.query('insert into elsewhere values (1)'), { code: '57P03' });
  t.is(await valueFrom(writer, 'select count(*) from elsewhere'), 0);
  t.deepEqual([reader.address.port, writer.address.port], [server.port, server.port]);
});

test('a read outlives a server that stops, and does not outlive kill', async (t) => {
  const stopping = await startServer();
  await stopping.query("create user both_servers password 'p'");
  await server.query(
    "create user both_servers password 'p'; create table sizes (n bigint); insert into sizes values (1)",
  );
  await stopping.query('create table sizes (n bigint); insert into sizes values (1000000000000)');
  const first = { address: { host: '127.0.0.1', port: stopping.port } };
  const startSlowRead = async (name) => {
    const client = await clientThrough(t, first, { user: 'both_servers', password: 'p' });
    const sql = `select count(*) as ${name} from generate_series(1, (select n from sizes))`;
    const outcome = valueFrom(client, sql).catch((error) => error.code);
    const isRunning = (row) => Object.values(row).includes(sql);
    return { outcome, session: await until(async () => (await stopping.query('show processlist')).find(isRunning)) };
  };
  const killed = await startSlowRead('killed');
  await stopping.query(`kill ${killed.session.id}`);
  t.is(await killed.outcome, '08006');
  const moved = await startSlowRead('moved');
  await stopping.stop();
  t.is(await moved.outcome, 1);
});

test('a client whose only server restarts carries on', async (t) => {
  const lone = await startServer();
  t.teardown(() => lone.stop());
  const client = await connect({ hosts: `:${lone.port}`, user: 'admin', password: lone.password });
  await lone.kill();
  await t.throwsAsync(client.query('select 1'), { code: '08001' });
  await lone.start();
  t.is(await valueFrom(client, 'select 1'), 1);
  await client.close();
});

test('a listener that asks for the password in clear is not given it', async (t) => {
  let received = '';
  let closed;
  const listener = await listen(t, (socket) => {
    closed = once(socket, 'close');
    socket.on('data', (bytes) => (received += bytes)).write(Buffer.from('520000000800000003', 'hex'));
  });
  await t.throwsAsync(connect({ hosts: [listener.address], user: 'u', password: 'sesame' }), {
    message: /password itself/,
  });
  await closed;
  t.notRegex(received, /sesame/);
});

test('"rollback and chain" does not end a lost transaction, since what follows would commit by itself', async (t) => {
  const relay = await startRelay(t);
  const client = await clientThrough(t, relay);
  await client.query('begin');
  relay.losesNextReply = true;
  await t.throwsAsync(client.query('rollback and chain'), { code: '08006' });
  await t.throwsAsync(client.query('rollback work and chain'), { code: '25P02' });
  t.is(client.transactionStatus, 'failed');
  await client.query('rollback and no chain');
  t.is(client.transactionStatus, 'idle');
});

test('a setting that a failed commit undid does not come back on the next server', async (t) => {
  await server.query('create table contested (k int primary key)');
  const relay = await startRelay(t);
  const client = await clientThrough(t, relay);
  async function* input() {
    await server.query('insert into contested values (1)');
    yield '1\n';
  }
  const sql = "set timezone = 'Asia/Tokyo'; copy contested from stdin; select 1";
  await t.throwsAsync(client.query(sql, [], { input: input() }), { code: '40001' });
  relay.losesNextReply = true;
  t.is(await valueFrom(client, 'show timezone'), 'UTC');
});
