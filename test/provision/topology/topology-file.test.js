import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { readTopologyFile } from '#dist/provision/topology/topology-file.js';
import { examplesOf } from '../../support/doc-examples.js';
import { planOf } from '../../support/plans.js';
import { scratchDirectory } from '../../support/scratch.js';

const directory = scratchDirectory();

function read(content, name = 'topology.yaml') {
  writeFileSync(join(directory, name), content);
  return readTopologyFile(join(directory, name));
}

test('a topology reads the same however an editor saved it', (t) => {
  const text = 'mode: scalable\nnodes: 6 # two sets\nstorage:\n  arbiter: true\n';
  const expected = { mode: 'scalable', nodes: 6, storage: { arbiter: true } };
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const saved of [text, `\ufeff${text}`, text.replaceAll('\n', '\r\n'), text.replaceAll('\n', '\r'), utf16]) {
    t.deepEqual(read(saved), expected);
  }
});

test("relative paths start at the file's directory", (t) => {
  const { dataDirectory, hosts } = read('dataDirectory: data\nhosts: [{address: a, certificates: tls/a}]');
  t.is(dataDirectory, join(directory, 'data'));
  t.is(hosts[0].certificates, join(directory, 'tls', 'a'));
});

test('settings take any letter case and YAML types', (t) => {
  t.deepEqual(read('settings: {ray_log_level: 5, REQUIRE_TLS: true}').settings, {
    RAY_LOG_LEVEL: '5',
    REQUIRE_TLS: 'yes',
  });
});

for (const [content, message] of [
  ['mode: native\nnodez: 3', 'line 2: nodez is not a known field'],
  ['mode: cluster', 'line 1: mode must be native, scalable or distributed'],
  ['\nport: 70000', 'line 2: port must be a whole number from 1 to 65535'],
  ['nodes: three', 'line 1: nodes must be a whole number from 1 to 96'],
  ['hosts:\n  - name: a', 'line 2: hosts[0].address is missing'],
  ['hosts:\n  - address: "a; reboot"', 'line 2: hosts[0].address must be'],
  ['hosts:\n  - {address: a, docker: "ssh://-oProxyCommand=x"}', 'line 2: hosts[0].docker must be'],
  ['name: My Cluster', 'line 1: name must be up to 30 lower-case letters'],
  ['storage: 3', 'line 1: storage must be a group of fields'],
  ['settings:\n  CACHE: 1', 'line 2: settings.CACHE is not a setting'],
  ['settings:\n  RAY_LOG_LEVEL: 12', 'line 2: settings.RAY_LOG_LEVEL must be a whole number from 0 to 9'],
  ['settings:\n  PORT: 1', 'line 2: settings.PORT follows from the topology'],
  ['mode: native\nmode: scalable', 'line 2: Map keys must be unique'],
  ['mode: [native', 'line 1: '],
  ['', 'the topology must be fields'],
  ['mode: *elsewhere', 'alias'],
]) {
  test(`${JSON.stringify(content)} is refused with its place and reason`, (t) => {
    const error = t.throws(() => read(content), { name: 'ProvisionError' });
    t.true(error.message.includes(message), error.message);
  });
}

test('every problem is listed at once', (t) => {
  t.throws(() => read('mode: x\nport: y'), { message: /has errors:\n {2}line 1: mode.*\n {2}line 2: port/ });
});

test('host.conf lists an address a line, with comments and an optional endpoint', (t) => {
  t.deepEqual(read('# ours\r\n\r\n db1 \r\ndb2\tssh://me@db2:2222 # rack 2', 'host.conf'), {
    hosts: [{ address: 'db1' }, { address: 'db2', docker: 'ssh://me@db2:2222' }],
  });
});

test('a bad line of host.conf is named', (t) => {
  t.throws(() => read('db1\n\ndb2,db3', 'host.conf'), { message: /line 3: / });
  t.throws(() => read('db1\ndb2 db3 db4', 'host.conf'), { message: /line 2: expected one host/ });
  t.throws(() => read('# nobody', 'HOST.CONF'), { message: /lists no host/ });
});

test('a missing file is named', (t) => {
  t.throws(() => readTopologyFile(join(directory, 'absent.yaml')), { message: /absent\.yaml does not exist/ });
});

test('the example in docs/topology.md can be planned', (t) => {
  const { servers, volume } = planOf(read(examplesOf('topology.md', 'yaml')[0]));
  t.deepEqual([servers.length, volume.arbiter], [3, true]);
});
