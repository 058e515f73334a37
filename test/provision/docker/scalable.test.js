import test from 'ava';
import { IMAGES } from '../../support/containers/images.js';
import {
  countJoined,
  eventually,
  JOINED_ROWS,
  loadTwoTables,
  startTimes,
  useLab,
} from '../../support/containers/suite.js';

const WRITES = 300;

/** Marks a brick's copy of a file, if it has one, as having writes that the other two lack, and lists it for healing. */
const BLAME_THE_OTHERS = `
import os, sys, uuid
number = int(sys.argv[1])
brick = f'/bricks/brick-{number}'
if not os.path.exists(f'{brick}/disputed'):
    sys.exit()
first = (number - 1) // 3 * 3
for other in {first, first + 1, first + 2} - {number - 1}:
    os.setxattr(f'{brick}/disputed', f'trusted.afr.jaguar-client-{other}', bytes([0, 0, 0, 1] + [0] * 8))
gfid = uuid.UUID(bytes=os.getxattr(f'{brick}/disputed', 'trusted.gfid'))
open(f'{brick}/.glusterfs/indices/xattrop/{gfid}', 'w')
`;

if (useLab()) {
  let deployment;
  let host;
  const inside = (node, ...command) => host.docker('exec', deployment.container(node), ...command);
  const answers = () =>
    countJoined(deployment).then(
      (count) => count === JOINED_ROWS,
      () => false,
    );

  test.serial('an up that is killed halfway resumes', async (t) => {
    deployment = t.context.lab.deployment();
    host = t.context.lab.host;
    const first = deployment.attempt('up', '--mode', 'scalable');
    for await (const line of first) if (/\] Volume$/.test(line)) first.kill('SIGKILL');
    t.is((await first).signal, 'SIGKILL');
    const { stdout } = await deployment.up('--mode', 'scalable');
    t.notRegex(stdout, /started gluster|added the peer/);
    await loadTwoTables(deployment);
    t.is(await countJoined(deployment), JOINED_ROWS);
  });

  test.serial('the server runs as its own user, with no capabilities, on a volume mounted noatime', async (t) => {
    t.regex(await inside('server-1', 'grep', '/mnt/jaguar', '/proc/mounts'), /fuse\.glusterfs \S*noatime/);
    const status = await inside('server-1', 'sh', '-c', 'cat /proc/$(cat log/jdbserv.pid)/status');
    t.regex(status, /^Uid:\s+8888\s[\s\S]*^CapBnd:\s+0+$/m);
  });

  test.serial('with no mount, the server does not start on the directory beneath', async (t) => {
    const run = (...args) => host.run('docker', ['run', '--rm', ...args, IMAGES.server], { reject: false });
    t.regex((await run('--user=root', '--env=GLUSTER_VOLUME=jaguar')).stderr, /no \/dev\/fuse.*not started/);
    const unmounted = await run('--env=REQUIRE_MOUNT=yes', '--env=DATA_DIRECTORY=/mnt/jaguar/data');
    t.not(unmounted.exitCode, 0);
    t.regex(unmounted.stderr, /mount/i);
  });

  test.serial('a brick that is killed during writes loses none, verify names it, and it heals', async (t) => {
    await inside('gluster-1', 'gluster', 'volume', 'set', 'jaguar', 'network.ping-timeout', '6');
    const client = await deployment.connect();
    await client.query('create table writes ( key: n int(9) )');
    let killed;
    for (let n = 1; n <= WRITES; n++) {
      if (n === WRITES / 3) killed = host.docker('kill', deployment.container('gluster-2'));
      if (n === (2 * WRITES) / 3) await killed;
      await client.query('insert into writes values ($1)', [n]);
    }
    await eventually(async () => /Disconnected/.test(await inside('gluster-1', 'gluster', 'peer', 'status')));
    const { failed, find } = await deployment.verify();
    t.deepEqual(failed, ['gluster', 'gluster peers', 'gluster options', 'gluster bricks']);
    t.regex(find('gluster bricks').message, /offline: gluster-2:/);
    t.is(find('gluster heals').status, 'warn');

    const before = await startTimes(host);
    await deployment.up();
    t.like(await startTimes(host), before);
    await inside('gluster-1', 'env', 'GLUSTER_VOLUME=jaguar', 'jaguar-volume', 'healed');
    const contents = (n) =>
      inside(`gluster-${n}`, 'sh', '-c', `cd /bricks/brick-${n} && find data -type f -exec cksum {} + | sort`);
    await eventually(async () => (await contents(2)) === (await contents(1)));
    t.deepEqual(await deployment.sql('select count(*) from writes'), [String(WRITES)]);
  });

  test.serial('check fails a host that has no FUSE', async (t) => {
    const script = 'mount -t tmpfs tmpfs /dev && mknod -m 666 /dev/null c 1 3 && exec "$@" check';
    const command = ['--mount', 'sh', '-c', script, 'sh', deployment.path('bin', 'jaguar-provision')];
    const { stdout } = await host.run('unshare', command, { env: deployment.env, reject: false });
    t.regex(stdout, /^fail +fuse .*\n +mend: .*modprobe/m);
  });

  test.serial('storage grows to six bricks while the server runs, and cannot shrink', async (t) => {
    const before = await startTimes(host);
    await deployment.up('--nodes', '6');
    t.like(await startTimes(host), before);
    t.regex(await inside('gluster-1', 'gluster', 'volume', 'info'), /Distributed-Replicate[\s\S]*2 x 3 = 6/);
    const client = await deployment.connect();
    await eventually(async () => {
      await client.query("update evens set v = 'changed' where uid = 0");
      await client.query('checkpoint');
      return (
        (await inside('gluster-4', 'find', '/bricks/brick-4/data', '-type', 'f', '-size', '+0').catch(() => '')) !== ''
      );
    });
    t.regex((await deployment.attempt('up', '--nodes', '3')).stderr, /grow but not shrink/);
  });

  test.serial('after a loss of power it comes back by itself, at whatever addresses it is given', async (t) => {
    await deployment.disconnect();
    await host.cutPower();
    t.like((await deployment.status()).servers[0], { state: 'unknown' });
    await host.start();
    await eventually(answers);
    t.deepEqual(await deployment.sql('select count(*) from writes'), [String(WRITES)]);
  });

  test.serial('down and up find all the data, also on another subnet', async (t) => {
    const subnetOf = (network) =>
      host.docker('network', 'inspect', '--format={{(index .IPAM.Config 0).Subnet}}', network);
    const network = deployment.container('').slice(0, -1);
    const subnet = await subnetOf(network);
    await deployment.provision('down');
    t.is(await host.docker('ps', '-aq'), '');
    await host.docker('network', 'create', `--subnet=${subnet}`, 'squatter');
    await deployment.up();
    t.not(await subnetOf(network), subnet);
    t.is(await countJoined(deployment), JOINED_ROWS);
  });

  // Last, because a file in split brain cannot even be deleted.
  test.serial('verify fails a file whose copies all blame each other', async (t) => {
    await inside('server-1', 'sh', '-c', 'echo disputed >/mnt/jaguar/disputed');
    await Promise.all(
      [1, 2, 3, 4, 5, 6].map((n) => inside(`gluster-${n}`, 'python3', '-c', BLAME_THE_OTHERS, String(n))),
    );
    const { failed, find } = await deployment.verify();
    t.deepEqual(failed, ['gluster heals']);
    t.regex(find('gluster heals').message, /split brain/);
  });
}
