import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { freePort } from '../support/postgres.js';
import { installServer } from '../support/server.js';

const server = await installServer();
test.after.always(() => server.stop());

async function jadmin(t, args, options) {
  const { exitCode, stdout, stderr } = await server.run('jadmin', args, options);
  t.is(exitCode, 0, stderr);
  return stdout;
}

async function refusal(t, args, options) {
  const { exitCode, stdout, stderr } = await server.run('jadmin', args, options);
  t.deepEqual([exitCode, stdout], [1, '']);
  return stderr;
}

test.serial('with no arguments jadmin lists the commands of the manual', async (t) => {
  const help = await jadmin(t, []);
  for (const command of ['createdb', 'dropdb', 'createuser', 'dropuser', 'role', 'perm'])
    t.regex(help, new RegExp(`^  ${command} <`, 'm'));
});

test.serial("databases and users made before the server's first start are there after it", async (t) => {
  for (const args of [['check'], ['dropdb', 'test'], ['perm', 'tom:read']])
    t.regex(await refusal(t, args), /there is no database in/);
  t.is(await jadmin(t, ['createdb', 'mydb']), 'created the database mydb');
  await jadmin(t, ['createuser', "tom:it's:tom123"]);
  await jadmin(t, ['perm', 'tom:read']);
  await server.start();
  const tom = await server.connect({ user: 'tom', password: "it's:tom123", database: 'mydb' });
  await t.throwsAsync(tom.query('create table t (k int)'), { code: '42501' });

  await jadmin(t, ['perm', 'tom:write']);
  await tom.query('create table t (k int)');
  await t.throwsAsync(tom.query('show users'), { code: '42501' });
  await jadmin(t, ['role', 'tom:admin']);
  t.is((await tom.query('show users')).rows.length, 2);
  await tom.end();
});

test.serial('a password can come from standard input, and an odd name stays a name', async (t) => {
  const user = 'Ann"; drop user tom; --';
  await jadmin(t, ['createuser', user], { input: 'from a pipe\n' });
  await (await server.connect({ user, password: 'from a pipe' })).end();
  await jadmin(t, ['dropuser', user]);
  t.is((await server.query('show users')).length, 2);
});

test.serial('a password reads the same from a file that Windows saved, or is refused', async (t) => {
  const saved = (password) => Buffer.from(`\ufeff${password}\r\n`, 'utf16le');
  writeFileSync(server.home.adminPasswordFile, saved(server.password));
  await jadmin(t, ['passwd', 'tom'], { input: saved('café') });
  await (await server.connect({ user: 'tom', password: 'café' })).end();
  t.regex(await refusal(t, ['passwd', 'tom'], { input: Buffer.from('café', 'latin1') }), /not UTF-8/);
});

test.serial('-h keeps a new admin password only in the home of that server', async (t) => {
  const other = await installServer({ PORT: server.port });
  const host = ['-h', `localhost:${server.port}`];
  await jadmin(t, ['passwd', 'admin:first', ...host]);
  t.is(readFileSync(server.home.adminPasswordFile, 'utf8'), 'first\n');
  await jadmin(t, ['passwd', `admin:${server.password}`, ...host, '-p', 'first', '--home', other.home.root]);
  t.is(readFileSync(other.home.adminPasswordFile, 'utf8'), `${other.password}\n`);
  writeFileSync(server.home.adminPasswordFile, server.password);
});

test.serial('a server whose PORT has changed in the file is not called down', async (t) => {
  t.teardown(() => server.configure({ PORT: server.port }));
  server.configure({ PORT: await freePort() });
  t.regex(await refusal(t, ['check']), /is running as process \d+, but cannot connect.*\nIf PORT/);
});

test.serial('mistakes are explained', async (t) => {
  t.regex(await refusal(t, ['createdb', 'mydb']), /"mydb" already exists/);
  t.regex(await refusal(t, ['role', 'tom:boss']), /expected USERNAME:admin or USERNAME:user/);
  t.regex(await refusal(t, ['createuser', 'ann:']), /password is empty/);
});

test.serial(
  "a new admin password is kept for the home's commands, and they work with no database at all",
  async (t) => {
    await jadmin(t, ['passwd', 'admin:changed']);
    t.is(readFileSync(server.home.adminPasswordFile, 'utf8'), 'changed\n');
    server.password = 'changed';
    await jadmin(t, ['dropdb', 'mydb']);
    await jadmin(t, ['dropdb', 'test']);
    await jadmin(t, ['createdb', 'test']);
    t.deepEqual(await server.query('show tables'), []);
  },
);

test.serial('a home that names its servers goes to them, and never to files of its own', async (t) => {
  const host = await installServer();
  writeFileSync(join(host.home.confDirectory, 'client.conf'), `HOSTS=127.0.0.1:${server.port}\n`);
  writeFileSync(host.home.adminPasswordFile, server.password);
  await jadmin(t, ['createdb', 'remote', '--home', host.home.root]);
  await (await server.connect({ database: 'remote' })).end();
  await server.stop();
  t.regex(await refusal(t, ['createdb', 'other', '--home', host.home.root]), /the deployment is down/);
  t.false(existsSync(join(host.home.root, 'data')));
});
