import test from 'ava';
import { interleave } from '#dist/tools/jbench/workload.js';
import { runCommand } from '../support/run-command.js';
import { scratchDirectory } from '../support/scratch.js';
import { startServer } from '../support/server.js';

let server;
test.before(async () => {
  server = await startServer();
});
test.after.always(() => server?.stop());

const jbench = (line) => server.run('jbench', line.split(' '));
const addresses = async () => (await server.query('select addr from jbench')).map(({ addr }) => addr);
const countsOf = ({ stdout }) => JSON.parse(stdout).operations.map(({ operation, count }) => `${operation} ${count}`);

test.serial('it says what is missing: its user, then rows to hit', async (t) => {
  t.regex((await jbench('-r 1:0:0')).stderr, /jadmin createuser test:test/);
  await server.query("create user test password 'test'");
  const result = await jbench('-r 0:0:10');
  t.is(result.exitCode, 1);
  t.regex(result.stderr, /no rows to update or query\nInsert some first/);
});

test.serial("the manual's lines run as printed, with counts for each client", async (t) => {
  const { stdout } = await jbench('–r “100:0:0” –c 4');
  t.regex(stdout, /p50 ms +p95 ms +p99 ms.*\ninsert +400 +\d+( +[\d.]+){4}\n400 operations by 4 clients in /);
  t.regex((await jbench('–r “0:0:100”–c 4')).stdout, /^query +400 /m);
  t.regex((await jbench('–r “20:0:80”–c 4')).stdout, /^insert +80 .*\nquery +320 /m);
  t.is((await addresses()).length, 480);
});

test.serial('a later run updates rows that exist, on several threads', async (t) => {
  const before = new Set(await addresses());
  t.deepEqual(countsOf(await jbench('-r 0:20:5 -c 3 --threads 2 --json')), ['update 60', 'query 15']);
  const after = await addresses();
  t.is(after.length, before.size);
  t.true(after.filter((address) => !before.has(address) && address.length === 32).length > 40);
});

test.serial("a server's refusal stops the run", async (t) => {
  await server.query('alter user test permission read');
  for (const threads of [1, 2]) {
    const result = await jbench(`-r 0:5:0 -c 2 --threads ${threads}`);
    t.like(result, { exitCode: 1, stdout: '' });
    t.regex(result.stderr, /^jbench: .*42501/);
  }
});

test('--embedded needs no server, keeps its rows, and refuses a directory that a server holds', async (t) => {
  const embedded = ['--embedded', scratchDirectory(), '--json'];
  t.deepEqual(countsOf(await runCommand('jbench', ['-r', '10:5:0', '-c', '2', ...embedded])), [
    'insert 20',
    'update 10',
  ]);
  t.deepEqual(countsOf(await runCommand('jbench', ['-r', '0:0:30', ...embedded])), ['query 30']);
  t.regex((await jbench('-r 1:0:0 --embedded')).stderr, /in use|held|holds/);
});

test('bad counts are refused', async (t) => {
  for (const counts of ['10', '1:2:x', '0:0:0'])
    t.regex((await jbench(`-r ${counts}`)).stderr, /INSERTS:UPDATES:QUERIES/);
});

test('operations are spread evenly, beginning with an insert', (t) => {
  t.is([...interleave({ insert: 2, update: 0, query: 8 })].map(([letter]) => letter).join(''), 'iqqqqiqqqq');
});
