// Each documented limit, on a server that the kernel kills if it passes a gigabyte. Reaching them is the slow part.
import test from 'ava';
import { execa } from 'execa';
import { makeMemoryCap } from '../support/memory-cap.js';
import { RUNS_SLOW_TESTS, requires } from '../support/requires.js';
import { installServer } from '../support/server.js';
import { wireClient } from '../support/shared-server.js';
import { errorOf, rowsOf } from '../support/wire-client.js';
import { LIMITS, SET_UP } from './limit-cases.js';

const MEGABYTE = 2 ** 20;

const cap = makeMemoryCap(1024 * MEGABYTE);

if (requires({ 'the right to make a memory cgroup': cap })) {
  test.after.always(() => cap.remove());

  const cappedServer = async (t) => {
    const server = await installServer({ SESSION_THREADS: 2, POOL_THREADS: 2 });
    t.teardown(() => server.kill());
    await server.start({ nodeOptions: cap.nodeOptions });
    await server.query(SET_UP);
    return server;
  };

  test.serial('the cap kills a program that passes it', async (t) => {
    const greedy = ['-e', `Buffer.alloc(${1100 * MEGABYTE}, 1)`];
    t.is((await execa(process.execPath, [...cap.nodeOptions, ...greedy], { reject: false })).signal, 'SIGKILL');
  });

  /** The error that the messages give, if any. The session must be usable afterwards. */
  const attempt = async (t, server, messages) => {
    const client = await wireClient(t, server);
    await client.query('begin');
    const error = errorOf(await client.send(Buffer.concat(messages)).until('Z'));
    t.deepEqual(rowsOf(await client.query('rollback; select count(*) from t')), [['4999']]);
    client.destroy();
    return error;
  };

  for (const [limit, [inside, past, code, messagesFor]] of Object.entries(LIMITS)) {
    test.serial(`the limit on ${limit} cannot be passed`, async (t) => {
      const server = await cappedServer(t);
      if (RUNS_SLOW_TESTS) t.is(await attempt(t, server, messagesFor(inside)), undefined);
      const error = await attempt(t, server, messagesFor(past));
      t.is(error?.code, code, error?.message);
    });
  }

  test.serial('a plan that would fill the heap fails alone', async (t) => {
    const server = await cappedServer(t);
    const [client, ...others] = await Promise.all([1, 2, 3, 4].map(() => wireClient(t, server)));
    const text = `with wide as (select greatest(${'n, '.repeat(500_000)} 0) from t) ${Array(60).fill('table wide').join(' union all ')}`;
    t.is(errorOf(await client.query(text)).code, '53200');
    for (const each of [client, ...others]) t.deepEqual(rowsOf(await each.query('select 1')), [['1']]);
  });
}
