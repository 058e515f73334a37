// The manual's procedures for hosts without Docker, on containers that stand for such hosts.
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { PACKAGE_ROOT } from '#dist/provision/program/package-root.js';
import { VERSION } from '#dist/version.js';
import { IMAGES } from '../../support/containers/images.js';
import { useLab } from '../../support/containers/suite.js';
import { findProgram } from '../../support/find-program.js';
import { RUNS_SLOW_TESTS } from '../../support/requires.js';

const BIN = '/home/jaguar/jaguar/bin';
const CONF = '/home/jaguar/jaguar/conf';

/** Three machines that have Node, GlusterFS and etcd installed and the tarballs in /downloads. */
async function startMachines(t, network) {
  const { host, directory } = t.context.lab;
  await host.docker('network', 'create', network);
  const start = async (name) => {
    const machine = [
      '--init',
      '--no-healthcheck',
      '--cap-add=SYS_ADMIN',
      '--device=/dev/fuse',
      '--security-opt=apparmor:unconfined',
    ];
    const mounts = [
      `${join(directory, 'tarballs')}:/downloads:ro`,
      `${findProgram('etcd')}:/usr/bin/etcd:ro`,
      '/var/lib/jaguar-bricks',
    ];
    const identity = [`--name=${name}`, `--hostname=${name}`, `--network=${network}`];
    await host.docker(
      'run',
      '--detach',
      ...machine,
      ...identity,
      ...mounts.map((m) => `--volume=${m}`),
      IMAGES.gluster,
      'sleep',
      'infinity',
    );
    t.teardown(() => host.docker('rm', '--force', name));
    // The one thing in that image that a plain installation of GlusterFS lacks.
    await host.docker('exec', name, 'rm', '/run/glusterd.socket');
    const as = (user) => (script) =>
      host.docker('exec', `--user=${user}`, '--workdir=/tmp', name, 'bash', '-ec', script);
    const address = await host.docker(
      'inspect',
      '--format={{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}',
      name,
    );
    return { name, address, root: as('root'), jaguar: as('jaguar') };
  };
  return Promise.all([1, 2, 3].map((number) => start(`${network}${number}`)));
}

/** Steps 1 to 5 of the manual. */
async function install(machine, hostLines, clusterMode) {
  await machine.root(
    `tar zxf /downloads/jaguar-server-${VERSION}.tar.gz && jaguar-server-${VERSION}/SetupUserAccount.sh`,
  );
  await machine.jaguar(`jaguar-server-${VERSION}/install.sh
    printf '%s\\n' ${hostLines.join(' ')} >>${CONF}/host.conf
    printf '%s\\n' CLUSTER_MODE=${clusterMode} LISTEN_ADDRESS=0.0.0.0 >>${CONF}/jaguar.conf`);
  await machine.root(`rm -r jaguar-server-${VERSION}`);
}

/** `knownBy` is the property of each machine that host.conf lists. */
function installOnAll(machines, knownBy, clusterMode) {
  const hosts = machines.map((machine) => machine[knownBy]);
  return Promise.all(machines.map((machine) => install(machine, hosts, clusterMode)));
}

if (useLab({}, { etcd: findProgram('etcd') })) {
  test.serial.before((t) =>
    execa('node', [join(PACKAGE_ROOT, 'scripts', 'package.js'), join(t.context.lab.directory, 'tarballs')]),
  );

  test.serial('Scalable Mode: the scripts run in any order, can be repeated, and serve a client host', async (t) => {
    const machines = await startMachines(t, 'scalable');
    const [first, ...others] = machines;
    await installOnAll(machines, 'address', 'no');
    const setUpFirst = `${BIN}/SetupGlusterOnFirstHost.sh`;
    await t.throwsAsync(first.jaguar(setUpFirst), { message: /needs root/ });
    await t.throwsAsync(others[0].root(setUpFirst), { message: /not the first host/ });
    await t.throwsAsync(first.root(`${setUpFirst} --wait 1`), {
      message: /could not reach the peer[\s\S]*SetupGlusterOnOtherHosts/,
    });
    await t.throwsAsync(first.jaguar(`${BIN}/jdbstart`), { message: /mount/i });

    await Promise.all(others.map((machine) => machine.root(`${BIN}/SetupGlusterOnOtherHosts.sh`)));
    await first.root(setUpFirst);
    t.notRegex(await first.root(setUpFirst), /added|started|mounted|updated/);
    t.regex(
      await first.root('grep /mnt/jaguar /etc/fstab /proc/mounts'),
      /^\/etc\/fstab.*noatime.*\n\/proc\/mounts.*noatime.*$/,
    );

    await first.jaguar(`${BIN}/jadmin createuser tom:tom123 && ${BIN}/jobstart`);
    t.regex(await first.root(`${BIN}/jaguar-provision verify`), /pass +gluster bricks +all 3[\s\S]* 0 failed/);
    const client = `tar zxf /downloads/jaguar-client-${VERSION}.tar.gz && jaguar-client-${VERSION}/install.sh >/dev/null
      ls ~/jaguar/bin && ~/jaguar/bin/jag -u tom -p tom123 -h ${first.address}:8888 --format csv -c 'select 1 as one'`;
    t.is(await others[1].root(client), 'genrand\njag\njbench\none\n1');
  });

  if (RUNS_SLOW_TESTS) {
    test.serial('Distributed Mode: hosts known by name get TLS and etcd from one copied secret', async (t) => {
      const machines = await startMachines(t, 'distributed');
      const [first, ...others] = machines;
      await installOnAll(machines, 'name', 'yes');
      const setUpOther = `${BIN}/SetupGlusterOnOtherHosts.sh`;
      await t.throwsAsync(others[0].root(setUpOther), { message: /cluster\.secret is missing/ });

      const withSecret = `export JAGUAR_CLUSTER_SECRET=${'5'.repeat(64)};`;
      await Promise.all([
        first.root(`${withSecret} ${BIN}/SetupGlusterOnFirstHost.sh`),
        ...others.map((machine) => machine.root(`${withSecret} ${setUpOther}`)),
      ]);
      await Promise.all(machines.map((machine) => machine.jaguar(`${BIN}/jobstart`)));
      t.regex(await first.root('gluster volume info'), /client\.ssl: on/);
      await first.jaguar(`${BIN}/jag -c "create table t ( key: k char(4) ); insert into t values ('here')"`);
      t.is(await others[1].jaguar(`${BIN}/jag --format csv -c 'select k from t'`), 'k\nhere');
      t.regex(
        await others[0].jaguar(`${BIN}/jaguar-provision verify`),
        /pass +etcd +https:\/\/distributed3:2379[\s\S]* 0 failed/,
      );
    });
  }
}
