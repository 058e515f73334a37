import test from 'ava';
import { sharedServer, wireClient } from '../support/shared-server.js';
import {
  bind,
  COPY_DONE,
  copyData,
  errorOf,
  execute,
  parse,
  query,
  rowsOf,
  run,
  SYNC,
  tagsOf,
  WireClient,
} from '../support/wire-client.js';

const server = await sharedServer({}, 'create table t (k int primary key, v text); insert into t values (0, null)');

async function newUser(t, user, attribute) {
  await server.query(`create user ${user} password 'pw'`);
  if (attribute !== undefined) await server.query(`alter user ${user} ${attribute}`);
  return wireClient(t, server, { user, password: 'pw' });
}

/** Each way to run a statement. The data comes unasked, so that a copy that is wrongly allowed would end. */
const PATHS = {
  'a simple query': (text) => [query(text), copyData('k,v\n'), COPY_DONE],
  'the last of several statements': (text) => [query(`select 1; ${text}`), copyData('k,v\n'), COPY_DONE],
  'the extended protocol': (text) => [run(text), copyData('k,v\n'), COPY_DONE, SYNC],
};

const WRITES = [
  "insert into t values (1, 'a')",
  "upsert into t values (0, 'a')",
  "update t set v = 'a' where k = 0",
  'delete from t returning k',
  'explain analyze delete from t',
  'truncate t',
  'copy t from stdin',
  'load stdin into t',
  'create table u (k int)',
  'create index i on t (v)',
  'alter table t add column w int',
  'drop table t',
];

const ADMINISTRATION = [
  'create database d',
  'drop database test',
  "create user u password 'x'",
  "alter user admin password 'x'",
  'alter user admin role user',
  'drop user admin',
  'show users',
  'show load_directory',
  'backup to stdout',
  'restore from stdin replace',
  'check database',
  "load file '/etc/passwd' into t",
];

for (const [index, [path, messagesFor]] of Object.entries(PATHS).entries()) {
  test(`a reader cannot write, nor a user administer, through ${path}`, async (t) => {
    const [reader, user] = [await newUser(t, `reader${index}`, 'permission read'), await newUser(t, `user${index}`)];
    for (const text of WRITES) t.is(errorOf(await reader.exchange(...messagesFor(text)))?.code, '42501', text);
    for (const text of ADMINISTRATION) t.is(errorOf(await user.exchange(...messagesFor(text)))?.code, '42501', text);
    t.deepEqual(rowsOf(await reader.query('select * from t')), [['0', null]]);
  });
}

test('a change of permission holds at once in open sessions, for what they have prepared and bound', async (t) => {
  const client = await newUser(t, 'demoted');
  await client.query('create table own (k int primary key); prepare p as insert into own values (2)');
  await client.exchange(parse('insert into own values ($1)', { name: 's' }), SYNC);
  await client.query('begin');
  await client.exchange(bind(['1'], { statement: 's', portal: 'bound' }), SYNC);
  await server.query('alter user demoted permission read');
  t.is(errorOf(await client.exchange(execute('bound'), SYNC)).code, '42501');
  await client.query('rollback');
  t.is(errorOf(await client.exchange(bind(['1'], { statement: 's' }), execute(), SYNC)).code, '42501');
  t.is(errorOf(await client.query('execute p')).code, '42501');
  await server.query('alter user demoted permission write');
  t.deepEqual(tagsOf(await client.exchange(bind(['1'], { statement: 's' }), execute(), SYNC)), ['INSERT 0 1']);
});

test('a dropped user is disconnected at the next statement', async (t) => {
  const client = await newUser(t, 'dropped');
  await server.query("drop user dropped; create user dropped password 'another'");
  t.is(errorOf(await client.send(query('select * from t')).untilClosed()).severity, 'FATAL');
});

test("a user neither sees nor kills other people's sessions", async (t) => {
  const [nosy, admin] = [await newUser(t, 'nosy'), await wireClient(t, server)];
  t.deepEqual(
    rowsOf(await nosy.query('show processlist')).map(([id]) => Number(id)),
    [nosy.processId],
  );
  t.truthy(errorOf(await nosy.query(`kill ${admin.processId}`)));
  t.deepEqual(rowsOf(await admin.query('select 1')), [['1']]);
});

test('users change their own password, but not their own role', async (t) => {
  const client = await newUser(t, 'changer', 'permission read');
  t.is(errorOf(await client.query('alter user changer role admin')).code, '42501');
  t.is(errorOf(await client.query("alter user changer password 'new'")), undefined);
  await wireClient(t, server, { user: 'changer', password: 'new' });
  await t.throwsAsync(WireClient.logIn({ ...server.connection, user: 'changer', password: 'pw' }), { code: '28P01' });
});
