import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import test from 'ava';
import { sqlFor } from '../../support/sql.js';

async function backupOf(sql) {
  const output = new PassThrough();
  const collected = buffer(output);
  await sql.client.query('backup to stdout', [], { output });
  output.end();
  return collected;
}

test('COPY fills in defaults, and gives back the columns or the query asked for', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t (id int primary key, s text, n int default 3 + 4)');
  t.is((await sql.run('copy t (s, id) from stdin csv', [], { input: ['a,1\n', 'b,2\nc,3\n'] })).tag, 'COPY 3');
  t.like(await sql.run('copy t (n, id) to stdout'), { copied: '7\t1\n7\t2\n7\t3\n', tag: 'COPY 3' });
  t.like(await sql.run("copy (select s from t where s <> 'b') to stdout csv header"), {
    copied: 's\na\nc\n',
    tag: 'COPY 2',
  });
  t.is(await sql.code('copy t (id, id) from stdin', [], { input: [] }), '42701');
});

test('a load is part of its transaction', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t ( key: id int )');
  await sql.run('begin');
  t.is((await sql.run('load stdin into t', [], { input: ['id,extra\n1,x\n'] })).tag, 'COPY 1');
  t.deepEqual(await sql.rows('select * from t'), [['1', 'x']]);
  await sql.run('rollback');
  t.like(await sql.run('select * from t'), { columns: [{ name: 'id' }], rows: { length: 0 } });
});

test('a load whose client falls silent is stopped by the time-out', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t ( key: id int ); set statement_timeout = 20');
  const input = new PassThrough();
  input.write('id\n1\n');
  t.is(await sql.code('load stdin into t', [], { input }), '57014');
  input.end();
  await sql.run('reset all');
  t.is(await sql.value('select count(*) from t'), '0');
});

test('a backup restores into another engine, and neither runs inside a transaction', async (t) => {
  const [source, target] = [await sqlFor(t, { inProcess: true }), await sqlFor(t, { inProcess: true })];
  await source.run("create table t (id int primary key, s text unique); insert into t values (1, 'a'), (2, 'b')");
  const input = [await backupOf(source)];
  t.is(await target.code('select 1 from pg_class; restore from stdin', [], { input }), '25001');
  t.is((await target.run('restore from stdin', [], { input })).tag, 'RESTORE');
  t.is(await target.code('restore from stdin', [], { input }), '42P04');
  await target.run('restore from stdin replace', [], { input });
  t.deepEqual(await target.rows("select id from t where s = 'b'"), [['2']]);
  t.is(await source.code('begin; backup to stdout'), '25001');
});

test('a restore changes nothing if its user stops being an admin while it is sent', async (t) => {
  const owner = await sqlFor(t, { inProcess: true });
  await owner.run("create user root password 'x' role admin; create user tom password 'x' role admin");
  const backup = await backupOf(owner);
  await owner.run('create table newer (id int)');
  const tom = await owner.connect({ user: 'tom', password: 'x' });
  async function* input() {
    yield backup;
    await owner.run('alter user tom role user');
  }
  t.is(await tom.code('restore from stdin replace', [], { input: input() }), '42501');
  t.deepEqual(await owner.rows('show tables'), [['newer']]);
});

test('a row that an added column takes past the limit can still be read, checked and backed up', async (t) => {
  const [source, target] = [await sqlFor(t, { inProcess: true }), await sqlFor(t, { inProcess: true })];
  await source.run("create table t (id int primary key, s text); insert into t values (1, repeat('x', 33554428))");
  t.is(await source.code("alter table t add more text default repeat('y', 32769)"), '54000');
  await source.run("alter table t add more text default repeat('y', 32768); create index t_id on t (id)");
  await target.run('restore from stdin', [], { input: [await backupOf(source)] });
  for (const from of ['t where id = 1', 't use index(t_id)'])
    t.is(await target.value(`select length(s) + length(more) from ${from}`), String(33554428 + 32768));
  t.deepEqual(await target.rows('check database'), []);
});

test('checkpoint and vacuum write and merge segments', async (t) => {
  const sql = await sqlFor(t, { inProcess: true });
  await sql.run('create table t (id int primary key)');
  for (const id of [1, 2]) {
    await sql.run(`insert into t values (${id})`);
    await sql.run('checkpoint');
  }
  t.true(sql.engineHost.status().flushes >= 2);
  await sql.run('vacuum analyze t');
  t.is(sql.engineHost.status().runs, 1);
  t.is(await sql.code('analyze missing'), '42P01');
});
