import test from 'ava';
import { checkFilesystem, checkMemory } from '#dist/provision/host/machine.js';
import { findMount } from '#dist/provision/host/mounts.js';
import { checkNoatime } from '#dist/provision/host/noatime.js';
import { checkEtcd } from '#dist/provision/verify/etcd-health.js';

const MOUNTS = [
  'overlay / overlay rw,relatime 0 0',
  '/dev/a /srv ext4 rw,relatime 0 0',
  '/dev/b /srv/my\\040db vfat rw 0 0',
  '/dev/c /srv/my\\040db xfs rw,noatime 0 0',
  'a:/v /shared fuse.glusterfs rw 0 0',
  '/dev/d /cd ext4 ro 0 0',
].join('\n');

test('a path belongs to the deepest and latest mount that holds it', (t) => {
  const types = ['/srv/my db/data', '/srv/my db2', '/srvx'].map((path) => findMount(MOUNTS, path).type);
  t.deepEqual(types, ['xfs', 'ext4', 'overlay']);
});

test("a container's root gives no warning that nobody inside could act on", (t) => {
  const root = findMount(MOUNTS, '/home');
  t.deepEqual([checkFilesystem(root, false).status, checkNoatime(root, '/no/fstab').status], ['pass', 'pass']);
});

test('a shared filesystem suits only the modes that share, and a read-only one none', (t) => {
  const shared = findMount(MOUNTS, '/shared');
  t.deepEqual([checkFilesystem(shared, true).status, checkFilesystem(shared, false).status], ['pass', 'warn']);
  t.is(checkFilesystem(findMount(MOUNTS, '/cd'), false).status, 'fail');
});

test("the manual's 1 GB machine suits one server and not three", (t) => {
  t.deepEqual([checkMemory(960 * 2 ** 20, 1).status, checkMemory(960 * 2 ** 20, 3).status], ['pass', 'warn']);
});

test('etcd versions that can give a stale read are warned of, and those before 3.4 fail', (t) => {
  const statusOf = (version) => checkEtcd([{ name: 'a', kind: 'healthy', version }], '').at(-1).status;
  t.deepEqual(['3.4.41', '3.5.27', '3.6.8'].map(statusOf), ['warn', 'warn', 'warn']);
  t.deepEqual(['3.4.42', '3.5.28', '3.6.9', '3.7.0'].map(statusOf), ['pass', 'pass', 'pass', 'pass']);
  t.is(statusOf('3.3.25'), 'fail');
});
