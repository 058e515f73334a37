import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import test from 'ava';
import { parse } from 'yaml';
import { generate, generatedFiles } from '#dist/provision/commands/generate.js';
import { PACKAGE_ROOT } from '#dist/provision/program/package-root.js';
import { fingerprintOf, renderHost } from '#dist/provision/render/render-files.js';
import { standaloneTopology } from '#dist/provision/topology/resolve-topology.js';
import { Deployment } from '../../support/deployment.js';
import { planOf, THREE_HOSTS } from '../../support/plans.js';
import { requires } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';

const MODES = ['native', 'scalable', 'distributed'];
const TOPOLOGIES = [
  ...MODES.map((mode) => ({ mode })),
  { mode: 'native', listen: '::1', settings: { METRICS_PORT: '9100' } },
  { mode: 'scalable', nodes: 6, storage: { arbiter: true, tls: true } },
  { mode: 'distributed', nodes: 7, hosts: THREE_HOSTS.map((host) => ({ ...host, brickDirectory: '/srv/bricks' })) },
];

function composeOf(topology, consumer = { kind: 'compose', packageRoot: '/package' }) {
  const plan = planOf(topology);
  return plan.hosts.map((host) => parse(renderHost(plan, host, consumer).get('compose.yaml')));
}

function contentsOf(directory) {
  const names = readdirSync(directory, { recursive: true }).filter((name) => statSync(join(directory, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(directory, name), 'utf8')]));
}

const specification = join(process.env.JAGUAR_TEST_DATA ?? '', 'compose-spec', 'compose-spec.json');
if (requires({ 'the Compose schema in JAGUAR_TEST_DATA': existsSync(specification) })) {
  test('every Compose file is valid against the specification', (t) => {
    const { $schema: _, ...schema } = JSON.parse(readFileSync(specification, 'utf8'));
    const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema);
    for (const compose of TOPOLOGIES.flatMap((topology) => [
      ...composeOf(topology),
      ...composeOf(topology, { kind: 'up' }),
    ])) {
      t.true(validate(compose), JSON.stringify(validate.errors));
    }
    t.false(validate({ services: { a: { imagine: 'x' } } }));
  });
}

test('compose/ is current: "npm run compose" refreshes it', (t) => {
  const directory = join(PACKAGE_ROOT, 'compose');
  const files = MODES.flatMap((mode) => [
    ...generatedFiles(standaloneTopology({ flags: { mode } }), join(directory, mode)),
  ]);
  t.deepEqual(
    contentsOf(directory),
    Object.fromEntries(files.map(([path, text]) => [path.slice(directory.length + 1), text])),
  );
});

test('the command needs no Docker, and gives the same bytes anywhere and from its own topology file', async (t) => {
  const [first, second] = [scratchDirectory(), join(scratchDirectory(), 'deeper', 'still')];
  const env = { PATH: '', JAGUAR_ADMIN_PASSWORD: 'not-for-files' };
  const deployment = new Deployment(join(first, 'no-home'), { env });
  await deployment.provision('generate', '--mode', 'distributed', '--nodes', '6', '--arbiter', '--out', first);
  await deployment.provision('generate', '--file', join(first, 'topology.yaml'), '--out', second);
  t.deepEqual(Object.keys(contentsOf(first)).sort(), [
    'compose.yaml',
    'gluster-volume.env',
    'jaguar.conf',
    'topology.yaml',
  ]);
  t.deepEqual(contentsOf(second), contentsOf(first));
  t.false(JSON.stringify(contentsOf(first)).includes('not-for-files'));
});

test('a file that somebody else wrote is not overwritten', (t) => {
  const out = scratchDirectory();
  writeFileSync(join(out, 'compose.yaml'), 'mine');
  t.throws(() => generate({ mode: 'native', out }, t.log), { message: /did not write it/ });
  t.deepEqual(contentsOf(out), { 'compose.yaml': 'mine' });
});

test('nothing is privileged, and only servers publish ports, on loopback', (t) => {
  for (const [name, service] of TOPOLOGIES.flatMap((topology) => composeOf(topology)).flatMap((c) =>
    Object.entries(c.services),
  )) {
    t.is(service.privileged, undefined);
    for (const port of service.ports ?? []) t.regex(`${name} ${port}`, /^server-\d+ (127\.0\.0\.1|\[::1\]):/);
  }
});

test('each host has a file of its own, which binds nothing to every interface', (t) => {
  const files = composeOf({ mode: 'distributed', hosts: THREE_HOSTS });
  t.deepEqual(Object.keys(files[0].services), ['setup', 'gluster-1', 'volume', 'etcd-1', 'server-1']);
  t.deepEqual(Object.keys(files[2].services), ['setup', 'gluster-3', 'etcd-3', 'server-3']);
  t.notRegex(JSON.stringify(files), /0\.0\.0\.0/);
});

test('a $ in a path or a setting is never left for Compose to expand', (t) => {
  t.is(composeOf({}, { kind: 'compose', packageRoot: '/a $b' })[0].services.setup.build.context, '/a $$b');
  t.throws(() => composeOf({ settings: { LOAD_DIRECTORY: '/$HOME' } }), { message: /LOAD_DIRECTORY cannot be passed/ });
});

test('growth replaces no node that is there, and a new setting replaces only servers', (t) => {
  const changed = (to) => {
    const [before, after] = [{}, to].map((topology) => planOf({ mode: 'distributed', ...topology }));
    const isChanged = (name) =>
      fingerprintOf(before, before.hosts[0], name) !== fingerprintOf(after, after.hosts[0], name);
    return ['gluster-1', 'gluster-2', 'etcd-1', 'server-1'].filter(isChanged);
  };
  t.deepEqual(changed({ nodes: 9 }), []);
  t.deepEqual(changed({ settings: { CACHE_SIZE: '32' } }), ['server-1']);
  t.deepEqual(changed({ images: { etcd: 'newer' } }), ['etcd-1']);
});
