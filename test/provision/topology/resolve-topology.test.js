import { mkdirSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { layOutHome } from '#dist/provision/home/layout.js';
import { resolveTopology } from '#dist/provision/topology/resolve-topology.js';
import { resolveHome } from '#dist/server/config/home.js';
import { scratchDirectory } from '../../support/scratch.js';

function homeWith({ settings = '', hosts = '' } = {}) {
  const home = resolveHome(scratchDirectory());
  mkdirSync(home.confDirectory);
  writeFileSync(home.configFile, settings);
  writeFileSync(home.hostsFile, hosts);
  return home;
}

test('Native Mode defaults to the local runtime, and the others to Docker', (t) => {
  const runtimeOf = (flags) => resolveTopology(homeWith(), { flags }).runtime;
  t.deepEqual([{}, { mode: 'scalable' }, { mode: 'distributed' }].map(runtimeOf), ['local', 'docker', 'docker']);
});

test('an etcd means one server of a cluster on the local runtime', (t) => {
  const flags = { dataDirectory: '/shared', etcd: ['http://127.0.0.1:2379'] };
  t.like(resolveTopology(homeWith(), { flags }), { mode: 'distributed', runtime: 'local' });
});

test('flags beat the file, which beats jaguar.conf', (t) => {
  const home = homeWith({ settings: 'port=7000\nRAY_LOG_LEVEL=1\nCACHE_SIZE=8' });
  const file = { port: 7001, settings: { RAY_LOG_LEVEL: '2' } };
  t.is(resolveTopology(home, { recorded: { port: 6999 } }).port, 7000);
  t.like(resolveTopology(home, { file }), { port: 7001, settings: { RAY_LOG_LEVEL: '2', CACHE_SIZE: '8' } });
  t.is(resolveTopology(home, { file, flags: { port: 7002 } }).port, 7002);
});

test('flags amend what was last applied, and a topology file replaces it', (t) => {
  const recorded = { mode: 'distributed', runtime: 'docker', name: 'old', nodes: 5, images: { etcd: 'mine' } };
  t.like(resolveTopology(homeWith(), { recorded, flags: { port: 9000 } }), recorded);
  const replaced = resolveTopology(homeWith(), { recorded, file: { mode: 'distributed' } });
  t.deepEqual([replaced.name, replaced.nodes, replaced.images], ['old', undefined, {}]);
});

test('a new count of bricks or nodes displaces the other that was recorded', (t) => {
  const base = { mode: 'scalable', runtime: 'docker' };
  t.is(
    resolveTopology(homeWith(), { recorded: { ...base, nodes: 3 }, flags: { storage: { bricks: 6 } } }).nodes,
    undefined,
  );
  t.deepEqual(
    resolveTopology(homeWith(), { recorded: { ...base, storage: { bricks: 3 } }, flags: { nodes: 6 } }).storage,
    {},
  );
});

test("the manual's host.conf and CLUSTER_MODE describe a cluster", (t) => {
  const topology = resolveTopology(homeWith({ settings: 'cluster_mode=yes', hosts: 'a\nb\nc\n' }), {});
  t.like(topology, { mode: 'distributed', hosts: [{ address: 'a' }, { address: 'b' }, { address: 'c' }] });
});

test('two homes get different names', (t) => {
  t.not(resolveTopology(homeWith(), {}).name, resolveTopology(homeWith(), {}).name);
});

test('a bad jaguar.conf is refused', (t) => {
  t.throws(() => resolveTopology(homeWith({ settings: 'PORT=http' }), {}), { message: /jaguar\.conf: PORT must be/ });
});

test('a new home has the same topology before and after it is laid out', (t) => {
  const home = resolveHome(scratchDirectory());
  const before = resolveTopology(home, { flags: { mode: 'scalable' } });
  layOutHome(home);
  t.deepEqual(resolveTopology(home, { flags: { mode: 'scalable' } }), before);
});
