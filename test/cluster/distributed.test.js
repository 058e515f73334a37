// One real deployment of three servers, three bricks and three etcd members. The tests build on each other.
import { join } from 'node:path';
import test from 'ava';
import { connect } from '#dist/client/client.js';
import { useLab } from '../support/containers/suite.js';
import { startServer, until } from '../support/server.js';
import { checkHistory, longestWaitMs } from './support/check-history.js';
import { Machines } from './support/machines.js';
import { assertSuitesPass } from './support/run-suites.js';
import { Workload, WRITE_KINDS } from './support/workload.js';

const SERVERS = ['server-1', 'server-2', 'server-3'];
/** Enough for a load to write files of its own instead of going through the log. */
const ROWS_PER_LOAD = 3000;
/** The aim is 10 s, and each test reports what it saw. These bounds are for a machine that is busy with other work. */
const RESUME_BOUND_MS = 60_000;
const PATIENCE_MS = 240_000;

/** Races lost, connections lost, no quorum, and a volume that has stopped answering. */
const EXPECTED_CODES = ['23505', '40001', '40003', '08001', '08006', '08007', '57P03', '58030'];

function unexpectedErrors(history) {
  const errors = history.filter(({ outcome, code }) => outcome !== 'done' && !EXPECTED_CODES.includes(code));
  return errors.slice(0, 10).map(({ server, kind, code, message }) => `${kind} on ${server}: ${code}: ${message}`);
}

const succeeds = (promise) =>
  promise.then(
    () => true,
    () => false,
  );

if (useLab()) {
  let deployment;
  let machines;
  let workload;

  test.serial.before(async (t) => {
    t.timeout(2 * PATIENCE_MS);
    deployment = t.context.lab.deployment();
    await deployment.up('--mode', 'distributed', '--nodes', '3');
    machines = new Machines(t.context.lab.host, deployment);
  });
  test.after.always(() => workload?.stop());

  /** Waits until each of these servers has acknowledged every kind of write, begun from now on. */
  async function writesThrough(servers) {
    const fromMs = performance.now();
    const idle = () => workload.idleWriters(servers, fromMs);
    await until(() => idle().length === 0, PATIENCE_MS).catch(async () => {
      const logs = await Promise.all(servers.map(async (server) => (await machines.log(server)).slice(-3000)));
      throw new Error(`these clients are not served: ${JSON.stringify(idle())}\n${logs.join('\n\n')}`);
    });
  }

  /** Breaks a node, sees the rest write on, runs `meanwhile`, repairs the node, and sees all write again. */
  async function survive(t, fault, node, meanwhile) {
    const survivors = SERVERS.filter((server) => server !== node);
    const brokenAtMs = performance.now();
    const repair = await machines[fault](node);
    try {
      await writesThrough(survivors);
      await meanwhile?.(survivors);
      const waitMs = longestWaitMs(workload.history, survivors, WRITE_KINDS, brokenAtMs);
      t.log(`every client was writing again within ${(waitMs / 1000).toFixed(1)} s`);
      t.true(waitMs < RESUME_BOUND_MS);
    } finally {
      await repair();
    }
    await writesThrough(SERVERS);
  }

  const evictions = async (servers) =>
    (await Promise.all(servers.map((server) => machines.log(server)))).join().split('taken out of the cluster').length;

  /** Survives a server's absence until it has been put out, and the log has been trimmed past what it has seen. */
  async function surviveLongAbsence(t, fault, server, meanwhile) {
    const before = await evictions(SERVERS.filter((other) => other !== server));
    await survive(t, fault, server, async (survivors) => {
      await until(async () => (await evictions(survivors)) > before, PATIENCE_MS);
      for (const survivor of survivors) await (await deployment.connect(survivor)).query('checkpoint');
      await writesThrough(survivors);
      await meanwhile?.();
    });
  }

  test.serial('the SQL and transaction suites pass unchanged in Distributed Mode', (t) =>
    assertSuitesPass(t, deployment, SERVERS),
  );

  test.serial('a Native backup taken under load restores whole', async (t) => {
    const native = await startServer();
    t.teardown(() => native.stop());
    await native.query(`create database grown; create user tom password 'pw'`);
    const open = async (connection) => {
      const client = await connect({
        ...connection,
        hosts: `${connection.host}:${connection.port}`,
        database: 'grown',
      });
      t.teardown(() => client.close());
      return client;
    };
    const load = new Workload({
      servers: ['native'],
      connect: () => open(native.connection),
      rowsPerLoad: ROWS_PER_LOAD,
    });
    const file = join(native.home.root, 'native.backup');
    await load.start();
    await until(() => load.idleWriters(['native'], 0).length === 0);
    const beganMs = performance.now();
    await native.run('jadmin', ['backup', file], { reject: true }).finally(() => load.stop());

    await deployment.run('jadmin', ['restore', file]);
    load.connect = async (server) => open({ ...(await deployment.connection(server)), user: 'tom', password: 'pw' });
    // The backup must have what was acknowledged before it began, and may have any later write, but only whole.
    const history = load.history.map((operation) =>
      operation.outcome === 'done' && operation.endMs > beganMs ? { ...operation, outcome: 'unknown' } : operation,
    );
    for (const server of SERVERS) t.deepEqual(checkHistory(history, await load.contents(server)), []);
  });

  test.serial('transfers, unique inserts, increments and loads run through all servers', async (t) => {
    workload = new Workload({
      servers: SERVERS,
      connect: (name) => deployment.connect(name),
      rowsPerLoad: ROWS_PER_LOAD,
    });
    await workload.start();
    await t.notThrowsAsync(writesThrough(SERVERS));
  });

  test.serial('writes go on when a server is killed', (t) => surviveLongAbsence(t, 'kill', 'server-1'));

  /** Loads a table through a server, and gives the path of the file that it wrote. */
  async function loadOneFile(server, table) {
    const client = await deployment.connect(server);
    const marker = `row of ${table}`;
    const lines = Array.from({ length: ROWS_PER_LOAD }, (_, id) => `${id},${marker.padEnd(200, '.')}\n`);
    await client.query(`create table ${table} (id int primary key, filler text)`);
    await client.query(`load stdin into ${table}`, [], { input: ['id,filler\n', ...lines] });
    return machines.segmentHolding(server, marker);
  }

  test.serial(
    'writes and deletions go on when a server is paused with a file locked, and it joins again',
    async (t) => {
      const [locked, free] = [await loadOneFile('server-2', 'locked'), await loadOneFile('server-3', 'free')];
      await machines.holdLock('server-2', locked);
      await (await deployment.connect('server-1')).query('drop table locked; drop table free');
      await surviveLongAbsence(t, 'pause', 'server-2', async () => {
        await until(async () => !(await machines.hasFile('server-1', free)), PATIENCE_MS);
        await writesThrough(['server-1', 'server-3']);
      });
      t.regex(await machines.log('server-2'), /took this one for dead/);
    },
  );

  test.serial('writes go on when a server is cut off, and it refuses its own clients', async (t) => {
    const from = workload.history.length;
    const isRefusal = ({ server, code }) => server === 'server-3' && code === '57P03';
    const refusal = () => until(() => workload.history.slice(from).some(isRefusal), PATIENCE_MS);
    await surviveLongAbsence(t, 'cutOff', 'server-3', refusal);
  });

  test.serial("writes go on when etcd's leader is killed", async (t) => {
    await survive(t, 'kill', await until(() => machines.etcdLeader()));
  });

  test.serial('writes go on when a brick is killed', (t) => survive(t, 'kill', 'gluster-1'));

  test.serial('writes resume by themselves after everything has lost power', async (t) => {
    const { host } = t.context.lab;
    await host.cutPower();
    const startMs = performance.now();
    await host.start();
    await t.notThrowsAsync(writesThrough(SERVERS));
    t.log(
      `every client was writing again ${((performance.now() - startMs) / 1000).toFixed(1)} s after power came back`,
    );
  });

  test.serial('the history shows no lost write, stale read, double apply or half transaction', async (t) => {
    await workload.stop();
    const { history } = workload;
    const count = (outcome) => history.filter((operation) => operation.outcome === outcome).length;
    t.log(`${count('done')} operations done, ${count('refused')} refused, ${count('unknown')} of unknown outcome`);
    for (const server of SERVERS) t.deepEqual(checkHistory(history, await workload.contents(server)).slice(0, 10), []);
    t.deepEqual(unexpectedErrors(history), []);
    t.regex((await deployment.run('jadmin', ['check'])).stdout, /every checksum is right/);
  });

  test.serial('without a quorum statements fail and say why, stale reads go on, and service resumes', async (t) => {
    const [first, client, stale] = await Promise.all(SERVERS.map((server) => deployment.connect(server)));
    await client.query('create table outage (id int primary key); insert into outage values (1)');
    await stale.query('select id from outage; set stale_reads = on');
    const repairs = [await machines.kill('etcd-1'), await machines.kill('etcd-2')];
    for (const statement of ['select id from outage', 'insert into outage values (2)']) {
      const startMs = performance.now();
      await t.throwsAsync(client.query(statement), { code: '57P03', message: /no quorum/ });
      t.log(`"${statement}" failed after ${((performance.now() - startMs) / 1000).toFixed(1)} s`);
      t.true(performance.now() - startMs < RESUME_BOUND_MS);
    }
    t.deepEqual((await stale.query('select id from outage')).rows, [{ id: 1 }]);
    for (const repair of repairs) await repair();
    // Each server finds its own way back to etcd, and one may be seconds behind another.
    for (const session of [first, client, stale])
      await until(() => succeeds(session.query('upsert into outage values (3)')), PATIENCE_MS);
    t.deepEqual((await client.query('select id from outage order by id')).rows, [{ id: 1 }, { id: 3 }]);
  });

  test.serial('jag and the Node client move to another server when theirs dies', async (t) => {
    const connections = await Promise.all(SERVERS.map((server) => deployment.connection(server)));
    const client = await connect({ ...connections[0], hosts: connections.flatMap(({ hosts }) => hosts) });
    t.teardown(() => client.close());
    await client.query("create table moves (who text primary key); insert into moves values ('before')");
    const jag = deployment.run('jag', ['--format', 'csv', '-q']);
    let printed = '';
    jag.stdout.on('data', (text) => {
      printed += text;
    });
    jag.stdin.write('select who from moves;\n');
    await until(() => printed.includes('before'));
    t.is(client.address.port, connections[0].port);

    await machines.kill('server-1');
    await client.query('select who from moves');
    await client.query("insert into moves values ('client')");
    t.not(client.address.port, connections[0].port);
    jag.stdin.end("select count(*) from moves;\ninsert into moves values ('jag');\n");
    t.regex((await jag).stderr, /was lost; now on/);
    t.deepEqual(await deployment.sql('select who from moves order by who'), ['before', 'client', 'jag']);
  });
}
