import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { Deployment } from '../../support/deployment.js';
import { findProgram } from '../../support/find-program.js';
import { requires } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';

/** A mount point in mount and network namespaces of its own, with a copy of fstab that may name it. */
async function mountPoint(t, fstabOptions) {
  const directory = scratchDirectory();
  const [point, fstab, image] = ['my disk', 'fstab', 'disk.img'].map((name) => join(directory, name));
  mkdirSync(point);
  const line = fstabOptions ? `${image} ${point.replace(' ', '\\040')} ext4 ${fstabOptions} 0 2\n` : '';
  writeFileSync(fstab, `# a copy\n/dev/other /other ext4 defaults 0 1\n${line}`);
  const holder = spawn('unshare', ['--mount', '--net', 'sh', '-c', 'ip link set lo up; echo; exec cat']);
  t.teardown(() => holder.stdin.end());
  await once(holder.stdout, 'data');
  const run = (program, args, options) =>
    execa('nsenter', [`--target=${holder.pid}`, '--mount', '--net', program, ...args], options);
  const deployment = new Deployment(join(point, 'home'), { network: { run } });
  return {
    directory,
    fstab,
    mount: (...args) => run('mount', [...args, point]),
    async mountLoop(options) {
      await execa('mkfs.ext4', ['-q', image, '64M']);
      await this.mount('-o', `loop,${options}`, image);
    },
    options: async () => (await run('findmnt', ['-n', '-o', 'VFS-OPTIONS', point])).stdout,
    check: (...args) => deployment.attempt('check', '--fstab', fstab, ...args),
  };
}

const needs = { root: process.getuid() === 0, 'loop devices': existsSync('/dev/loop-control'), ip: findProgram('ip') };
if (requires({ ...needs, 'mkfs.ext4': findProgram('mkfs.ext4') })) {
  test('check warns of a missing noatime, and --apply shows its edit, keeps a backup and remounts', async (t) => {
    const disk = await mountPoint(t, 'loop,nosuid');
    await disk.mountLoop('nosuid');
    const before = readFileSync(disk.fstab, 'utf8');
    const looked = await disk.check();
    t.is(looked.exitCode, 0);
    t.regex(looked.stdout, /^warn +noatime .*my disk is mounted without noatime.*\n +mend: .*check --apply/m);
    t.is(readFileSync(disk.fstab, 'utf8'), before);

    const { stdout } = await disk.check('--apply');
    t.regex(stdout, /line 3:\n- .* loop,nosuid 0 2\n\+ .* loop,nosuid,noatime 0 2\n/);
    t.regex(stdout, /^pass +noatime/m);
    t.is(await disk.options(), 'rw,nosuid,noatime');
    t.is(readFileSync(disk.fstab, 'utf8'), before.replace('nosuid', 'nosuid,noatime'));

    t.notRegex((await disk.check('--apply')).stdout, /remounted|kept the old/);
    const backups = readdirSync(disk.directory).filter((name) => name.startsWith('fstab.'));
    t.deepEqual(
      backups.map((name) => readFileSync(join(disk.directory, name), 'utf8')),
      [before],
    );
  });

  test('a noatime that the next boot would lose is a warning', async (t) => {
    const disk = await mountPoint(t, 'loop');
    await disk.mountLoop('noatime');
    t.regex((await disk.check()).stdout, /^warn +noatime .*at the next boot/m);
  });

  test('a mount that fstab does not name is left alone', async (t) => {
    const disk = await mountPoint(t);
    await disk.mount('-t', 'tmpfs', '-o', 'size=64M', 'tmpfs');
    const { stdout } = await disk.check('--apply');
    t.regex(stdout, /mend: .*has no line for/);
    t.regex(stdout, /^warn +filesystem .*would not outlive a reboot/m);
    t.regex(stdout, /^warn +disk +64 MB free/m);
    t.is(await disk.options(), 'rw,relatime');
  });

  test('a full disk, a foreign address and an absent Docker each fail', async (t) => {
    const disk = await mountPoint(t);
    await disk.mount('-t', 'tmpfs', '-o', 'size=1M', 'tmpfs');
    const failures = async (...args) => {
      const { stdout, exitCode } = await disk.check('--json', ...args);
      t.is(exitCode, 1);
      return JSON.parse(stdout).checks.flatMap(({ name, status }) => (status === 'fail' ? [name] : []));
    };
    t.deepEqual(await failures('--listen', '10.88.0.99'), ['disk', 'port']);
    const topology = join(disk.directory, 'topology.yaml');
    writeFileSync(
      topology,
      `{mode: scalable, hosts: [{address: 127.0.0.1, docker: "unix://${disk.directory}/none.sock"}]}`,
    );
    t.true((await failures('--file', topology)).includes('docker'));
  });
}
