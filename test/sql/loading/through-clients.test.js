import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { execa } from 'execa';
import { examplesOf } from '../../support/doc-examples.js';
import { POSTGRES_BIN } from '../../support/postgres.js';
import { requires } from '../../support/requires.js';
import { scratchDirectory } from '../../support/scratch.js';
import { startServer } from '../../support/server.js';

const directory = scratchDirectory();
const server = await startServer({ LOAD_DIRECTORY: directory });
test.after.always(() => server.stop());

function fileOf(name, content) {
  writeFileSync(join(directory, name), content);
  return join(directory, name);
}

const jag = (sql) => server.run('jag', ['-d', 'test', '--format', 'csv', '-c', sql]);

test('jag loads a saved spreadsheet, and shows what was detected', async (t) => {
  const text = '\ufeffSales\r\n\r\nID;Day;Price;Note\r\n1;03.04.2025;1.234,50;Zoë\r\n2;25.12.2025;0,5;\r\n';
  const path = fileOf('sales.csv.gz', gzipSync(Buffer.from(text, 'utf16le')));
  await server.query('create table saved (key: id int(8), value: day date, price float(10.2))');
  const { stdout, stderr, exitCode } = await jag(`load file ${path} into saved; select * from saved`);
  t.is(exitCode, 0, stderr);
  t.regex(stdout, /id,day,price,note\n1,2025-04-03,1234.50,Zoë\n2,2025-12-25,0.50,$/);
  t.regex(
    stderr,
    /detected gzip, encoding UTF-16LE.*2 lines above the header, separator semicolon, decimal comma.*date order dmy/,
  );
});

test('a bad row deep in a large file fails jag with its place, and loads nothing', async (t) => {
  const rows = Array.from({ length: 60_000 }, (_, i) => `${i},${i === 40_000 ? '4o' : i}\n`);
  await server.query('create table ages (id int primary key, age int)');
  const { stderr, exitCode } = await jag(`load file ${fileOf('ages.csv', `id,age\n${rows.join('')}`)} into ages`);
  t.not(exitCode, 0);
  t.regex(stderr, /line 40002, column "age": "4o" is not an integer; nothing was loaded/);
  t.deepEqual(await server.query('select count(*)::int from ages'), [{ count: 0 }]);
});

test('the server itself reads a file under its load directory, and no other', async (t) => {
  fileOf('local.txt', 'a,n=1\n');
  await server.query('create table local (k text primary key, n int)');
  await server.query("load file 'local.txt' into local format V");
  t.deepEqual(await server.query('select * from local'), [{ k: 'a', n: 1 }]);
  await t.throwsAsync(server.query("copy local from '../elsewhere.txt'"), { code: '42501' });
});

if (requires({ psql: POSTGRES_BIN })) {
  test("psql's \\copy goes in and out", async (t) => {
    const csv = 'id,t\n1,"a,""b""\nc"\n2,\n3,""\n';
    const [input, output] = [fileOf('in.csv', csv), join(directory, 'out.csv')];
    await server.query('create table notes (id int primary key, t text)');
    const commands = ['-c', `\\copy notes from '${input}' csv header`, '-c', `\\copy notes to '${output}' csv header`];
    const { stdout } = await execa(join(POSTGRES_BIN, 'psql'), ['-X', ...commands], { env: server.env });
    t.is(stdout, 'COPY 3\nCOPY 3');
    t.is(readFileSync(output, 'utf8'), csv);
  });
}

test('the examples in docs/loading.md do what the page says', async (t) => {
  fileOf('sales.csv', examplesOf('loading.md', 'csv')[0]);
  const script = examplesOf('loading.md', 'sql').join('');
  const { stdout, stderr, exitCode } = await server.run('jag', ['-d', 'test', '-c', script], { cwd: directory });
  t.is(exitCode, 0, stderr);
  for (const notice of examplesOf('loading.md', 'text')[0].trim().split('\n')) t.true(stderr.includes(notice), stderr);
  t.regex(stdout, /id,day,price,note\n1,2025-02-03,1234.50,Paid; thanks\n2,2025-03-25,0.50,\n/);
});

test('in format V, a volatile default fills a column that is left out, and not one that is empty', async (t) => {
  const path = fileOf('drawn.txt', 'a\nb,x=\nc,x=2\n"d",x=\n"e"\nf,y=\n');
  await server.query(
    'create table drawn (k text primary key, x float8 default random(), y float8 not null default random())',
  );
  t.regex((await jag(`load file ${path} into drawn format V`)).stderr, /line 6, column "y": there is no value/);
  await jag(`load file ${path} into drawn format V on error skip`);
  t.is((await jag('select k, x < 1 as drawn from drawn order by k')).stdout, 'k,drawn\na,t\nb,\nc,f\nd,\ne,t');
});
