import { copyFileSync } from 'node:fs';
import test from 'ava';
import { ETCD, startEtcd } from '../support/etcd.js';
import { freePort } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { installServer, until } from '../support/server.js';

if (requires({ etcd: ETCD })) {
  const etcd = await startEtcd();
  const metricsPort = await freePort();
  const shared = {
    CLUSTER_MODE: true,
    ETCD_ENDPOINTS: etcd.endpoints,
    DATA_DIRECTORY: scratchDirectory(),
    SESSION_THREADS: 1,
  };
  const [first, second] = [await installServer({ ...shared, METRICS_PORT: metricsPort }), await installServer(shared)];
  copyFileSync(first.home.adminPasswordFile, second.home.adminPasswordFile);
  second.password = first.password;
  await Promise.all([first.start(), second.start()]);
  test.after.always(() => Promise.all([first.kill(), second.kill(), etcd.stop()]));

  test.serial('servers that start together share one admin, and a new user can log in on either at once', async (t) => {
    t.is((await second.query('show users')).length, 1);
    await first.query("create user tom password 'pw'");
    await (await second.connect({ user: 'tom', password: 'pw' })).end();
  });

  test.serial(
    'without etcd a server is not ready, says why to those who log in, and still stops in order',
    async (t) => {
      await etcd.stop();
      await t.throwsAsync(first.connect(), { message: /etcd/ });
      await until(async () => (await fetch(`http://127.0.0.1:${metricsPort}/readyz`)).status === 503);
      await first.stop();
    },
  );
}
