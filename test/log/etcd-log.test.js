import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { LogTrimmed } from '#dist/log/commit-log.js';
import { EtcdClient } from '#dist/log/etcd/etcd-client.js';
import { beneath } from '#dist/log/etcd/etcd-keys.js';
import { EtcdLog } from '#dist/log/etcd/etcd-log.js';
import { RANGE } from '#dist/log/etcd/etcd-protocol.js';
import { ensureCertificate } from '#dist/provision/secrets/issue-certificates.js';
import { openEngine, TINY } from '../support/engine.js';
import { ETCD, startEtcd } from '../support/etcd.js';
import { freePort } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { until } from '../support/server.js';
import { createTable, put, readTable, tableIn } from '../support/tables.js';

async function etcdFor(t, size, flags) {
  const etcd = await startEtcd(size, flags);
  t.teardown(etcd.stop);
  return etcd;
}

async function logFor(t, { endpoints }) {
  const log = new EtcdLog({ endpoints });
  t.teardown(() => log.close());
  await log.claimClusterId();
  return log;
}

async function serverFor(t, { endpoints }, dataDirectory, tuning) {
  const host = await openEngine({ dataDirectory, etcd: { endpoints }, tuning });
  t.teardown(() => host.close());
  return host;
}

async function entriesOf(log, from) {
  const entries = [];
  for await (const { payload } of log.read(from)) entries.push(Buffer.from(payload));
  return entries;
}

async function increment({ engine }) {
  await engine.catchUp();
  await engine.transact((transaction) => {
    const [id, count] = transaction.findDuplicate(tableIn(transaction, 'counter'), [1, 0])?.values ?? [1, 0];
    put(transaction, 'counter', [id, count + 1]);
  });
}

if (requires({ etcd: ETCD })) {
  test.serial('only a writer who knows the head appends, and the loser is given what it missed', async (t) => {
    const etcd = await etcdFor(t);
    const [a, b] = [await logFor(t, etcd), await logFor(t, etcd)];
    t.deepEqual(await a.append(0, Buffer.from('first')), { kind: 'appended' });
    t.like(await b.append(0, Buffer.from('late')), {
      kind: 'behind',
      entries: [{ position: 1, payload: Buffer.from('first') }],
    });
    t.deepEqual(await b.append(1, Buffer.from('second')), { kind: 'appended' });
    t.deepEqual((await entriesOf(a, 1)).map(String), ['first', 'second']);
  });

  test.serial(
    'entries and checkpoints larger than a request come back whole, and trimming fences a stalled writer',
    async (t) => {
      const log = await logFor(t, await etcdFor(t));
      const large = randomBytes(3_500_000);
      await log.append(0, large);
      for (let head = 1; head < 40; head++) await log.append(head, Buffer.from(`entry ${head + 1}`));
      const entries = await entriesOf(log, 1);
      t.is(entries.length, 40);
      t.true(entries[0].equals(large));

      await log.writeCheckpoint({ position: 20, replayFrom: 15, manifest: Buffer.from('older') });
      await log.writeCheckpoint({ position: 40, replayFrom: 35, manifest: large });
      await log.writeCheckpoint({ position: 30, replayFrom: 25, manifest: Buffer.from('from a stalled server') });
      const { manifest, ...positions } = await log.readCheckpoint();
      t.deepEqual(positions, { position: 40, replayFrom: 35 });
      t.true(large.equals(manifest));
      t.is((await entriesOf(log, 15)).length, 26);
      await t.throwsAsync(entriesOf(log, 14), { instanceOf: LogTrimmed });
      t.is((await log.append(3, Buffer.from('stalled'))).kind, 'behind');
      t.is(await log.head(), 40);
    },
  );

  test.serial('a write that timed out is settled by its id, and lands once', async (t) => {
    const etcd = await etcdFor(t);
    const log = await logFor(t, etcd);
    // The first call on a connection waits for it to be checked, and the write itself must be what times out.
    await log.head();
    const { connection } = log.client;
    await etcd.members[0].pause();
    const appending = log.append(0, Buffer.from('once'));
    await until(() => log.client.connection !== connection);
    etcd.members[0].resume();
    t.deepEqual(await appending, { kind: 'appended' });
    t.deepEqual((await entriesOf(log, 1)).map(String), ['once']);
  });

  test.serial(
    'a full etcd refuses writes by name, keeps exactly those it acknowledged, and is still read',
    async (t) => {
      const log = await logFor(t, await etcdFor(t, 1, { 'quota-backend-bytes': 2 ** 20 }));
      let head = 0;
      const fill = async () => {
        for (; head < 1000; head++) await log.append(head, randomBytes(100_000));
      };
      await t.throwsAsync(fill(), { code: '53100', message: /space quota/ });
      await t.throwsAsync(log.append(head, Buffer.from('small')), { code: '53100' });
      t.is((await entriesOf(log, 1)).length, head);
    },
  );

  test.serial('a slow writer gets its turn between writers that never rest', async (t) => {
    const etcd = await etcdFor(t);
    let isDone = false;
    const write = async (delayMs) => {
      const log = await logFor(t, etcd);
      for (let head = 0, wins = 0; !isDone; ) {
        head += (await entriesOf(log, head + 1)).length;
        if (delayMs > 0) await sleep(delayMs);
        if ((await log.append(head, Buffer.from(`after ${delayMs} ms`))).kind !== 'appended') continue;
        if (delayMs > 0 && ++wins === 3) isDone = true;
      }
    };
    t.timeout(120_000);
    await Promise.all([write(0), write(0), write(100)]);
    const entries = (await entriesOf(await logFor(t, etcd), 1)).map(String);
    t.is(entries.filter((entry) => entry === 'after 100 ms').length, 3);
  });

  test.serial('a member that is not there, or is not etcd, is passed over', async (t) => {
    const { endpoints } = await etcdFor(t);
    const impostor = createServer((socket) => socket.on('error', () => {}).end('HTTP/1.1 400 Bad Request\r\n\r\n'));
    await once(impostor.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => impostor.close());
    const others = [impostor.address().port, await freePort()].map((port) => `http://127.0.0.1:${port}`);
    const log = new EtcdLog({ endpoints: [...others, ...endpoints] });
    t.teardown(() => log.close());
    log.client.member = 0;
    t.regex(await log.claimClusterId(), /^[0-9a-f]{16}$/);
  });

  test.serial('over mutual TLS, each side must know the other', async (t) => {
    const directory = scratchDirectory();
    await ensureCertificate(directory, 'secret'.repeat(8), {
      authority: 'etcd',
      name: 'both',
      hostNames: ['127.0.0.1'],
    });
    const files = ['etcd-ca.crt', 'both.crt', 'both.key'].map((name) => join(directory, name));
    const [ca, cert, key] = files.map((file) => readFileSync(file));
    const endpoint = `https://127.0.0.1:${await freePort()}`;
    const [member] = (await etcdFor(t)).members;
    await member.kill();
    member.flags = {
      'listen-client-urls': `${member.clientUrl},${endpoint}`,
      'client-cert-auth': true,
      'trusted-ca-file': files[0],
      'cert-file': files[1],
      'key-file': files[2],
    };
    member.start();
    await until(() => member.isHealthy());
    const open = (tls) => {
      const log = new EtcdLog({ endpoints: [endpoint], tls });
      t.teardown(() => log.close());
      return log;
    };
    const log = open({ ca, cert, key });
    await log.claimClusterId();
    const large = randomBytes(2_500_000);
    await log.append(0, large);
    t.true(large.equals((await entriesOf(log, 1))[0]));
    await Promise.all([
      t.throwsAsync(open({ cert, key }).head(), { code: '57P03', message: /certificate/ }),
      t.throwsAsync(open({ ca }).head(), { code: '57P03' }),
    ]);
  });

  test.serial('servers share one database, and etcd does not grow with the writes', async (t) => {
    const etcd = await etcdFor(t);
    const data = scratchDirectory();
    const servers = await Promise.all([0, 1, 2].map(() => serverFor(t, etcd, data, { ...TINY, memtableBytes: 2048 })));
    await createTable(servers[0].engine, 'counter', { id: 'integer', count: 'integer' }, [0]);
    await Promise.all(
      [...servers, ...servers].map(async (server) => {
        for (let i = 0; i < 40; i++) await increment(server);
      }),
    );
    const late = await serverFor(t, etcd, data);
    t.deepEqual(await readTable(late.engine, 'counter'), [[1, 240]]);
    const client = new EtcdClient(etcd);
    t.teardown(() => client.close());
    t.true((await client.get(beneath('log'))).length < late.status().logPosition / 2);
  });

  test.serial(
    'one member of three may die; without a quorum statements fail, and then resume by themselves',
    async (t) => {
      const etcd = await etcdFor(t, 3);
      const server = await serverFor(t, etcd, scratchDirectory());
      await createTable(server.engine, 'counter', { id: 'integer', count: 'integer' }, [0]);
      const catchesUp = () =>
        server.engine.catchUp().then(
          () => true,
          () => false,
        );
      await etcd.members[0].kill();
      await until(catchesUp);
      await increment(server);
      await etcd.members[1].kill();
      await until(() => server.status().problem);
      await t.throwsAsync(increment(server), { code: '57P03', message: /no quorum/ });
      etcd.members[1].start();
      await until(() => !server.status().problem);
      await increment(server);
      t.deepEqual(await readTable(server.engine, 'counter'), [[1, 2]]);
    },
  );

  test.serial('a directory and an etcd that do not belong together are refused', async (t) => {
    const [ours, other] = [await etcdFor(t), await etcdFor(t)];
    const data = scratchDirectory();
    await serverFor(t, ours, data);
    await t.throwsAsync(serverFor(t, other, data), { message: /different clusters.*etcd holds none/ });
    const unmounted = scratchDirectory();
    await t.throwsAsync(serverFor(t, ours, unmounted), { message: /different clusters.*belongs to no cluster/ });
    t.deepEqual(readdirSync(unmounted), []);
    await serverFor(t, other, scratchDirectory());
    await t.throwsAsync(serverFor(t, other, data), { message: /different clusters/ });
    const both = { endpoints: [...ours.endpoints, ...other.endpoints] };
    await t.throwsAsync(serverFor(t, both, data), { message: /are not members of the same etcd/ });
    await t.throwsAsync(openEngine({ dataDirectory: data }), { message: /belongs to a cluster/ });
    const lone = scratchDirectory();
    mkdirSync(join(lone, 'log'));
    await t.throwsAsync(serverFor(t, ours, lone), { message: /belongs to a lone server/ });
  });

  test.serial("a log never turns to another cluster's etcd, although that was away at the start", async (t) => {
    const [ours, other] = await Promise.all([etcdFor(t), etcdFor(t)]);
    const theirs = await logFor(t, other);
    await other.stop();
    const log = await logFor(t, { endpoints: [...ours.endpoints, ...other.endpoints] });
    other.members[0].start();
    await until(() => other.members[0].isHealthy());

    await log.client.seekLeader(1);
    await log.append(0, Buffer.from('ours'));
    t.is(await theirs.head(), 0);

    await ours.stop();
    // This spares the wait for the outage to last.
    log.client.failingSinceMs = Number.NEGATIVE_INFINITY;
    await t.throwsAsync(log.head(), { code: '57P03', message: /is not the etcd of .*: it holds another cluster/ });
  });

  test.serial("a client moves to etcd's leader without failing the calls under way", async (t) => {
    const { members, endpoints } = await etcdFor(t, 3);
    const leader = members[(await Promise.all(members.map((member) => member.isLeader()))).indexOf(true)];
    for (let attempt = 0; attempt < 4; attempt++) {
      const client = new EtcdClient({ endpoints });
      t.teardown(() => client.close());
      const read = () => client.call(RANGE, beneath('log'), () => t.fail('a call was cut off'));
      let hasMoved = false;
      const moving = client.seekLeader(1).then(() => {
        hasMoved = true;
      });
      while (!hasMoved) await read();
      await moving;
      const before = await leader.callCount('Range');
      await read();
      t.is(await leader.callCount('Range'), before + 1);
    }
  });
}
