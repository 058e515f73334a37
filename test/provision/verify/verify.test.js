import { once } from 'node:events';
import { appendFileSync, chmodSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import test from 'ava';
import { execa } from 'execa';
import { connect } from '#dist/client/client.js';
import { checkBaseline } from '#dist/provision/verify/baseline.js';
import { checkCertificates } from '#dist/provision/verify/installation.js';
import { newDeployment } from '../../support/local-deployment.js';
import { freePort } from '../../support/postgres.js';

const BASELINE =
  'create database,create user,create table,insert,select,update,delete,join,load file,drop table,drop database'.split(
    ',',
  );
const deployment = newDeployment();
const port = await freePort();

test.before(() => deployment.up('--port', String(port)));
test.after.always(() => deployment.run('jdbstop'));

/** The real server, behind sessions that give each statement to `tamper` first. */
async function targetThat(tamper, name = 'server-1') {
  const options = await deployment.connection();
  return {
    name,
    async connect(login) {
      const client = await connect({ ...options, ...login });
      return { query: (sql) => client.query(tamper(sql)), close: () => client.close() };
    },
  };
}

async function leftovers() {
  const client = await deployment.connect();
  const rows = [...(await client.query('show databases')).rows, ...(await client.query('show users')).rows];
  return rows.filter((row) => JSON.stringify(row).includes('jaguar_verify'));
}

test.serial("a sound deployment passes the manual's checks in their order, and is left as it was", async (t) => {
  const { exitCode, checks, failed } = await deployment.verify();
  const names = checks.map(({ name }) => name);
  t.deepEqual([exitCode, failed], [0, []]);
  t.deepEqual(names.slice(0, 8), [
    'port',
    'home',
    'jdbserv',
    'jadmin',
    'jdbstart',
    'jdbstop',
    'licence',
    'configuration',
  ]);
  t.deepEqual(names.slice(-11), BASELINE);
  t.deepEqual(await leftovers(), []);
});

test.serial('a deployment whose first database has been dropped is still sound', async (t) => {
  await deployment.run('jadmin', ['dropdb', 'test']);
  t.teardown(() => deployment.run('jadmin', ['createdb', 'test']));
  t.like(await deployment.verify(), { exitCode: 0 });
});

// Each statement is swapped for one that succeeds and does nothing.
for (const [step, statement] of Object.entries({
  'create database': /^create database/,
  'create user': /^create user/,
  'create table': /^create table/,
  insert: /^insert into people/,
  select: /^select addr from people where uid = /,
  update: /^update/,
  delete: /^delete/,
  join: / join /,
  'load file': /^load file/,
  'drop table': /^drop table/,
  'drop database': /^drop database jaguar/,
})) {
  test.serial(`"${step}" fails on a server that only says it did it`, async (t) => {
    const findings = await checkBaseline([await targetThat((sql) => (statement.test(sql) ? 'select 1' : sql))]);
    t.is(findings.find(({ status }) => status === 'fail').name, step);
    t.deepEqual(await leftovers(), []);
  });
}

test.serial("a server that does not see another's write is named", async (t) => {
  const stale = await targetThat((sql) => sql.replace("'server 0'", "'nobody'"), 'server-2');
  const findings = await checkBaseline([await targetThat((sql) => sql), stale]);
  t.regex(findings.find(({ name }) => name === 'every server').message, /^server-2, after a write on server-1/);
});

test.serial('a server that has lost its data directory fails, although its log still works', async (t) => {
  const segments = deployment.path('data', 'segments');
  renameSync(segments, `${segments}.away`);
  t.teardown(() => renameSync(`${segments}.away`, segments));
  const findings = await checkBaseline([await targetThat((sql) => sql)]);
  const { name, message } = findings.find(({ status }) => status === 'fail');
  t.deepEqual([name, message.includes(segments)], ['load file', true]);
});

test.serial('a scratch database that cannot be removed is reported', async (t) => {
  const findings = await checkBaseline([await targetThat((sql) => sql.replace(/^drop user/, 'nonsense'))]);
  t.like(findings.at(-1), { name: 'clean-up', status: 'fail' });
  await deployment.sql(/"(.*)"/.exec(findings.at(-1).mend)[1]);
  t.deepEqual(await leftovers(), []);
});

test.serial('broken files each fail their own check; verify repairs none, and up does', async (t) => {
  const [license, settings] = ['license.txt', 'jaguar.conf'].map((name) => deployment.path('conf', name));
  const goodSettings = readFileSync(settings);
  rmSync(deployment.path('bin', 'jdbserv'));
  chmodSync(deployment.path('bin', 'jadmin'), 0o644);
  writeFileSync(deployment.path('bin', 'jdbstart'), '#!/bin/sh\nexit 3\n');
  writeFileSync(deployment.path('bin', 'jdbstop'), '#!/bin/sh\necho hello\n');
  writeFileSync(license, readFileSync(license, 'utf8').replace(/ ./, ' #'));
  appendFileSync(settings, 'RAY_LOG_LEVEL=loud\n');
  chmodSync(deployment.path('conf', 'admin.password'), 0o644);

  const { exitCode, failed, checks } = await deployment.verify();
  t.is(exitCode, 1);
  t.deepEqual(failed, ['jdbserv', 'jadmin', 'jdbstart', 'jdbstop', 'licence', 'configuration', 'password']);
  t.true(checks.every(({ status, mend }) => status === 'pass' || mend.length > 0));
  t.false(existsSync(deployment.path('bin', 'jdbserv')));

  t.regex((await deployment.attempt('up')).stderr, /RAY_LOG_LEVEL must be/);
  writeFileSync(settings, goodSettings);
  t.regex((await deployment.up()).stdout, / 0 failed/);
});

test.serial('a wrong password fails the login, and says how to give the right one', async (t) => {
  const [file, { password }] = [deployment.path('conf', 'admin.password'), deployment];
  writeFileSync(file, 'wrong\n');
  const { failed, find } = await deployment.verify();
  writeFileSync(file, password);
  t.deepEqual(failed, ['server', 'baseline']);
  t.regex(find('server').mend, /JAGUAR_ADMIN_PASSWORD/);
});

test.serial('a certificate in its last month is a warning, and one that has ended fails', async (t) => {
  const file = deployment.path('short.crt');
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${file}.key`];
  const request = await execa('openssl', ['req', ...key, '-subj', '/CN=a']);
  const statusWith = async (days) => {
    await execa('openssl', ['x509', '-req', '-signkey', `${file}.key`, '-days', days, '-out', file], {
      input: request.stdout,
    });
    return (await checkCertificates({ settings: {} }, [file]))[0].status;
  };
  t.deepEqual([await statusWith('90'), await statusWith('10'), await statusWith('0')], ['pass', 'warn', 'fail']);
});

test.serial('a stopped server, a stranger on its port and a missing directory fail', async (t) => {
  await deployment.disconnect();
  await deployment.provision('down');
  const squatter = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
  t.teardown(() => squatter.close());
  await once(squatter, 'listening');
  renameSync(deployment.path('data'), deployment.path('moved'));
  t.deepEqual((await deployment.verify()).failed, ['port', 'home', 'server', 'baseline']);
  t.deepEqual((await newDeployment().verify()).failed, ['home']);
});
