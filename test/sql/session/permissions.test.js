import test from 'ava';
import { makeVerifier } from '#dist/sql/statements/password-verifier.js';
import { SqlError } from '#dist/types/sql-error.js';
import { sqlFor, uniqueName } from '../../support/sql.js';

const verifier = await makeVerifier('secret');

async function setUp(t, options = '', engineOptions = undefined) {
  const admin = await sqlFor(t, engineOptions);
  const name = uniqueName('tom');
  await admin.run(`create user ${name} password '${verifier}' ${options}`);
  t.teardown(() => admin.run(`drop user if exists ${name}`));
  await admin.run('create table t (id int primary key, n int); insert into t values (1, 1); create index t_n on t (n)');
  return { admin, name, tom: await admin.connect({ user: name, password: 'secret' }) };
}

const WRITES = [
  'insert into t values (2, 2)',
  'upsert into t values (1, 2)',
  'update t set n = 2 where id = 1',
  'delete from t',
  'explain analyze delete from t',
  'prepare p as delete from t; execute p',
  'copy t from stdin',
  'load stdin into t',
  'truncate t',
  'create table u (a int)',
  'alter table t add m int',
  'create index on t (n)',
  'drop index t_n',
  'drop table t',
];

test('a user with read permission can read, and cannot write in any way', async (t) => {
  const { tom } = await setUp(t, 'permission read');
  for (const text of [...WRITES, 'vacuum']) t.is(await tom.code(text, [], { input: [] }), '42501', text);
  t.is(await tom.code('insert into t values ($1)', [2]), '42501');
  for (const text of ['explain delete from t', 'copy t to stdout', 'desc t', 'show tables', 'help'])
    await tom.run(text);
  t.deepEqual(await tom.rows('select * from t'), [['1', '1']]);
});

test('users, databases and the server are for admins alone', async (t) => {
  const { admin, name, tom } = await setUp(t);
  for (const text of [
    'show users',
    "create user x password 'x'",
    "alter user nobody password 'x'",
    `alter user ${name} role admin`,
    `alter user ${name} permission write`,
    `drop user ${name}`,
    'create database x',
    `drop database ${admin.database}`,
    'backup to stdout',
    'restore from stdin',
    'check database',
    'checkpoint',
  ]) {
    t.is(await tom.code(text, [], { input: [] }), '42501', text);
  }
  t.deepEqual(await tom.rows('show databases'), [[admin.database]]);
});

test('a change of rights reaches an open session, its cached plans and its open transaction', async (t) => {
  const { admin, name, tom } = await setUp(t);
  await tom.run('prepare bump as update t set n = n + 1 where id = 1; execute bump');
  await tom.run('begin; execute bump');
  await admin.run(`alter user ${name} permission read`);
  t.is(await tom.code('commit'), '42501');
  t.is(await tom.code('execute bump'), '42501');
  await admin.run(`alter user ${name} permission write`);
  await tom.run('begin; execute bump');
  await admin.run(`alter user ${name} permission read`);
  t.is(await tom.code('execute bump'), '42501');
  await tom.run('rollback');
  t.is(await tom.value('select n from t'), '2');
});

test('the admin role is given and taken at once', async (t) => {
  const { admin, name, tom } = await setUp(t);
  const spare = uniqueName('spare');
  await admin.run(`create user ${spare} password '${verifier}' role admin; alter user ${name} role admin`);
  t.true((await tom.rows('show users')).some(([user, role]) => user === name && role === 'admin'));
  t.is(await tom.code(`drop user ${name}`), '55006');
  await tom.run(`drop user ${spare}; create user ${spare} password '${verifier}' superuser`);
  await admin.run(`alter user ${name} role user`);
  t.is(await tom.code('show users'), '42501');
  t.is(await tom.value('show is_superuser'), 'off');
  if (!admin.engineHost) await admin.run(`drop user ${spare}`);
});

test('the last admin stays one', async (t) => {
  const sql = await sqlFor(t, { inProcess: true });
  await sql.run(`create user root password '${verifier}' role admin`);
  t.deepEqual([await sql.code('alter user root role user'), await sql.code('drop user root')], ['55006', '55006']);
});

test('two transactions cannot each take away one of the last two admins', async (t) => {
  const first = await sqlFor(t, { inProcess: true });
  const second = await first.connect();
  await first.run(`create user a password '${verifier}' role admin; create user b password '${verifier}' role admin`);
  for (const removal of ['alter user b role user', 'drop user b']) {
    await first.run('alter user b role admin');
    await first.run('begin; alter user a role user');
    await second.run(removal);
    t.is(await first.code('commit'), '40001', removal);
  }
  t.deepEqual(await first.rows('show users'), [['a', 'admin', 'write']]);
});

test('a former admin cannot commit a change to another user', async (t) => {
  const { admin, name, tom } = await setUp(t, 'role admin', { inProcess: true });
  await admin.run(`create user root password '${verifier}' role admin; create user bo password '${verifier}'`);
  await tom.run('begin; alter user bo role admin');
  await admin.run(`alter user ${name} role user`);
  t.is(await tom.code('commit'), '42501');
  await t.notThrowsAsync(tom.run(`begin; alter user ${name} password '${verifier}'; commit`));
});

test("a dropped user's session ends, even if the name is used again", async (t) => {
  const { admin, name, tom } = await setUp(t);
  await admin.run(`drop user ${name}; create user ${name} password '${verifier}'`);
  t.regex(await tom.code('select * from t where id = 1'), /^28000|^08/);
});

test("a dropped database's sessions end, even if the name is used again", async (t) => {
  const admin = await sqlFor(t);
  const database = uniqueName('doomed');
  await admin.run(`create database ${database}`);
  const inside = await admin.connect({ database });
  t.is(await inside.code(`drop database ${database}`), '55006');
  await admin.run(`drop database ${database}; create database ${database}`);
  t.regex(await inside.code('create table t (a int)'), /^57P04|^08/);
  await admin.run(`drop database ${database}`);
  t.is(await admin.code(`use ${database}`), '3D000');
});

test('a rollback undoes the use of a database that it removes', async (t) => {
  const sql = await sqlFor(t);
  const database = uniqueName('brief');
  await sql.run(`begin; create database ${database}; use ${database}; create table t (a int); rollback`);
  t.is(await sql.value('select current_database()'), sql.database);
});

test('users can change their own password, of which only a verifier is kept', async (t) => {
  const { admin, name, tom } = await setUp(t, 'permission read', { inProcess: true });
  const stored = () => admin.engineHost.engine.catalog().user(name).verifier;
  t.is(stored(), verifier);
  await tom.run("alter user current_user password 'hunter2'");
  t.regex(stored(), /^SCRAM-SHA-256\$4096:/);
  t.not(stored(), verifier);
  t.notRegex(JSON.stringify(await admin.rows('show processlist')), /hunter2/);
  t.is(await tom.code("alter user current_user password ''"), '22023');
  t.is(await admin.code('create user silent'), '22023');
});

test('only an admin sees and kills the sessions of others', async (t) => {
  const { admin, name, tom } = await setUp(t, '', { inProcess: true });
  const [adminId, tomId] = [await admin.value('select pg_backend_pid()'), await tom.value('select pg_backend_pid()')];
  t.deepEqual(
    (await tom.rows('show processlist')).map(([id, user]) => [id, user]),
    [[tomId, name]],
  );
  t.deepEqual(await tom.rows('select pid from pg_stat_activity'), [[tomId]]);
  t.is(await tom.code(`kill ${adminId}`), '42501');
  t.is(await admin.code('kill 999999'), '42704');
  await tom.run('begin; delete from t');
  await admin.run(`kill ${tomId}`);
  t.is(await tom.code('commit'), '57P01');
  t.is(await admin.value('select count(*) from t'), '1');
});

test('an admin who is demoted stops seeing other users and databases, also in an open transaction', async (t) => {
  const { admin, name, tom } = await setUp(t, 'role admin');
  await admin.run(`create user ${name}_too password '${verifier}' role admin`);
  await tom.run('begin');
  t.true(Number(await tom.value('select count(*) from pg_roles')) > 1);
  await admin.run(`alter user ${name} role user`);
  t.deepEqual(await tom.rows('select rolname from pg_roles'), [[name]]);
  t.is(await tom.value('select count(*) from pg_database'), '1');
});

test("only an admin sees the server's configuration, and nobody sets it", async (t) => {
  const { admin, tom } = await setUp(t, '', { inProcess: true });
  admin.sessionHost.settings = { ...admin.sessionHost.settings, configuration: new Map([['PORT', '8888']]) };
  t.is(await admin.value('show port'), '8888');
  t.deepEqual([await tom.code('show port'), await admin.code('set port = 1')], ['42501', '55P02']);
  t.false((await tom.rows('show all')).some(([name]) => name === 'port'));
});

test('a server that refuses writes still serves reads and backups', async (t) => {
  const { admin } = await setUp(t, '', { inProcess: true });
  const { settings } = admin.sessionHost;
  admin.sessionHost.settings = { ...settings, writeRefusal: new SqlError('25006', 'the licence has expired') };
  for (const text of WRITES) t.is(await admin.code(text, [], { input: [] }), '25006', text);
  t.is(await admin.value('select count(*) from t'), '1');
  t.is((await admin.run('backup to stdout')).tag, 'BACKUP');
  admin.sessionHost.settings = settings;
});
