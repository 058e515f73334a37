import { appendFileSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { freePort } from '../support/postgres.js';
import { until } from '../support/server.js';
import { ENDLESS_QUERY, sharedServer, untilState, wireClient } from '../support/shared-server.js';
import { cancelRequest, errorOf, FLUSH, query, rowsOf, run, SSL_REQUEST, WireClient } from '../support/wire-client.js';

const metricsPort = await freePort();
const server = await sharedServer(
  { SESSION_THREADS: 3, METRICS_PORT: metricsPort },
  'create table t (k int primary key)',
);

const get = (path) => fetch(`http://127.0.0.1:${metricsPort}${path}`);
const metric = async (name) => Number(new RegExp(`^${name} (.*)$`, 'm').exec(await (await get('/metrics')).text())[1]);

/** Changes settings for one test. */
async function reloadFor(t, settings) {
  const before = readFileSync(server.home.configFile);
  t.teardown(() => {
    writeFileSync(server.home.configFile, before);
    return server.reload();
  });
  return server.reload(settings);
}

/** As many clients as there are threads, so that each thread has one, all in the middle of a statement. */
async function busyClients(t) {
  await until(async () => (await metric('jaguar_connections')) === 0);
  const clients = await Promise.all([1, 2, 3].map(() => wireClient(t, server)));
  for (const client of clients) await untilState(server, client.send(query(ENDLESS_QUERY)).processId, 'active');
  return clients;
}

async function sendCancel(processId, secretKey) {
  return (await WireClient.open(server.port)).send(cancelRequest(processId, secretKey)).untilClosed();
}

test.serial('a CancelRequest gets no reply, needs the key, and reaches any thread', async (t) => {
  for (const client of await busyClients(t)) {
    t.deepEqual(await sendCancel(client.processId, client.secretKey + 1), []);
    await untilState(server, client.processId, 'active');
    t.deepEqual(await sendCancel(client.processId, client.secretKey), []);
    t.is(errorOf(await client.until('Z')).code, '57014');
    await sendCancel(client.processId, client.secretKey);
    t.deepEqual(rowsOf(await client.query('select 1')), [['1']]);
  }
});

test.serial('kill query stops a statement on any thread, and kill closes the connection', async (t) => {
  const clients = await busyClients(t);
  const admin = await wireClient(t, server);
  for (const client of clients) {
    await admin.query(`kill query ${client.processId}`);
    t.like(errorOf(await client.until('Z')), { severity: 'ERROR', code: '57014' });
    await admin.query(`kill ${client.processId}`);
    t.like(errorOf(await client.untilClosed()), { severity: 'FATAL', code: '57P01' });
  }
  t.regex(errorOf(await admin.query('kill 999999')).message, /999999/);
});

test.serial('a load that waits for its client can be cancelled', async (t) => {
  const client = await wireClient(t, server);
  await client.send(query('copy t from stdin')).until('G');
  await sendCancel(client.processId, client.secretKey);
  t.is(errorOf(await client.until('Z')).code, '57014');
});

test.serial('the work of a vanished client stops, and is undone', async (t) => {
  for (const vanish of ['end', 'resetAndDestroy']) {
    const client = await wireClient(t, server);
    await untilState(server, client.send(query(`insert into t values (1); ${ENDLESS_QUERY}`)).processId, 'active');
    client.socket[vanish]();
    await untilState(server, client.processId, undefined);
  }
  t.deepEqual(await server.query('select * from t'), []);
});

test.serial('SIGHUP gives new settings to sessions that are already open', async (t) => {
  const client = await wireClient(t, server);
  const { changed } = await reloadFor(t, { STATEMENT_TIMEOUT: 0.2, HASHJOIN_BUFFER_SIZE: 7 });
  t.deepEqual(changed, { STATEMENT_TIMEOUT: '0.2', HASHJOIN_BUFFER_SIZE: '7' });
  t.like(errorOf(await client.query(ENDLESS_QUERY)), {
    code: '57014',
    message: 'canceling statement due to statement timeout',
  });
  await server.reload({ STATEMENT_TIMEOUT: 0 });
  t.deepEqual(rowsOf(await client.query('show hashjoin_buffer_size')), [['7']]);
});

test.serial('a bad file changes nothing, and a setting that needs a restart says so', async (t) => {
  t.deepEqual((await reloadFor(t, { PORT: 1, BUFF_READER_BLOCKS: 5 })).notApplied, ['PORT']);
  t.true(server.log().some(({ msg }) => msg === `PORT=1 needs a restart; until then it stays ${server.port}`));
  appendFileSync(server.home.configFile, 'BUFF_READER_BLOCKS=6\nRAY_LOG_LEVEL=loud\n');
  t.deepEqual((await server.reload()).notApplied, ['configuration']);
  t.true(server.log().some(({ msg }) => /old settings stay: .*line \d+: RAY_LOG_LEVEL must be/.test(msg)));
  t.deepEqual(Object.values((await server.query('show buff_reader_blocks'))[0]), ['5']);
});

test.serial('a file that has gone does not bring the defaults back', async (t) => {
  await reloadFor(t, { BUFF_READER_BLOCKS: 5 });
  t.deepEqual((await server.reloadAfter(() => rmSync(server.home.configFile))).notApplied, ['configuration']);
  t.deepEqual(Object.values((await server.query('show buff_reader_blocks'))[0]), ['5']);
});

test.serial('connections beyond the limit are refused until there is room', async (t) => {
  await until(async () => (await metric('jaguar_connections')) === 0);
  await reloadFor(t, { MAX_CONNECTIONS: 2 });
  const [first] = [await wireClient(t, server), await wireClient(t, server)];
  await t.throwsAsync(WireClient.logIn(server.connection), { code: '53300', message: /the limit is 2/ });
  first.destroy();
  await until(async () => (await metric('jaguar_connections')) === 1);
  t.deepEqual(rowsOf(await (await wireClient(t, server)).query('select 1')), [['1']]);
});

test.serial('a client that does not log in is told and closed', async (t) => {
  await reloadFor(t, { LOGIN_TIMEOUT: 0.05 });
  t.regex(errorOf(await (await WireClient.open(server.port)).untilClosed()).message, /not completed within 50 ms/);
});

test.serial('every way of keeping a transaction waiting times out, and an idle session does not', async (t) => {
  await reloadFor(t, { IDLE_TRANSACTION_TIMEOUT: 0.1 });
  const idle = await wireClient(t, server);
  for (const messages of [
    [query('begin; insert into t values (1)')],
    [run('insert into t values (1)'), FLUSH],
    [query('copy t from stdin')],
    [query("select repeat('x', 1000) from generate_series(1, 1000000000)")],
  ]) {
    const client = await wireClient(t, server);
    await untilState(server, client.send(...messages).processId, undefined);
    if (messages.join().includes(' t ')) t.is(errorOf(await client.untilClosed()).code, '25P03');
  }
  t.deepEqual(rowsOf(await idle.query('select * from t')), []);
});

test.serial('failed logins are slowed, logged and counted', async (t) => {
  const before = await metric('jaguar_failed_logins_total');
  const startedMs = performance.now();
  const guess = () => t.throwsAsync(WireClient.logIn({ ...server.connection, user: 'guesser' }), { code: '28P01' });
  await Promise.all([guess(), guess()]);
  t.true(performance.now() - startedMs >= 700);
  t.is(await metric('jaguar_failed_logins_total'), before + 2);
  const isGuess = ({ msg, address }) => /failed for user "guesser"/.test(msg) && address === '127.0.0.1';
  await until(() => server.log().filter(isGuess).length === 2);
});

test.serial('metrics count the work of every thread, and the health endpoints answer', async (t) => {
  const names = ['jaguar_statement_duration_seconds_count', 'jaguar_errors_total'];
  const before = await Promise.all(names.map(metric));
  for (const client of await Promise.all([1, 2, 3].map(() => wireClient(t, server)))) {
    await client.query('select 1');
    await client.query('select 1 / 0');
  }
  t.deepEqual(await Promise.all(names.map(metric)), [before[0] + 6, before[1] + 3]);
  t.true((await metric('process_resident_memory_bytes')) > 0);
  const text = await (await get('/metrics')).text();
  t.deepEqual(
    text.split('\n').filter((line) => !/^(# (HELP|TYPE) \w+ .+|\w+(\{.*\})? \S+|)$/.test(line)),
    [],
  );
  t.deepEqual(
    await Promise.all(['/healthz', '/readyz', '/other'].map(async (path) => (await get(path)).status)),
    [200, 200, 404],
  );
});

test.serial('RAY_LOG_LEVEL decides what is logged, and passwords and health checks never are', async (t) => {
  const loggedAt = async (level) => {
    await server.reload({ RAY_LOG_LEVEL: level });
    const from = server.log().length;
    const probe = await WireClient.open(server.port);
    await probe.send(SSL_REQUEST).bytes(1);
    probe.destroy();
    const client = await wireClient(t, server);
    for (const text of [
      `create user u${level} password 'hush-hush'`,
      "create user x 'hush-hush'",
      "alter user x pasword 'hush-hush'",
    ])
      await client.query(text);
    await server.reload();
    const entries = server.log().slice(from);
    t.false(entries.some(({ processId }) => processId === client.processId - 1));
    return [
      ...new Set(
        entries
          .filter(({ processId, msg }) => processId === client.processId && msg !== 'slow statement')
          .map(({ msg }) => msg),
      ),
    ];
  };
  await reloadFor(t, {});
  t.deepEqual(await loggedAt(3), []);
  t.deepEqual(await loggedAt(6), ['session opened', 'syntax error']);
  t.deepEqual((await loggedAt(9)).sort(), ['received query', 'session opened', 'statement', 'syntax error']);
  t.notRegex(readFileSync(server.home.logFile, 'utf8'), /hush-hush/);
  t.is(statSync(server.home.logFile).mode & 0o777, 0o600);
});

test.serial('the log rotates at its size', async (t) => {
  await server.reload({ RAY_LOG_LEVEL: 8, LOG_FILE_SIZE: 1 });
  const client = await wireClient(t, server);
  for (let i = 0; i < 1200; i++) await client.query(`select '${'x'.repeat(900)}'`);
  await until(() => existsSync(`${server.home.logFile}.1`));
  t.true(statSync(`${server.home.logFile}.1`).size <= 1 << 20);
});
