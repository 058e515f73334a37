import test from 'ava';
import { keepingStorage, requireSafeChange } from '#dist/provision/plan/safe-change.js';
import { standaloneTopology } from '#dist/provision/topology/resolve-topology.js';
import { hostsAt, planOf, THREE_HOSTS } from '../../support/plans.js';

const SIX_HOSTS = [...THREE_HOSTS, ...hostsAt('10.88.0.14', '10.88.0.15', '10.88.0.16')];

function change(from, to) {
  return () =>
    requireSafeChange(planOf({ mode: 'distributed', ...from }), planOf({ mode: 'distributed', ...from, ...to }));
}

test('servers, storage, hosts, ports and images can all be added or changed', (t) => {
  for (const to of [{ nodes: 2 }, { nodes: 9 }, { port: 9000 }, { images: { server: 'other' } }])
    t.notThrows(change({}, to));
  t.notThrows(change({ hosts: THREE_HOSTS }, { hosts: SIX_HOSTS }));
});

for (const [what, from, to, message] of [
  ['fewer bricks', { storage: { bricks: 6 } }, { storage: { bricks: 3 } }, /grow but not shrink/],
  ['another name', {}, { name: 'other' }, /cannot be renamed/],
  ['an arbiter', {}, { storage: { arbiter: true } }, /arbiter/],
  ['TLS', {}, { storage: { tls: true } }, /TLS cannot be turned on/],
  ['hosts in another order', { hosts: THREE_HOSTS }, { hosts: THREE_HOSTS.toReversed() }, /cannot move/],
  [
    'hosts that would be dealt old bricks',
    { hosts: THREE_HOSTS, nodes: 6 },
    { hosts: SIX_HOSTS },
    /brick-4 holds data on 10.88.0.11/,
  ],
  [
    'another machine for Native Mode',
    { mode: 'native' },
    { hosts: hostsAt('db1') },
    /on this machine, and cannot move to db1/,
  ],
]) {
  test(`${what} would leave data behind, and is refused`, (t) => {
    t.regex(t.throws(change(from, to), { message }).hint, /jadmin backup/);
  });
}

test('removing servers keeps the bricks that came with them', (t) => {
  const fewer = standaloneTopology({ flags: { mode: 'distributed', nodes: 3 } });
  const plan = planOf(keepingStorage(fewer, planOf({ mode: 'distributed', nodes: 6 })));
  t.deepEqual([plan.servers.length, plan.volume.bricks.length], [3, 6]);
});
