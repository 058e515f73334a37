import test from 'ava';
import { certificatesOf } from '#dist/provision/plan/certificates.js';
import { portsOf } from '#dist/provision/plan/ports.js';
import { hostsAt, planOf, THREE_HOSTS } from '../../support/plans.js';

const manyHosts = (count) => hostsAt(...Array.from({ length: count }, (_, index) => `10.88.0.${index + 1}`));
const shapeOf = ({ servers, volume, etcd }) => [servers.length, volume?.bricks.length ?? 0, etcd.length];

test('each mode has its servers, bricks and etcd members', (t) => {
  t.deepEqual(shapeOf(planOf({ mode: 'native' })), [1, 0, 0]);
  t.deepEqual(shapeOf(planOf({ mode: 'scalable' })), [1, 3, 0]);
  t.deepEqual(shapeOf(planOf({ mode: 'scalable', nodes: 9 })), [1, 9, 0]);
  t.deepEqual(shapeOf(planOf({ mode: 'distributed' })), [3, 3, 3]);
  t.deepEqual(shapeOf(planOf({ mode: 'distributed', nodes: 2 })), [2, 3, 3]);
  t.deepEqual(shapeOf(planOf({ mode: 'distributed', nodes: 7 })), [7, 6, 3]);
});

test('a plan is plain data', (t) => {
  const plan = planOf({ mode: 'distributed', hosts: THREE_HOSTS });
  t.deepEqual(structuredClone(plan), plan);
});

test('the replicas of a set are always on different hosts', (t) => {
  for (let hostCount = 3; hostCount <= 8; hostCount++) {
    for (let bricks = 3; bricks <= 18; bricks += 3) {
      const hosts = planOf({ mode: 'scalable', hosts: manyHosts(hostCount), storage: { bricks } }).volume.bricks.map(
        (brick) => brick.node.host,
      );
      for (let first = 0; first < bricks; first += 3) t.is(new Set(hosts.slice(first, first + 3)).size, 3);
    }
  }
});

test('on one host only the servers take ports, and only on loopback', (t) => {
  const ports = portsOf(planOf({ mode: 'distributed', port: 7000 })).map((p) => `${p.listenAddress}:${p.port}`);
  t.deepEqual(ports, ['127.0.0.1:7000', '127.0.0.1:7001', '127.0.0.1:7002']);
});

test('servers that share a host take the next ports, for metrics too', (t) => {
  const { servers } = planOf({ mode: 'distributed', nodes: 4, hosts: THREE_HOSTS, settings: { METRICS_PORT: '9100' } });
  t.deepEqual(
    servers.map(({ address, port, metrics }) => [address, port, metrics.port]),
    [
      ['10.88.0.11', 8888, 9100],
      ['10.88.0.12', 8888, 9100],
      ['10.88.0.13', 8888, 9100],
      ['10.88.0.11', 8889, 9101],
    ],
  );
});

test('clients get TLS exactly when a server listens beyond loopback', (t) => {
  for (const runtime of ['local', 'docker']) {
    const offersTls = (listen) => certificatesOf(planOf({ runtime, listen }), 'local').length > 0;
    t.deepEqual([undefined, '127.0.0.2', '::1', 'localhost'].filter(offersTls), []);
    t.true(['0.0.0.0', '::', '10.88.0.11', 'db1'].every(offersTls));
  }
  t.true(planOf({ mode: 'scalable', hosts: THREE_HOSTS }).clientTls);
});

test("a user's own certificate is not replaced", (t) => {
  const settings = { TLS_CERT_FILE: 'mine.crt', TLS_KEY_FILE: 'mine.key' };
  const plan = planOf({ runtime: 'local', listen: '0.0.0.0', settings });
  t.like(plan.settings, settings);
  t.deepEqual(certificatesOf(plan, 'local'), []);
});

test('GlusterFS uses TLS unless every host has a private address', (t) => {
  const volumeOn = (last) => planOf({ mode: 'scalable', hosts: hostsAt('10.88.0.1', '192.168.0.1', last) }).volume;
  t.like(volumeOn('172.16.0.1'), { tls: false, options: { 'auth.allow': '10.88.0.1,192.168.0.1,172.16.0.1' } });
  t.like(volumeOn('203.0.113.1'), { tls: true, options: { 'client.ssl': 'on', 'server.ssl': 'on' } });
  t.true(volumeOn('db3.example').tls);
});

const tcp = { address: 'a', docker: 'tcp://a:2376' };
for (const [topology, message, hint] of [
  [{ mode: 'scalable', nodes: 1 }, /one brick has no replica/, /Use 3/],
  [{ mode: 'scalable', nodes: 2 }, /split brain/, /--arbiter/],
  [{ mode: 'scalable', nodes: 4 }, /multiple of 3/, /Use 3 or 6/],
  [{ mode: 'distributed', storage: { bricks: 8 } }, /multiple of 3/, /Use 6 or 9/],
  [{ mode: 'scalable', nodes: 3, storage: { bricks: 6 } }, /the nodes are the bricks/, /only one/],
  [{ mode: 'native', nodes: 3 }, /one server/, /--mode distributed/],
  [{ mode: 'native', storage: { arbiter: true } }, /no GlusterFS volume/, /--mode scalable/],
  [{ mode: 'native', hosts: THREE_HOSTS }, /cannot use 3 hosts/, /one host/],
  [{ mode: 'scalable', hosts: hostsAt('a', 'b') }, /two hosts cannot work/, /third host/],
  [{ mode: 'scalable', hosts: hostsAt('a', 'b', 'a') }, /same address, a/, /different machines/],
  [{ mode: 'scalable', hosts: hostsAt('a', 'b', 'localhost') }, /cannot reach host-3/, /your network/],
  [{ mode: 'scalable', hosts: THREE_HOSTS, listen: '127.0.0.1' }, /cannot listen on/, /0\.0\.0\.0/],
  [{ mode: 'native', hosts: [tcp] }, /certificates go together/, /ca\.pem/],
  [{ mode: 'distributed', port: 65535 }, /65535 to 65537/, /lower/],
  [{ mode: 'distributed', dataDirectory: '/d' }, /dataDirectory cannot be used/, /--runtime local/],
  [{ mode: 'distributed', runtime: 'local', dataDirectory: '/d' }, /needs a shared filesystem and an etcd/, /--etcd/],
  [{ mode: 'scalable', runtime: 'local' }, /needs a shared filesystem/, /--data-dir/],
  [{ mode: 'native', runtime: 'local', etcd: ['http://e'] }, /has no etcd/, /--mode distributed/],
  [{ mode: 'distributed', runtime: 'local', nodes: 3 }, /nodes cannot be used/, /once for each server/],
]) {
  test(`${JSON.stringify(topology)} is explained`, (t) => {
    t.regex(t.throws(() => planOf(topology), { name: 'ProvisionError', message }).hint, hint);
  });
}
