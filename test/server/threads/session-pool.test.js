import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { installServer, until } from '../../support/server.js';
import { wireClient } from '../../support/shared-server.js';
import { errorOf, rowsOf, tagsOf, WireClient } from '../../support/wire-client.js';

const server = await installServer({ SESSION_THREADS: 2, MAX_CONNECTIONS: 1000 });
await server.start({ nodeOptions: ['--import', fileURLToPath(new URL('kill-thread-on-signal.js', import.meta.url))] });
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
  const clients = await Promise.all(Array.from({ length: 4 }, () => wireClient(t, server)));
  for (const [key, client] of clients.entries())
    t.deepEqual(tagsOf(await client.query(`insert into t values (${100 + key})`)), ['INSERT 0 1']);
  t.is((await clients[0].query('show processlist')).filter(({ type }) => type === 'D').length, 4);
});

test.serial('a thousand clients connect at once, all work, and leave no descriptor behind', async (t) => {
  await server.reload({ MAX_CONNECTIONS: 2000 });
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
  // A replacement thread may still have been opening its own few.
  await until(() => descriptorCount() <= before + 20);
});

test.serial('silent connections cannot keep a real client out', async (t) => {
  await server.reload({ MAX_CONNECTIONS: 10, LOGIN_TIMEOUT: 300 });
  const oldest = await WireClient.open(server.port);
  const others = await Promise.all(Array.from({ length: 1000 }, () => WireClient.open(server.port)));
  t.is(errorOf(await oldest.untilClosed()).code, '53300');
  t.deepEqual(await server.query('select 1 as one'), [{ one: 1 }]);
  for (const client of others) client.destroy();
});
