import test from 'ava';
import { BIGINT, INTEGER } from '#dist/types/data-type.js';
import { SqlError } from '#dist/types/sql-error.js';
import { TINY } from '../../support/engine.js';
import { recordingSession } from '../../support/recording-session.js';
import { sqlFor } from '../../support/sql.js';

async function setUp(t, settings) {
  const sql = await sqlFor(t, { tuning: TINY, inProcess: true });
  await sql.run("create table t (id int primary key, s varchar(8)); insert into t values (1, 'a'), (2, 'b'), (3, 'c')");
  const recorder = recordingSession(t, sql, settings);
  return { sql, ...recorder, recorder };
}

const failure = (t, step, code) => t.throwsAsync(async () => step(), { code });

async function open(session, name, text) {
  await session.parse('', text, []);
  session.bind(name, session.statement(''), [], []);
}

test('drivers are told the settings that they depend on, and of every change to them', async (t) => {
  const { atStart, session, take } = await setUp(t, { application_name: 'app', TimeZone: 'Europe/Paris' });
  for (const status of [
    'application_name=app',
    'client_encoding=UTF8',
    'server_encoding=UTF8',
    'DateStyle=ISO, MDY',
    'TimeZone=Europe/Paris',
    'integer_datetimes=on',
    'standard_conforming_strings=on',
    'database=test',
  ]) {
    t.true(atStart.includes(status), status);
  }
  t.true(atStart.some((status) => /^server_version=15\./.test(status)));
  await session.query("begin; set time zone 'UTC'; rollback; set application_name = 'x'; reset application_name");
  t.deepEqual(
    take().filter((line) => line.includes('=')),
    ['TimeZone=UTC', 'TimeZone=Europe/Paris', 'application_name=x', 'application_name=app'],
  );
});

test('a ping with no statement is answered as empty, even in a failed transaction', async (t) => {
  const { session, take, run } = await setUp(t);
  await failure(t, () => session.query('begin; select 1 / 0'), '22012');
  take();
  await session.query('; -- ping');
  await run('');
  t.deepEqual([take(), session.transactionStatus], [['empty', 'empty'], 'failed']);
});

test('parameter types are inferred unless declared, and only statements with rows have columns', async (t) => {
  const { session } = await setUp(t);
  const described = async (text, types = []) => {
    await session.parse('', text, types);
    const { parameterTypes, columns } = session.statement('');
    return [parameterTypes.map(({ kind }) => kind), columns?.map(({ name }) => name)];
  };
  t.deepEqual(await described('select s from t where id = $1'), [['integer'], ['s']]);
  t.deepEqual(await described('select s from t where id = $1', [BIGINT]), [['bigint'], ['s']]);
  t.deepEqual(await described('insert into t values ($2, $1)', [undefined, INTEGER]), [
    ['varchar', 'integer'],
    undefined,
  ]);
  t.deepEqual(await described('declare c cursor for select * from t where id > $1'), [['integer'], undefined]);
  t.deepEqual(await described('show timezone'), [[], ['TimeZone']]);
  t.deepEqual(await described('help'), [[], ['help']]);
  t.deepEqual(await described('desc t'), [[], ['column', 'type', 'key', 'nullable', 'default']]);
  await failure(t, () => described('select 1; select 2'), '42601');
});

test('a prepared key lookup is answered with no promise', async (t) => {
  const { session, take } = await setUp(t);
  await session.parse('get', 'select s from t where id = $1', []);
  session.bind('', session.statement('get'), [2], []);
  t.deepEqual([session.execute(session.portal(''), 0, true), session.sync()], [undefined, undefined]);
  t.is(session.query('select s from t where id = 3'), undefined);
  t.deepEqual(take(), [['b'], 'SELECT 1', ['c'], 'SELECT 1']);
});

test('a row limit suspends the portal, which goes on where it stopped', async (t) => {
  const { session, take } = await setUp(t);
  await session.query('begin');
  await open(session, 'p', 'select id from t');
  take();
  await session.execute(session.portal('p'), 2, true);
  await session.sync();
  await session.query('delete from t');
  await session.execute(session.portal('p'), 2, true);
  await session.execute(session.portal('p'), 2, true);
  t.deepEqual(take(), [[1], [2], 'suspended', 'DELETE 3', [3], 'SELECT 1', 'SELECT 0']);
  await session.query('commit');
  await failure(t, () => session.portal('p'), '34000');
});

test('a write is done whole, and once, however few of its rows are fetched', async (t) => {
  const { sql, session, take } = await setUp(t);
  await open(session, '', "update t set s = s || '!' returning s");
  await session.execute(session.portal(''), 1, false);
  await session.execute(session.portal(''), 1, true);
  await session.sync();
  t.deepEqual(take(), [['a!'], 'suspended', ['b!'], 'suspended']);
  t.deepEqual(await sql.rows('select s from t'), [['a!'], ['b!'], ['c!']]);
  await open(session, '', "insert into t values (4, 'd')");
  await session.execute(session.portal(''), 0, false);
  await failure(t, () => session.execute(session.portal(''), 0, false), '55000');
});

test('everything up to a Sync is one transaction', async (t) => {
  const { sql, session, run } = await setUp(t);
  await run('insert into t values ($1)', [4]);
  await run('insert into t values ($1)', [5]);
  t.is(await sql.value('select count(*) from t'), '3');
  await session.sync();
  await run('insert into t values ($1)', [6]);
  await failure(t, () => run('insert into t values ($1)', [1], { beforeSync: true }), '23505');
  await session.sync();
  t.deepEqual([await sql.value('select max(id) from t'), session.transactionStatus], ['5', 'idle']);
});

test('the rows of a lone write are sent only once it is committed', async (t) => {
  const { sql, recorder, run } = await setUp(t);
  const commitsBefore = sql.engineHost.status().commits;
  recorder.onRows = () => void t.is(sql.engineHost.status().commits, commitsBefore + 1);
  t.plan(1);
  await run('insert into t values (4) returning id', [], { beforeSync: true });
});

test('a prepared statement is planned again after a change of schema, unless its columns would change', async (t) => {
  const { sql, session, take } = await setUp(t);
  await session.parse('some', 'select s from t where id = $1', []);
  await session.parse('all', 'select * from t', []);
  const execute = (name, parameters) => {
    session.bind('', session.statement(name), parameters, []);
    return session.execute(session.portal(''), 0, true);
  };
  await sql.run(
    "drop table t; create table t (n int, s varchar(8), id bigint primary key); insert into t values (0, 'new', 1)",
  );
  await execute('some', [1]);
  t.deepEqual(take(), [['new'], 'SELECT 1']);
  const { fields } = await failure(t, () => execute('all', []), '0A000');
  t.is(fields.routine, 'RevalidateCachedQuery');
});

test('a query runs no further ahead than its client reads, and can be cancelled while it waits', async (t) => {
  const { session, recorder, take } = await setUp(t);
  const blocked = new Promise((resolve) => {
    recorder.onRows = () => new Promise(() => resolve());
  });
  const running = session.query('select * from generate_series(1, 10000000)');
  await blocked;
  t.is(session.activity().state, 'active');
  session.cancel(new SqlError('57014', 'cancelled'));
  await t.throwsAsync(running, { code: '57014' });
  t.true(take().length < 100_000);
  recorder.onRows = () => undefined;
  session.cancel(new SqlError('57014', 'too late'));
  await session.query('select count(*) from t');
  t.deepEqual(take(), [[3], 'SELECT 1']);
});

test('a held portal keeps its own snapshot through other transactions, errors and cancels', async (t) => {
  const { session, take } = await setUp(t, { hold_portals: 'on' });
  await open(session, 'p', 'select id from t');
  await session.execute(session.portal('p'), 1, true);
  await session.sync();
  t.is(session.transactionStatus, 'idle');
  await session.query('delete from t');
  await failure(
    t,
    () => session.query('set statement_timeout = 1; select count(*) from generate_series(1, 1000000000)'),
    '57014',
  );
  await session.execute(session.portal('p'), 5, true);
  await session.sync();
  t.deepEqual(take(), [[1], 'suspended', 'DELETE 3', 'SET', [2], [3], 'SELECT 2']);
  await failure(t, () => session.portal('p'), '34000');
});

test('a held portal that fails is gone, and does not seem to have ended', async (t) => {
  const { session } = await setUp(t, { hold_portals: 'on' });
  await open(session, 'p', 'select 1 / (n - 50000) from generate_series(1, 60000) n');
  await session.execute(session.portal('p'), 1, true);
  await session.sync();
  await failure(t, () => session.execute(session.portal('p'), 60_000, true), '22012');
  await failure(t, () => session.portal('p'), '34000');
});

test('prepared statements and portals are bounded in number', async (t) => {
  const { session } = await setUp(t);
  const upTo = async (count, step) => {
    for (let i = 0; i < count; i++) await step(`n${i}`);
  };
  await failure(t, () => upTo(10_001, (name) => session.parse(name, 'select 1', [])), '54000');
  await failure(t, () => upTo(513, (name) => session.bind(name, session.statement('n0'), [], [])), '54000');
  await session.query('deallocate all');
  await t.notThrowsAsync(async () => session.parse('n0', 'select 1', []));
});

test("an error's position counts characters", async (t) => {
  const { session } = await setUp(t);
  t.is((await failure(t, () => session.query("select '😀😀', nope"), '42703')).fields.position, 14);
});

test('in a cluster a statement first catches up, unless it may read stale rows', async (t) => {
  const { sql, session, run } = await setUp(t);
  let catchUps = 0;
  sql.engineHost.engine.catchUp = async () => void catchUps++;
  const counted = async (step) => {
    catchUps = 0;
    await step();
    return catchUps;
  };
  const query = (text) => counted(() => session.query(text));
  t.deepEqual([await query('select s from t where id = 1'), await query('select s from t where id > 1')], [1, 1]);
  t.deepEqual(
    [await query('begin'), await query('table t'), await query('table t'), await query('commit')],
    [0, 1, 1, 0],
  );
  await session.query('begin; delete from t where id = 3');
  t.is(await query('commit'), 1);
  await session.query('set stale_reads = on');
  t.deepEqual([await query('table t'), await query('delete from t where id = 1')], [0, 1]);
  t.is(await counted(() => run('select s from t where id = $1', [2])), 0);
});

test('a cancel that is too late for a commit stops the statements after it', async (t) => {
  const { sql, session, take } = await setUp(t);
  const { engine } = sql.engineHost;
  const begin = engine.begin.bind(engine);
  engine.begin = () => {
    const transaction = begin();
    const commit = transaction.commit.bind(transaction);
    transaction.commit = (signal) => commit(signal).then(() => session.cancel(new SqlError('57014', 'cancelled')));
    return transaction;
  };
  await failure(t, () => session.query('begin; delete from t where id = 1; commit; delete from t'), '57014');
  t.deepEqual(take(), ['BEGIN', 'DELETE 1', 'COMMIT']);
  await session.query('select count(*) from t');
  t.deepEqual(take(), [[2], 'SELECT 1']);
});

test('the last tag of a simple query waits for its commit', async (t) => {
  const { sql, session, take, recorder } = await setUp(t);
  await session.query("insert into t values (4, 'd'); select count(*) from t");
  t.deepEqual(take(), ['INSERT 0 1', [4], 'SELECT 1']);
  recorder.onRows = () => sql.run("insert into t values (5, 'rival')");
  await failure(t, () => session.query("insert into t values (5, 'e'); select 1"), '40001');
  t.deepEqual(take(), ['INSERT 0 1', [1]]);
});

test('a simple query leaves no unnamed portal behind', async (t) => {
  const { session } = await setUp(t);
  await session.query('begin; select 1');
  await failure(t, () => session.portal(''), '34000');
});
