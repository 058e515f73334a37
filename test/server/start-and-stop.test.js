import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import test from 'ava';
import { runningServerPid } from '#dist/server/config/pid-file.js';
import { requireMount } from '#dist/server/require-mount.js';
import { installServer, startServer, until } from '../support/server.js';
import { ENDLESS_QUERY, untilState, wireClient } from '../support/shared-server.js';
import { errorOf, query, WireClient } from '../support/wire-client.js';

/** These tests start many servers, and a thread costs more to start than they ask of it. */
const SMALL = { SESSION_THREADS: 1, POOL_THREADS: 1 };

async function installed(t, settings) {
  const server = await installServer({ ...SMALL, ...settings });
  t.teardown(() => runningServerPid(server.home) && server.run('jdbstop'));
  return server;
}

async function refusalToStart(t, server) {
  const { exitCode, stdout, stderr } = await server.run('jdbstart');
  t.deepEqual([exitCode, stdout, runningServerPid(server.home)], [1, '', undefined]);
  return stderr;
}

test('jdbstart returns when clients can log in, and jdbstop when the server has gone', async (t) => {
  const server = await installed(t);
  rmSync(server.home.adminPasswordFile);
  server.password = 'from the environment';
  const started = await server.run('jdbstart', [], { env: { JAGUAR_ADMIN_PASSWORD: server.password } });
  t.regex(started.stdout, new RegExp(`accepts connections on port ${server.port} `));
  t.deepEqual(await server.query('select current_user as name'), [{ name: 'admin' }]);
  t.is(statSync(server.home.adminPasswordFile).mode & 0o777, 0o600);

  const pid = runningServerPid(server.home);
  t.is(readFileSync(`/proc/${pid}/comm`, 'utf8'), 'jdbserv\n');
  t.like(await server.run('jdbstart'), { exitCode: 0, stdout: `jdbserv is already running, as process ${pid}` });
  t.regex((await server.run('jdbserv')).stderr, new RegExp(`already running .* as process ${pid}`));

  t.like(await server.run('jdbstop'), { exitCode: 0, stdout: `jdbserv, process ${pid}, has stopped`, stderr: '' });
  t.false(existsSync(server.home.pidFile));
  await t.throwsAsync(server.connect(), { code: 'ECONNREFUSED' });
  t.is(server.log().at(-1).msg, 'jdbserv has stopped');
});

test('a stale pid file fools neither command, even when its number is alive again', async (t) => {
  const server = await installed(t);
  const innocent = spawn('sleep', ['600']);
  t.teardown(() => innocent.kill());
  mkdirSync(server.home.logDirectory);
  for (const content of ['garbage', `${innocent.pid}\n`]) {
    writeFileSync(server.home.pidFile, content);
    t.regex((await server.run('jdbstop')).stdout, /is not running/);
  }
  t.is((await server.run('jdbstart')).exitCode, 0);
  t.is(innocent.signalCode, null);

  process.kill(runningServerPid(server.home), 'SIGKILL');
  await until(() => runningServerPid(server.home) === undefined);
  t.true(existsSync(server.home.pidFile));
  t.regex((await server.run('jdbstart')).stdout, /accepts connections/);
});

test('jdbstop finds a server whose pid file went with its logs, and only from its own home', async (t) => {
  const [server, other] = [await startServer(SMALL), await installServer()];
  t.teardown(() => server.kill());
  rmSync(server.home.logDirectory, { recursive: true });
  t.regex((await other.run('jdbstop')).stdout, /is not running/);
  t.is((await server.run('jdbstop')).stdout, `jdbserv, process ${server.pid}, has stopped`);
});

test('jdbstop kills a server that does not respond, and says so', async (t) => {
  const server = await startServer(SMALL);
  process.kill(server.pid, 'SIGSTOP');
  const { exitCode, stderr } = await server.run('jdbstop', ['--timeout', '1']);
  t.deepEqual([exitCode, runningServerPid(server.home)], [0, undefined]);
  t.regex(stderr, /did not stop within 1 s and was killed/);
});

test('SIGTERM tells every client why, and rolls back what is open', async (t) => {
  const server = await startServer(SMALL);
  await server.query('create table t (k int primary key)');
  const [idle, open, busy, copying] = await Promise.all([1, 2, 3, 4].map(() => wireClient(t, server)));
  const silent = await WireClient.open(server.port);
  await open.query('begin; insert into t values (1)');
  await copying.send(query('copy t from stdin')).until('G');
  await untilState(server, busy.send(query(ENDLESS_QUERY)).processId, 'active');
  await server.restart();
  for (const client of [idle, open, busy, copying, silent])
    t.like(errorOf(await client.untilClosed()), { severity: 'FATAL', code: '57P01' });
  t.deepEqual(await server.query('select * from t'), []);
  await server.stop();
});

test('a taken port is named', async (t) => {
  const server = await installed(t);
  const squatter = createServer().listen(server.port, '127.0.0.1');
  t.teardown(() => squatter.close());
  await once(squatter, 'listening');
  t.regex(await refusalToStart(t, server), new RegExp(`port ${server.port} is already in use.*\n.*change PORT`));
});

test('a bad configuration is reported with its line', async (t) => {
  const server = await installed(t);
  appendFileSync(server.home.configFile, 'RAY_LOG_LEVEL=10\n');
  t.regex(await refusalToStart(t, server), /jaguar\.conf: line 4: RAY_LOG_LEVEL must be a whole number from 0 to 9/);
});

test('a second server on the same data is refused', async (t) => {
  const first = await startServer(SMALL);
  t.teardown(() => first.stop());
  const dataDirectory = join(first.home.root, 'data');
  t.true((await refusalToStart(t, await installed(t, { DATA_DIRECTORY: dataDirectory }))).includes(dataDirectory));
});

test('REQUIRE_MOUNT refuses a plain directory, creates nothing there, and accepts a mount', async (t) => {
  const server = await installed(t, { REQUIRE_MOUNT: true, DATA_DIRECTORY: 'volume/data' });
  t.regex(await refusalToStart(t, server), /volume\/data is not on a mounted volume/);
  t.regex((await server.run('jadmin', ['createdb', 'a'])).stderr, /not on a mounted volume/);
  t.false(existsSync(join(server.home.root, 'volume')));
  t.notThrows(() => requireMount('/dev/shm/not/made/yet', server.home.root));
});
