import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { startSsh, tlsDaemonArguments } from '../../support/containers/remote-access.js';
import { countJoined, eventually, JOINED_ROWS, loadTwoTables, useLab } from '../../support/containers/suite.js';
import { findProgram } from '../../support/find-program.js';
import { RUNS_SLOW_TESTS } from '../../support/requires.js';

const daemonArguments = (address, lab) =>
  address.endsWith('.12') ? tlsDaemonArguments(join(lab.directory, 'tls'), address) : [];

if (useLab({ hostCount: 3, daemonArguments }, { sshd: findProgram('sshd') })) {
  let deployment;
  let ssh;
  test.after.always(() => ssh?.stop());

  test.serial('Scalable Mode comes up across hosts reached by socket, TLS and SSH', async (t) => {
    const { lab } = t.context;
    const [first, second, third] = lab.hosts;
    ssh = await startSsh(lab, third);
    deployment = lab.deployment({ PATH: ssh.path });
    const hosts = [
      { address: first.address, docker: first.url },
      {
        address: second.address,
        docker: `tcp://${second.address}:2376`,
        certificates: 'tls',
        brickDirectory: join(lab.directory, 'bricks'),
      },
      { address: third.address },
    ];
    const file = join(lab.directory, 'topology.yaml');
    writeFileSync(file, JSON.stringify({ mode: 'scalable', storage: { tls: true, arbiter: true }, hosts }));
    await deployment.up('--file', file);
    await loadTwoTables(deployment);
    t.is(await countJoined(deployment, '--tls', 'verify'), JOINED_ROWS);
  });

  test.serial(
    'each host has one replica, the arbiter holds no data, and nothing listens on every interface',
    async (t) => {
      const sizes = [];
      for (const [index, host] of t.context.lab.hosts.entries()) {
        const find = ['find', `/bricks/brick-${index + 1}/data`, '-type', 'f', '-size', '+8k'];
        sizes.push((await host.docker('exec', deployment.container(`gluster-${index + 1}`), ...find)) !== '');
        t.notRegex((await host.run('ss', ['-Hltn'])).stdout, /(0\.0\.0\.0|\*|\[::\]):\d/);
      }
      t.deepEqual(sizes, [true, true, false]);
    },
  );

  test.serial('GlusterFS speaks TLS, and refuses a client that has no certificate', async (t) => {
    const { lab } = t.context;
    const inside = (...command) => lab.host.docker('exec', deployment.container('gluster-1'), ...command);
    t.regex(await inside('gluster', 'volume', 'info'), /server\.ssl: on/);
    const handshake = await lab.network.run(
      'openssl',
      ['s_client', '-tls1_2', '-connect', `${lab.hosts[1].address}:24007`],
      {
        input: '',
        reject: false,
      },
    );
    t.regex(handshake.stdout, /CN ?= ?gluster/);
    t.not(handshake.exitCode, 0);
  });

  test.serial('with one host cut off, loads go on and status says which it is', async (t) => {
    const { lab } = t.context;
    await lab.setLink(lab.hosts[1], 'down');
    await deployment.sql(
      `create table later ( key: uid int(9), value: v char(16) ); load file '${deployment.path('evens.txt')}' into later`,
    );
    const { storage } = await deployment.status();
    await lab.setLink(lab.hosts[1], 'up');
    t.deepEqual(
      storage.map(({ state }) => state),
      ['running', 'unknown', 'running'],
    );
    t.regex(storage[1].cause, /tcp:.* does not answer/);
  });

  test.serial('a purge leaves nothing on any host', async (t) => {
    const { lab } = t.context;
    await deployment.provision('down', '--purge');
    for (const host of lab.hosts)
      t.is((await host.docker('ps', '-aq')) + (await host.docker('volume', 'ls', '-q')), '');
    t.deepEqual(readdirSync(join(lab.directory, 'bricks', readdirSync(join(lab.directory, 'bricks'))[0])), []);
  });

  if (RUNS_SLOW_TESTS) {
    test.serial('Distributed Mode comes up across the hosts, and outlives the loss of one', async (t) => {
      const { lab } = t.context;
      const cluster = lab.deployment();
      const file = join(lab.directory, 'distributed.yaml');
      const hosts = lab.hosts.map(({ address, url }) => ({ address, docker: url }));
      writeFileSync(file, JSON.stringify({ mode: 'distributed', hosts }));
      await cluster.up('--file', file);
      const [first, second, third] = (await cluster.status()).servers.map(({ host, port }) => [
        '-h',
        `${host}:${port}`,
      ]);
      await loadTwoTables(cluster);
      t.is(await countJoined(cluster, ...third), JOINED_ROWS);

      // Its server, its brick and its etcd member all go at once.
      await lab.setLink(lab.hosts[0], 'down');
      const succeeds = (sql, server) => cluster.sql(sql, ...server).catch(() => false);
      await eventually(() => succeeds("upsert into evens values (3, 'odd')", second));
      t.is(await countJoined(cluster, ...third), JOINED_ROWS + 1);
      await lab.setLink(lab.hosts[0], 'up');
      t.deepEqual(await eventually(() => succeeds('select v from evens where uid = 3', first)), ['odd']);
    });
  }
}
