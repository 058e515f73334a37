import test from 'ava';
import { connect } from '#dist/client/client.js';
import { IMAGES } from '../../support/containers/images.js';
import {
  countJoined,
  eventually,
  JOINED_ROWS,
  loadTwoTables,
  startTimes,
  useLab,
} from '../../support/containers/suite.js';
import { RUNS_SLOW_TESTS } from '../../support/requires.js';

if (useLab()) {
  let deployment;
  let host;
  const states = async () => (await deployment.status()).servers.map(({ state }) => state);

  test.serial('three servers come up on one volume and one etcd, and each reads what another loaded', async (t) => {
    deployment = t.context.lab.deployment();
    host = t.context.lab.host;
    const { stdout } = await deployment.up('--mode', 'distributed', '--nodes', '3');
    t.regex(stdout, /warn +etcd version +etcd 3\.4\.\d+ can give a stale read/);
    await loadTwoTables(deployment);
    t.is(await countJoined(deployment, '-h', '127.0.0.1:8890'), JOINED_ROWS);
    const { servers, storage, etcd } = await deployment.status();
    t.deepEqual(
      [...servers, ...storage, ...etcd].map(({ state }) => state),
      Array(9).fill('running'),
    );
  });

  test.serial('etcd is not published, and refuses a client that shows no certificate', async (t) => {
    const member = deployment.container('etcd-1');
    t.is(await host.docker('port', member), '');
    const get = (...unset) =>
      host.docker('exec', member, 'env', ...unset, 'etcdctl', '--command-timeout=2s', 'get', 'x');
    await t.notThrowsAsync(get());
    await t.throwsAsync(get('-u', 'ETCDCTL_CERT', '-u', 'ETCDCTL_KEY'));
  });

  test.serial('verify names a paused server, a stopped etcd member and a lost mount, and up mends them', async (t) => {
    await host.pause(deployment.container('server-1'));
    await host.docker('stop', deployment.container('etcd-3'));
    const { failed, find } = await deployment.verify();
    t.deepEqual(failed, ['etcd', 'server']);
    t.regex(find('server').message, /server-1 is paused/);
    t.regex(find('etcd').message, /etcd-3 is not healthy: it is stopped/);

    const health = () => host.docker('inspect', '--format={{.State.Health.Status}}', deployment.container('server-2'));
    await eventually(async () => (await health()) === 'healthy');
    await host.docker('exec', deployment.container('server-2'), 'mount', '-t', 'tmpfs', 'tmpfs', '/mnt/jaguar');
    t.regex((await deployment.verify()).find('mount').message, /server-2 does not have the volume mounted/);
    t.regex((await deployment.up()).stdout, /started etcd-3\n.*\n +started server-1, server-2\n\[/);
  });

  test.serial('a server is added and removed while the others run on', async (t) => {
    const before = await startTimes(host);
    await deployment.up('--nodes', '4');
    t.is(await countJoined(deployment, '-h', '127.0.0.1:8891'), JOINED_ROWS);
    t.regex((await deployment.up('--nodes', '3')).stdout, /removed server-4/);
    t.deepEqual(await startTimes(host), before);
  });

  test.serial(
    'a new image replaces the servers one at a time, and a client that fails over keeps reading',
    async (t) => {
      await host.run('docker', ['build', '--tag=next', '-'], { input: `FROM ${IMAGES.server}\nENV RELEASE=next` });
      const connections = await Promise.all([1, 2, 3].map((n) => deployment.connection(`server-${n}`)));
      const client = await connect({ ...connections[0], hosts: connections.flatMap(({ hosts }) => hosts) });
      t.teardown(() => client.close());
      let isDone = false;
      const upgrade = deployment.up('--image', 'next').finally(() => {
        isDone = true;
      });
      let fewestRunning = 3;
      await eventually(async () => {
        const names = await host.docker('ps', '--format={{.Names}}');
        fewestRunning = Math.min(fewestRunning, names.match(/-server-\d$/gm).length);
        await client.query('select v from evens where uid = 2');
        return isDone;
      });
      t.regex((await upgrade).stdout, /replaced server-1\n +replaced server-2\n +replaced server-3/);
      t.true(fewestRunning >= 2);
      t.is(await host.docker('exec', deployment.container('server-3'), 'printenv', 'RELEASE'), 'next');
    },
  );

  if (RUNS_SLOW_TESTS) {
    test.serial('after the engine restarts, every server comes back by itself', async (t) => {
      await host.stop();
      await host.start();
      await eventually(async () => (await states()).every((state) => state === 'running'));
      t.is(await countJoined(deployment), JOINED_ROWS);
    });
  }
}
