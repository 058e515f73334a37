import { once } from 'node:events';
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import test from 'ava';
import { execa } from 'execa';
import { resolveHome } from '#dist/server/config/home.js';
import { runningServerPid } from '#dist/server/config/pid-file.js';
import { makeCertificate } from '../../support/certificate.js';
import { newDeployment } from '../../support/local-deployment.js';
import { freePort } from '../../support/postgres.js';
import { until } from '../../support/server.js';

const deployment = newDeployment();
const pid = () => runningServerPid(resolveHome(deployment.home));
const names = () => deployment.sql('select name from cities order by name');
let port = await freePort();

test.after.always(() => deployment.run('jdbstop'));

test.serial('a dry run shows the plan and writes nothing', async (t) => {
  const { stdout } = await deployment.up('--mode', 'distributed', '--nodes', '4', '--dry-run');
  t.regex(stdout, /^\+ server-4 listens on 127\.0\.0\.1:8891$/m);
  t.regex(stdout, /^\[\d+\/\d+\] Peers: /m);
  t.false(existsSync(deployment.home));
});

test.serial('a taken port is named before anything is written', async (t) => {
  const squatter = createServer().listen(port, '127.0.0.1');
  await once(squatter, 'listening');
  const { exitCode, stderr } = await deployment.attempt('up', '--port', String(port));
  await once(squatter.close(), 'close');
  t.is(exitCode, 1);
  t.regex(stderr, /"Host checks" failed: port \d+ .* in use.*\n.*--port/);
  t.true(stderr.includes(`port ${port} `));
  t.false(existsSync(deployment.home));
});

test.serial('up lays out the home, starts a verified server and says how to connect', async (t) => {
  const { stdout } = await deployment.up('--mode', 'native', '--port', String(port));
  t.regex(stdout, new RegExp(`0 failed\n\nJaguar is running in native mode at 127.0.0.1:${port}`));
  t.false(stdout.includes(deployment.password));
  for (const path of ['bin/jobstart', 'conf/host.conf', 'conf/license.txt', 'data', 'log'])
    t.true(existsSync(deployment.path(path)));
  t.is(statSync(deployment.path('conf', 'admin.password')).mode & 0o777, 0o600);
  t.like(await deployment.status(), {
    mode: 'native',
    servers: [{ name: 'server-1', host: '127.0.0.1', port, state: 'running', pid: pid() }],
  });
  t.deepEqual(await deployment.sql('show databases'), ['test']);
});

test.serial('the command that it prints works in a shell with no JAGUAR_HOME', async (t) => {
  const before = pid();
  const { stdout } = await deployment.up('--mode', 'native');
  t.is(pid(), before);
  t.notRegex(stdout, /updated|issued|started|reload/);
  const input = "create table cities ( key: name char(16) ); insert into cities values ('Oslo');";
  await execa('sh', ['-c', /Connect: +(.*)/.exec(stdout)[1]], { input, env: { JAGUAR_HOME: undefined } });
  t.deepEqual(await names(), ['Oslo']);
});

test.serial('an edited setting is reloaded, and a new port restarts the server', async (t) => {
  const before = pid();
  appendFileSync(deployment.path('conf', 'jaguar.conf'), '# mine\nray_log_level=5\n');
  t.regex((await deployment.up()).stdout, /reload/);
  t.is(pid(), before);

  appendFileSync(deployment.path('conf', 'jaguar.conf'), 'PORT=1\n');
  t.regex(
    (await deployment.status()).servers[0].cause,
    new RegExp(`listens on port ${port}, and PORT=1 needs a restart`),
  );

  port = await freePort();
  t.regex((await deployment.up('--port', String(port))).stdout, /restarted/);
  t.regex(readFileSync(deployment.path('conf', 'jaguar.conf'), 'utf8'), /# mine\nray_log_level=5\n/);
  t.deepEqual(await names(), ['Oslo']);
});

test.serial('settings that the server cannot start on are taken back', async (t) => {
  const topology = deployment.path('bad.yaml');
  writeFileSync(topology, 'settings: {REQUIRE_MOUNT: true}');
  const { exitCode, stderr } = await deployment.attempt('up', '--file', topology);
  t.is(exitCode, 1);
  t.regex(stderr, /"Server" failed: the server did not start\n.*mount/i);
  t.deepEqual(await names(), ['Oslo']);
});

test.serial('a certificate whose key is lost fails verification, and up leaves the server running', async (t) => {
  const file = deployment.path('conf', 'jaguar.conf');
  const [text, before] = [readFileSync(file), pid()];
  t.teardown(() => writeFileSync(file, text));
  const { settings } = await makeCertificate('localhost');
  appendFileSync(file, `TLS_CERT_FILE=${settings.TLS_CERT_FILE}\nTLS_KEY_FILE=lost.key\nCACHE_SIZE=99\n`);
  t.deepEqual((await deployment.verify()).failed, ['certificates']);
  t.regex((await deployment.attempt('up')).stderr, /TLS_KEY_FILE cannot be read/);
  t.is(pid(), before);
});

test.serial('another mode, or an empty data directory, is refused', async (t) => {
  t.regex((await deployment.attempt('up', '--mode', 'scalable')).stderr, /native mode, which cannot become scalable/);
  t.regex((await deployment.attempt('up', '--data-dir', deployment.path('new'))).stderr, /data is in .* is empty/);
  rmSync(deployment.path('conf', 'deployment.yaml'));
  t.regex((await deployment.attempt('up', '--runtime', 'docker')).stderr, /local runtime, which cannot move/);
});

test.serial(
  'a stalled server is unhealthy with a cause, and a killed one stopped in spite of its pid file',
  async (t) => {
    const victim = pid();
    process.kill(victim, 'SIGSTOP');
    const [stalled] = (await deployment.status().finally(() => process.kill(victim, 'SIGKILL'))).servers;
    t.like(stalled, { state: 'unhealthy', cause: `its process is there, but does not answer on port ${port}` });
    await until(() => pid() === undefined);
    writeFileSync(deployment.path('log', 'jdbserv.pid'), `${process.pid}\n`);
    t.is((await deployment.status()).servers[0].state, 'stopped');
  },
);

test.serial('up starts it again, and JAGUAR_ADMIN_PASSWORD changes the password', async (t) => {
  const password = "it's \\ a $ecret";
  await deployment.run('jaguar-provision', ['up'], { env: { JAGUAR_ADMIN_PASSWORD: password } });
  t.is(deployment.password, password);
  t.false(readFileSync(`/proc/${pid()}/environ`, 'utf8').includes(password));
  t.deepEqual(await names(), ['Oslo']);
  t.regex((await deployment.provision('logs', '--tail', '1')).stdout, /^[^\n]+$/);
});

test.serial('two ups at once do not interleave', async (t) => {
  const first = deployment.up();
  await once(first.stdout, 'data');
  first.kill('SIGSTOP');
  const second = await deployment.attempt('down').finally(() => first.kill('SIGCONT'));
  await first;
  t.regex(second.stderr, /another jaguar-provision is changing/);
});

test.serial('down keeps the data, and down --purge deletes it', async (t) => {
  await deployment.provision('down');
  t.is(pid(), undefined);
  await execa(deployment.path('bin', 'jobstart'), { env: deployment.env });
  t.deepEqual(await names(), ['Oslo']);
  await deployment.provision('down', '--purge');
  t.is(pid(), undefined);
  t.deepEqual(readdirSync(deployment.path('data')), []);
});

test('a home with no deployment is neither reported on nor purged', async (t) => {
  for (const args of [['status'], ['down', '--purge'], ['logs']]) {
    t.regex((await newDeployment().attempt(...args)).stderr, /there is no deployment in/);
  }
});
