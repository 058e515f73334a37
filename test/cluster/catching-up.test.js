// Statements that make fewer reads of the shared log must still see all that was acknowledged before them.

import { join } from 'node:path';
import { mock } from 'node:test';
import test from 'ava';
import { EtcdCluster } from '#dist/log/etcd/etcd-cluster.js';
import { ETCD, startEtcd } from '../support/etcd.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer } from '../support/server.js';
import { wireClient } from '../support/shared-server.js';
import { sqlFor } from '../support/sql.js';
import { bind, execute, parse, rowsOf, run, SYNC } from '../support/wire-client.js';

async function clusterFor(t) {
  const etcd = await startEtcd();
  t.teardown(etcd.stop);
  return { etcd, dataDirectory: join(scratchDirectory(), 'data') };
}

/** Two servers. `behind` hears of nothing unless it asks, and tries every insert that it may with no catch-up. */
async function pairFor(t) {
  const { etcd, dataDirectory } = await clusterFor(t);
  const options = { inProcess: true, dataDirectory, etcd: { endpoints: etcd.endpoints } };
  const ahead = await sqlFor(t, options);
  await ahead.run(`create table t (id int primary key, n int); insert into t values (1, 1);
    create user tom password 'pw'; alter user tom permission write`);
  const deaf = mock.method(EtcdCluster.prototype, 'watch', () => () => {});
  const behind = await sqlFor(t, options);
  deaf.mock.restore();
  const { engine } = behind.engineHost;
  Object.defineProperty(engine, 'maySpeculate', { value: true });
  const tom = await behind.connect({ user: 'tom' });
  await tom.run('prepare add as insert into t values ($1, $2)');
  await tom.run('prepare offer as insert into t values ($1, $2) on conflict do nothing');
  return { ahead, tom, catchUp: mock.method(engine, 'catchUp').mock };
}

if (requires({ etcd: ETCD })) {
  test.serial('an insert that nothing has overtaken needs no catch-up', async (t) => {
    const { ahead, tom, catchUp } = await pairFor(t);
    await ahead.run('insert into t values (2, 2)');
    await tom.run('execute add (3, 3)');
    t.is(catchUp.callCount(), 0);
    t.is(await ahead.value('select sum(n) from t'), '6');
  });

  test.serial('an insert sees what another server did to its key, its table and its user', async (t) => {
    const { ahead, tom } = await pairFor(t);
    await ahead.run('insert into t values (2, 2)');
    t.is(await tom.code('execute add (2, 9)'), '23505');
    await ahead.run('delete from t where id = 1');
    t.is((await tom.run('execute add (1, 9)')).tag, 'INSERT 0 1');
    await ahead.run('delete from t where id = 2');
    t.is((await tom.run('execute offer (2, 8)')).tag, 'INSERT 0 1');
    await ahead.run('create unique index on t (n)');
    t.is(await tom.code('execute add (5, 9)'), '23505');
    await ahead.run('alter user tom permission read');
    t.is(await tom.code('execute add (6, 6)'), '42501');
    await ahead.run('alter user tom permission write');
    t.is((await tom.run('execute add (7, 7)')).tag, 'INSERT 0 1');
    t.is(await ahead.value(`select string_agg(id || '=' || n, ' ' order by id) from t`), '1=9 2=8 7=7');
  });

  test.serial('statements that arrive together share a read of the log, and later ones make their own', async (t) => {
    const { etcd, dataDirectory } = await clusterFor(t);
    const settings = { CLUSTER_MODE: 'yes', DATA_DIRECTORY: dataDirectory, ETCD_ENDPOINTS: etcd.endpoints.join() };
    const server = await startServer(settings);
    t.teardown(() => server.stop());
    const client = await wireClient(t, server);
    const readsDuring = async (work) => {
      const before = await etcd.members[0].callCount('Range');
      await work();
      return (await etcd.members[0].callCount('Range')) - before;
    };
    const hundred = Array.from({ length: 100 }, () => Buffer.concat([bind(), execute()]));
    const together = async () => t.is(rowsOf(await client.exchange(parse('select 1'), ...hundred, SYNC)).length, 100);
    const apart = async () => {
      for (let i = 0; i < 100; i++) await client.exchange(run('select 1'), SYNC);
    };
    t.true((await readsDuring(together)) < 50);
    t.true((await readsDuring(apart)) >= 100);
  });
}
