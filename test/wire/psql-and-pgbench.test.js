import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { POSTGRES_BIN } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { until } from '../support/server.js';
import { ENDLESS_QUERY, sharedServer } from '../support/shared-server.js';

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  const server = await sharedServer();
  const cwd = scratchDirectory();
  const program = (name, args, env) =>
    execa(join(POSTGRES_BIN, name), args, { cwd, env: { ...server.env, ...env }, reject: false });
  const psql = (...commands) =>
    program('psql', ['-XAt', '-v', 'ON_ERROR_STOP=1', ...commands.flatMap((command) => ['-c', command])]);

  test('psql runs statements, and copies files in and out', async (t) => {
    const csv = 'a,"one, two"\nb,\nc,"line\nbreak"\n';
    writeFileSync(join(cwd, 'in.csv'), csv);
    const { stdout } = await psql(
      'create table files ( key: uid char(16), value: addr char(16) )',
      '\\copy files from in.csv csv',
      "select addr from files where uid = 'a'",
      '\\copy files to out.csv csv',
    );
    t.is(stdout, 'CREATE TABLE\nCOPY 3\none, two\nCOPY 3');
    t.is(readFileSync(join(cwd, 'out.csv'), 'utf8'), csv);
  });

  test('psql points at an error, and reports a wrong password', async (t) => {
    t.regex((await psql('select * from nowhere')).stderr, /LINE 1: select \* from nowhere\n {22}\^/);
    t.regex(
      (await program('psql', ['-c', ''], { PGUSER: 'eve' })).stderr,
      /password authentication failed for user "eve"/,
    );
  });

  test('Ctrl-C in psql stops the statement', async (t) => {
    const running = psql(ENDLESS_QUERY);
    await until(async () =>
      (await server.query('show processlist')).some(({ statement }) => statement === ENDLESS_QUERY),
    );
    running.kill('SIGINT');
    t.regex((await running).stderr, /canceling statement due to user request/);
  });

  for (const mode of ['simple', 'extended', 'prepared']) {
    test(`pgbench in ${mode} mode loses no increment and no insert`, async (t) => {
      await server.query(`create table ${mode}_counts (k int primary key, n int); create table ${mode}_log (k int, n int);
        insert into ${mode}_counts values (1, 0), (2, 0)`);
      const script = [
        '\\set k random(1, 2)',
        `update ${mode}_counts set n = n + 1 where k = :k;`,
        `select n from ${mode}_counts where k = :k \\gset`,
        `insert into ${mode}_log values (:k, :n);`,
      ];
      writeFileSync(join(cwd, mode), script.join('\n'));
      const { stdout, stderr } = await program('pgbench', ['-n', '-M', mode, '-c', '4', '-t', '50', '-f', mode]);
      t.regex(stdout, /actually processed: 200\/200/, stderr);
      t.deepEqual(
        await server.query(
          `select sum(n)::int as n from ${mode}_counts union all select count(*)::int from ${mode}_log where n > 0`,
        ),
        [{ n: 200 }, { n: 200 }],
      );
    });
  }
}
