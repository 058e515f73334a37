import test from 'ava';
import { startServer, until } from './server.js';
import { WireClient } from './wire-client.js';

/** A statement that runs until it is stopped, and sends nothing meanwhile. */
export const ENDLESS_QUERY =
  'select count(*) from generate_series(1, 1000000) a, generate_series(1, 1000000) b where a + b < 0';

/** One server for all the tests of a file. The file fails if the server crashes or logs a fault of its own. */
export async function sharedServer(settings, setUpSql = '') {
  const server = await startServer(settings);
  await server.query(setUpSql);
  test.after.always('the server stops in order', async (t) => {
    await server.stop();
    t.deepEqual(
      server.log().filter(({ code, err }) => code === 'XX000' || err !== undefined),
      [],
    );
  });
  return server;
}

/** A raw client that has logged in, and that leaves when the test ends. */
export async function wireClient(t, server, overrides = {}, parameters = {}) {
  const client = await WireClient.logIn({ ...server.connection, ...overrides }, parameters);
  t.teardown(() => client.destroy());
  return client;
}

/** Waits until `show processlist` gives a session the state, which is undefined for one that has gone. */
export async function untilState(server, processId, state) {
  const admin = await server.connect();
  await until(
    async () =>
      (await admin.query('show processlist')).rows.find(({ id }) => Number(id) === processId)?.state === state,
  );
  await admin.end();
}
