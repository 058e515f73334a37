import test from 'ava';
import { TINY } from '../../support/engine.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { sqlFor } from '../../support/sql.js';

const ENDLESS = 'select count(*) from generate_series(1, 100000000000)';

/** Runs `work` on each of `count` new sessions at once. */
async function onSessions(sql, count, work) {
  const sessions = await Promise.all(Array.from({ length: count }, () => sql.connect()));
  return Promise.all(sessions.map(work));
}

/** Runs `observe` again and again until `work` has settled. */
async function during(work, observe) {
  let isDone = false;
  const finished = work.finally(() => {
    isDone = true;
  });
  const observing = async () => {
    do {
      await observe();
      await new Promise(setImmediate);
    } while (!isDone);
  };
  await Promise.all([finished, observing()]);
}

test.serial('concurrent transfers between two tables always show the same total', async (t) => {
  const sql = await sqlFor(t, { tuning: TINY });
  for (const table of ['current', 'savings']) {
    await sql.run(
      `create table ${table} (id int primary key, balance int); insert into ${table} select n, 100 from generate_series(0, 4) n`,
    );
  }
  let moved = 0;
  const transfers = onSessions(sql, 6, async (session, number) => {
    const random = new Random(SEED + number);
    for (let done = 0; done < 20 * EFFORT; ) {
      const [from, to, amount] = [random.below(5), random.below(5), random.below(21) - 10];
      await session.run('begin');
      const balance = Number(await session.value('select balance from current where id = $1', [from]));
      await session.run('update current set balance = $1 where id = $2', [balance - amount, from]);
      await session.run(`update savings set balance = balance + ${amount} where id = ${to}`);
      const error = await session.run('commit').then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error !== undefined && error.code !== '40001') throw error;
      if (error !== undefined) continue;
      done++;
      moved += amount;
    }
  });
  await during(transfers, async () => {
    await sql.run('begin');
    const sums = [
      await sql.value('select sum(balance) from current'),
      await sql.value('select sum(balance) from savings'),
    ];
    await sql.run('commit');
    t.is(Number(sums[0]) + Number(sums[1]), 1000);
  });
  t.is(Number(await sql.value('select sum(balance) from savings')), 500 + moved);
});

test.serial('32 clients incrementing one row see no error and lose no count', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table counter (id int primary key, n int); insert into counter values (1, 0)');
  const rounds = 6 * EFFORT;
  const seen = await onSessions(sql, 32, async (session, number) => {
    const values = [];
    for (let round = 0; round < rounds; round++) {
      const [text, parameters] = [
        ['update counter set n = n + 1 where id = 1 returning n'],
        ['update counter set n = n + $1 returning n', [1]],
        ['insert into counter values (1, 0) on conflict (id) do update set n = counter.n + 1 returning n'],
      ][number % 3];
      values.push(...(await session.rows(text, parameters)).map(([n]) => Number(n)));
    }
    return values;
  });
  t.deepEqual(
    seen.flat().sort((a, b) => a - b),
    Array.from({ length: 32 * rounds }, (_, i) => i + 1),
  );
});

test.serial('of clients that race to make one thing, exactly one succeeds', async (t) => {
  const sql = await sqlFor(t);
  const outcomes = async (text) => {
    const codes = await onSessions(sql, 8, (session, number) =>
      session.run(text.replace('?', number)).then(
        () => 'done',
        ({ code }) => code,
      ),
    );
    return codes.sort().join(' ');
  };
  t.is(await outcomes('create table t (id int primary key, code int unique)'), `${'42P07 '.repeat(7)}done`);
  t.is(await outcomes('insert into t values (100, ?)'), `${'23505 '.repeat(7)}done`);
  t.is(await outcomes('insert into t values (?, 100)'), `${'23505 '.repeat(7)}done`);
  t.is(await outcomes('create table if not exists u (a int)'), 'done '.repeat(8).trim());
});

test.serial('indexes and columns added while writes go on stay exact', async (t) => {
  const sql = await sqlFor(t, { tuning: TINY });
  await sql.run(
    'create table t (id int primary key, a int, b text); insert into t select n, n % 7, n::text from generate_series(1, 400) n',
  );
  const build = async () => {
    for (const text of [
      'create index t_a on t (a)',
      'alter table t add c int default 3',
      'create index t_bc on t (b desc, c)',
    ])
      await sql.run(text);
  };
  const writers = await Promise.all([sql.connect(), sql.connect(), sql.connect()]);
  const random = new Random(SEED);
  const write = (session) => {
    const [id, a] = [random.below(600), random.below(7)];
    return session.run(
      random.pick([
        `upsert into t (id, a, b) values (${id}, ${a}, 'x${a}')`,
        `update t set a = ${a} where id between ${id} and ${id + 3}`,
        `delete from t where id = ${id}`,
      ]),
    );
  };
  await during(build(), () => Promise.all(writers.map(write)));
  for (let round = 0; round < 10; round++) await Promise.all(writers.map(write));
  const rows = await sql.rows('select * from t order by id');
  for (const index of ['t_a', 't_bc'])
    t.deepEqual(await sql.rows(`select * from t use index(${index}) order by id`), rows);
  t.deepEqual(await sql.rows('check database'), []);
});

test.serial('a transaction larger than memory is still all or nothing', async (t) => {
  const sql = await sqlFor(t, { tuning: { transactionBytes: 2 ** 16 } });
  const summary = () => sql.rows('select count(*), min(id), sum(length(s)) from t');
  await sql.run(
    "create table t (id int primary key, s text); insert into t select n, repeat('x', 300) from generate_series(1, 8000) n",
  );
  t.is(await sql.code('update t set s = s || (1 / (id - 8000))'), '22012');
  t.deepEqual(await summary(), [['8000', '1', '2400000']]);
  const { rows, tag } = await sql.run("update t set id = id + 1, s = s || 'y' returning id, s");
  t.is(tag, 'UPDATE 8000');
  t.true(rows.length === 8000 && rows.every(([id, s], i) => id === String(i + 2) && s.length === 301));
  await sql.run('begin; delete from t where id % 2 = 0; insert into t select id - 1, s from t; rollback');
  t.deepEqual(await summary(), [['8000', '2', '2408000']]);
});

test.serial('a statement that outlasts statement_timeout is undone, and the session goes on', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t (n bigint); set statement_timeout = 20');
  const { code, message } = await sql.error('insert into t select n from generate_series(1, 100000000000) n');
  t.deepEqual([code, message], ['57014', 'canceling statement due to statement timeout']);
  await sql.run('reset statement_timeout');
  t.is(await sql.value('select count(*) from t'), '0');
});

test.serial('cancelling a statement fails its transaction', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('create table t (n int)');
  await sql.run('begin; insert into t values (1)');
  const cancel = new AbortController();
  const ignore = () => undefined;
  // The first row shows that the statement is under way.
  const sink = { columns: ignore, row: () => cancel.abort(), copyData: ignore, complete: ignore };
  await t.throwsAsync(
    sql.client.execute(`select * from generate_series(1, 100000000000)`, [], { signal: cancel.signal }, sink),
    { code: '57014' },
  );
  t.is((await sql.run('commit')).tag, 'ROLLBACK');
  t.is(await sql.value('select count(*) from t'), '0');
});

test.serial('a very long statement can be stopped before it runs', async (t) => {
  const sql = await sqlFor(t);
  const list = Array.from({ length: 30_000 }, (_, i) => i).join(', ');
  await sql.run('set statement_timeout = 1');
  t.is(await sql.code(`select 1 / 0 where 1 in (${list})`), '57014');
});

test.serial('kill query stops the statement that the process list shows', async (t) => {
  const sql = await sqlFor(t, { inProcess: true });
  const failure = (await sql.connect()).code(ENDLESS);
  let running;
  while (running === undefined) running = (await sql.rows('show processlist')).find((row) => row.includes(ENDLESS));
  t.true(running.includes('active'));
  await sql.run(`kill query ${running[0]}`);
  t.is(await failure, '57014');
});

test.serial('now() stands still in a transaction', async (t) => {
  const sql = await sqlFor(t);
  await sql.run('begin');
  const first = await sql.value('select now()');
  for (const startMs = Date.now(); Date.now() < startMs + 3; );
  t.is(await sql.value('select now()'), first);
  await sql.run('commit');
  t.not(await sql.value('select now()'), first);
});
