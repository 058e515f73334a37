import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { freePort } from '../../support/postgres.js';
import { installServer, until } from '../../support/server.js';
import { wireClient } from '../../support/shared-server.js';
import { errorOf, rowsOf, tagsOf, WireClient } from '../../support/wire-client.js';

const metricsPort = await freePort();
const server = await installServer({
  SESSION_THREADS: 2,
  RAY_LOG_LEVEL: 4,
  METRICS_PORT: metricsPort,
  LOGIN_TIMEOUT: 300,
});
await server.start({ nodeOptions: ['--import', fileURLToPath(new URL('thread-faults.js', import.meta.url))] });
test.after.always(() => server.stop());

const descriptorCount = () => readdirSync(`/proc/${server.pid}/fd`).length;
const deaths = () => server.log().filter(({ msg }) => /a session thread died/.test(msg)).length;

test.serial('connections are spread evenly, and a thread that dies takes only its own with it', async (t) => {
  const clients = await Promise.all(Array.from({ length: 10 }, () => wireClient(t, server)));
  await clients[0].query('create table t (k int primary key)');
  for (const [key, client] of clients.entries()) await client.query(`begin; insert into t values (${key})`);
  process.kill(server.pid, 'SIGUSR2');
  await until(() => deaths() === 1);

  const commits = await Promise.all(clients.map((client) => client.query('commit')));
  const survivors = [...clients.keys()].filter((key) => tagsOf(commits[key]).includes('COMMIT'));
  t.is(survivors.length, 5);
  t.deepEqual(
    (await server.query('select k from t')).map(({ k }) => k),
    survivors,
  );
});

test.serial('a dead thread is replaced, also when it was the last of those that the server started with', async (t) => {
  process.kill(server.pid, 'SIGUSR2');
  await until(() => deaths() === 2);
  // A login that found the lone survivor busy has added a spare.
  const spares = server.log().filter(({ msg }) => /starting one more/.test(msg)).length;
  const metrics = async () => (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  await until(async () => (await metrics()).includes(`\njaguar_session_threads ${2 + spares}\n`));
  const clients = await Promise.all(Array.from({ length: 4 }, () => wireClient(t, server)));
  for (const [key, client] of clients.entries())
    t.deepEqual(tagsOf(await client.query(`insert into t values (${100 + key})`)), ['INSERT 0 1']);
  t.is((await clients[0].query('show processlist')).filter(({ type }) => type === 'D').length, 4);
});

test.serial('a thread that hangs gets no new connections, and its own carry on when it wakes', async (t) => {
  const stalls = () => server.log().filter(({ msg }) => /not responding/.test(msg)).length;
  const earlier = await Promise.all(Array.from({ length: 4 }, () => wireClient(t, server)));
  const before = stalls();
  const hung = join(server.home.root, 'hung');
  process.kill(server.pid, 'SIGWINCH');
  await until(() => existsSync(hung) && stalls() > before);
  // On a loaded machine the other thread can miss a ping too, and then either may be chosen.
  const working = Promise.all(Array.from({ length: 4 }, () => server.query('select 1')));
  await Promise.race([working, until(() => stalls() > before + 1 || !existsSync(hung))]);
  rmSync(hung);
  await working;
  for (const client of earlier) t.deepEqual(rowsOf(await client.query('select 1')), [['1']]);
});

test.serial('a thousand clients connect at once, all work, and leave no descriptor behind', async (t) => {
  await server.query('create table many (k int primary key)');
  const before = descriptorCount();
  const clients = await Promise.all(Array.from({ length: 1000 }, () => WireClient.logIn(server.connection)));
  const answers = await Promise.all(
    clients.map((client, key) => client.query(`insert into many values (${key}); select k from many where k = ${key}`)),
  );
  t.deepEqual(
    answers.map((replies) => Number(rowsOf(replies)[0][0])),
    [...clients.keys()],
  );
  t.is(new Set(clients.map(({ processId }) => processId)).size, 1000);
  for (const client of clients) client.destroy();
  // The engine may have opened a few files meanwhile.
  await until(() => descriptorCount() <= before + 20);
});

test.serial('silent connections cannot keep a real client out', async (t) => {
  await server.reload({ MAX_CONNECTIONS: 10 });
  const oldest = await WireClient.open(server.port);
  const others = await Promise.all(Array.from({ length: 1000 }, () => WireClient.open(server.port)));
  t.is(errorOf(await oldest.untilClosed()).code, '53300');
  t.deepEqual(await server.query('select 1 as one'), [{ one: 1 }]);
  for (const client of others) client.destroy();
});
