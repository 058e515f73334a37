import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { findProgram } from '../support/find-program.js';
import { freePort } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { scratchDirectory } from '../support/scratch.js';
import { commandPath, startServer, until } from '../support/server.js';

const cwd = scratchDirectory();
let server;

test.before(async () => {
  server = await startServer();
  await server.query("create user test password 'test'");
});
test.after.always(() => server?.stop());

const jag = (args, input = '', options = {}) => server.run('jag', args, { cwd, input, ...options });
const rowsOf = async (sql) => (await server.query(sql)).map(Object.values);

test("the manual's command line and script run as printed", async (t) => {
  writeFileSync(join(cwd, '1000.txt'), '“abcdefghij123456”,addr=“lee”\n');
  const script = `create table test1 ( key: uid char(16), value: addr char(16) );
    load file 1000.txt into test1 format V;
    quit;
    drop table test1;`;
  const { stdout, exitCode } = await jag(`–u test –p test –d test –h 127.0.0.1:${server.port}`.split(' '), script);
  t.is(exitCode, 0);
  t.regex(stdout, /^CREATE TABLE \([\d.]+ ms\)\nLoaded 1 row in [\d.]+ ms$/);
  t.deepEqual(await rowsOf('select * from test1'), [['abcdefghij123456', 'lee']]);
});

test('one-line commands and the last statement need no semicolon', async (t) => {
  const { stdout, stderr } = await jag(['-q'], 'help\nhelp join -- how?\nuse test\nshow databases\nselect\n41 + 1');
  t.is(stderr, '');
  t.regex(stdout, /help load.*starjoin.*test.* 42$/s);
});

test('a script stops at its first error and names the line', async (t) => {
  const script = [
    'create table stops (n int);',
    'copy stops from stdin;',
    '1',
    '\\.',
    "select '\n', -- ;",
    '  漢字 from stops;',
    'drop table stops;',
  ];
  const { exitCode, stderr } = await jag([], script.join('\r\n'));
  t.is(exitCode, 1);
  t.regex(stderr, /^jag: line 7: ERROR 42703: .*\n {4}漢字 from stops\n {4}\^/);
  t.deepEqual(await rowsOf('select * from stops'), [[1]]);
});

test('an unclosed quote or comment is an error, and an unclosed transaction is undone aloud', async (t) => {
  t.regex((await jag([], "select 1;\nselect 'open;\n\n")).stderr, /^jag: line 2: ERROR 42601: unterminated/);
  t.regex((await jag([], 'select 1; /* open')).stderr, /ends inside a comment/);
  t.is((await jag([], 'begin; create table undone (n int);')).stderr, 'The open transaction was rolled back.');
  await t.throwsAsync(server.query('select * from undone'), { code: '42P01' });
});

test('a table aligns wide characters and shows control characters as escapes', async (t) => {
  const sql = "select * from (values ('漢字', 5), ('e\u0301😀', null), (E'\\x1b[2J\\n', 100)) as v (t, n)";
  t.deepEqual((await jag(['-q', '-c', sql])).stdout.split('\n'), [
    ' t         |    n',
    '-----------+------',
    ' 漢字      |    5',
    ' e\u0301😀       | NULL',
    ' \\x1b[2J\\n |  100',
  ]);
});

test('a table of many pages has every row once and in order', async (t) => {
  const lines = (await jag(['-c', "select i, 'é' from generate_series(1, 5500) i"])).stdout.split('\n');
  t.regex(lines.pop(), /^\(5500 rows, [\d.]+ ms\)$/);
  t.deepEqual(
    lines.slice(2).map(Number.parseFloat),
    Array.from({ length: 5500 }, (_, i) => i + 1),
  );
});

test('CSV output loads back cell for cell', async (t) => {
  const texts = [null, '', ' a ', 'a,"b"\r\nc', "'quoted'", '‘curly’', '\\.', 'NULL'];
  await server.query(
    'create table original (id int primary key, t text); create table reloaded (id int primary key, t text)',
  );
  for (const row of texts.entries()) await server.query('insert into original values ($1, $2)', row);
  await jag(['--format', 'csv', '-c', 'select * from original'], '', { stdout: { file: join(cwd, 'out.csv') } });
  await jag(['-c', 'load file out.csv into reloaded']);
  t.deepEqual(await rowsOf('select * from reloaded order by id'), [...texts.entries()]);
});

test('JSON output is nothing but JSON, with exact numbers', async (t) => {
  const sql = "select 9007199254740993 as n, 1.50 as n, 'NaN'::real as f, true as b, null as z, E'\"\\u009b' as t";
  const { stdout } = await jag(['--format', 'json', '-c', 'begin', '-c', sql, '-c', 'select 1 where false; commit']);
  t.is(stdout, '[\n{"n":9007199254740993,"n_2":1.50,"f":"NaN","b":true,"z":null,"t":"\\"\\u009b"}\n]\n[]');
});

test('with -c, COPY reads standard input and writes nothing but its data', async (t) => {
  const sql = 'create table piped (a int, b text); copy piped from stdin csv';
  await jag(['-c', sql], '1,"x,y"\n');
  t.is((await jag(['-c', 'copy piped to stdout'])).stdout, '1\tx,y');
});

test('a reader that leaves early ends an endless result quietly', async (t) => {
  const line = '"$0" "$1" --format csv -c "select * from generate_series(1, 1000000000000) i" | head -2';
  t.like(await execa('sh', ['-c', line, process.execPath, commandPath('jag')], { env: server.env }), {
    stdout: 'i\n1',
    stderr: '',
  });
});

test('Ctrl-C undoes the statement and ends a script, whose password never shows in the process list', async (t) => {
  await server.query('create table interrupted (n bigint)');
  const script =
    'insert into interrupted select count(*) from generate_series(1, 1000000000000);\ndrop table interrupted;';
  const running = jag(['-p', server.password], script);
  await until(async () => JSON.stringify(await server.query('show processlist')).includes('insert into interrupted'));
  t.is(readFileSync(`/proc/${running.pid}/cmdline`, 'latin1').replaceAll('\0', ''), 'jag');
  running.kill('SIGINT');
  const { exitCode, stderr } = await running;
  t.is(exitCode, 130);
  t.regex(stderr, /^Server thread killed successfully/);
  t.deepEqual(await rowsOf('select * from interrupted'), []);
});

test('the password and the servers can come from the environment and the home', async (t) => {
  const home = scratchDirectory();
  mkdirSync(join(home, 'conf'));
  writeFileSync(join(home, 'conf/client.conf'), `HOSTS=127.0.0.1:${await freePort()},127.0.0.1:${server.port}\n`);
  const args = ['--home', home, '-u', 'test', '--format', 'csv', '-c', 'select current_user as who'];
  t.is((await jag(args, '', { env: { JAGUAR_PASSWORD: 'test' } })).stdout, 'who\ntest');
  t.regex((await jag(args)).stderr, /no password was given for user "test"/);
});

test('a refused password that nobody typed is traced to where it came from', async (t) => {
  const home = scratchDirectory();
  mkdirSync(join(home, 'conf'));
  writeFileSync(join(home, 'conf/admin.password'), 'stale\n');
  t.regex((await jag(['--home', home, '-h', `:${server.port}`])).stderr, /came from \S+conf\/admin\.password/);
  t.regex((await jag(['-u', 'nobody'], '', { env: { JAGUAR_PASSWORD: 'x' } })).stderr, /came from JAGUAR_PASSWORD/);
});

test('-h needs no home and no sound jaguar.conf, and without it the fault is named', async (t) => {
  const home = scratchDirectory();
  mkdirSync(join(home, 'conf'));
  writeFileSync(join(home, 'conf/jaguar.conf'), 'PORT=abc\n');
  for (const [env, cause] of [
    [{ JAGUAR_HOME: '', HOME: '' }, /HOME is not set.*\n.*--home/],
    [{ JAGUAR_HOME: '~/', HOME: home }, /jaguar\.conf: PORT must be .* not "abc"/],
  ]) {
    const args = ['-u', 'test', '-p', 'test', '--format', 'csv', '-f', '-'];
    t.is((await jag([...args, '-h', `:${server.port}`], 'select 1 as n', { env })).stdout, 'n\n1');
    t.regex((await jag(args, '', { env })).stderr, cause);
  }
});

test('a script runs to its end when nobody reads its notices', async (t) => {
  const running = jag(['-q'], 'drop table if exists absent; select 1; create table unheard (n int);');
  running.stderr.destroy();
  t.is((await running).exitCode, 0);
  t.deepEqual(await rowsOf('select * from unheard'), []);
});

test('what keeps jag from starting is said plainly', async (t) => {
  for (const [args, cause] of [
    [['-u', 'test', '-p', 'wrong'], /password/],
    [['-d', 'absent'], /"absent" does not exist/],
    [['-h', `127.0.0.1:${await freePort()}`], /cannot connect to 127.0.0.1:\d+: nothing is listening/],
    [['--tls', 'require'], /does not offer TLS/],
    [['-f', 'absent.rql'], /cannot read the script/],
  ]) {
    const { exitCode, stderr } = await jag(args);
    t.is(exitCode, 1);
    t.regex(stderr, cause);
  }
});

if (requires({ openssl: findProgram('openssl') })) {
  test("TLS checks the server's certificate when asked to", async (t) => {
    const [key, certificate] = [join(cwd, 'key.pem'), join(cwd, 'certificate.pem')];
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=jaguar -addext subjectAltName=IP:127.0.0.1';
    await execa('openssl', [...request.split(' '), '-keyout', key, '-out', certificate]);
    const secure = await startServer({ TLS_CERT_FILE: certificate, TLS_KEY_FILE: key });
    t.teardown(() => secure.stop());
    const attempt = (...args) => secure.run('jag', [...args, '-c', 'select 1']);
    t.is((await attempt('--tls-ca', certificate)).exitCode, 0);
    t.is((await attempt('--tls', 'require')).exitCode, 0);
    t.regex((await attempt('--tls', 'verify')).stderr, /certificate is not trusted/);
    t.regex(
      (await attempt('--tls-ca', certificate, '-h', `localhost:${secure.port}`)).stderr,
      /certificate is not trusted/,
    );
  });
}
