import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { execa } from 'execa';
import { scratchDirectory } from '../support/scratch.js';
import { installServer, startServer } from '../support/server.js';

const source = await startServer({ SESSION_THREADS: 1 });
const target = await installServer({ SESSION_THREADS: 1 });
test.after.always(() => Promise.all([source.stop(), target.stop()]));

const directory = scratchDirectory();
const file = join(directory, 'first.backup');
const TOTALS = 'select count(*)::int as accounts, sum(balance)::int as total from accounts';

const withFlippedBit = (bytes) => bytes.with(bytes.length >> 1, bytes[bytes.length >> 1] ^ 1);

test.serial('a backup taken while transfers run is consistent, and restores into a running server', async (t) => {
  await source.query(`create user tom password 'pw'; create table accounts (id int primary key, balance int, owner text);
    insert into accounts select i, 100, 'owner ' || i from generate_series(1, 20000) i`);
  await source.query('create index owners on accounts (owner)');
  const client = await source.connect();
  let isDone = false;
  const backup = source.run('jadmin', ['backup', file]).finally(() => {
    isDone = true;
  });
  for (let id = 1; !isDone; id = (id % 10_000) + 1) {
    await client.query(`update accounts set balance = balance - 7 where id = ${id};
      update accounts set balance = balance + 7 where id = ${20_001 - id}`);
  }
  await client.end();
  t.is((await backup).stdout, `backed up to ${file} (${statSync(file).size} bytes)`);
  t.is(statSync(file).mode & 0o777, 0o600);

  await target.start();
  t.like(await target.run('jadmin', ['restore', file]), { exitCode: 0, stderr: '' });
  t.deepEqual(await target.query(TOTALS), [{ accounts: 20_000, total: 2_000_000 }]);
  await (await target.connect({ user: 'tom', password: 'pw' })).end();
  t.like(await target.run('jadmin', ['check']), {
    exitCode: 0,
    stdout: 'every checksum is right, and every index matches its table',
  });
});

test.serial('nothing is overwritten unasked, and a failed backup leaves no file', async (t) => {
  t.regex((await source.run('jadmin', ['backup', file])).stderr, /already exists/);
  t.regex((await target.run('jadmin', ['restore', file])).stderr, /--replace/);
  t.regex((await source.run('jadmin', ['backup', join(directory, 'second'), '-u', 'tom', '-p', 'pw'])).stderr, /admin/);
  t.regex((await source.run('jadmin', ['backup', join(directory, 'a/b')])).stderr, /cannot write .*a\/b: no such file/);
  t.deepEqual(readdirSync(directory), ['first.backup']);
});

test.serial('a backup goes into a pipe or through a link, and leaves both as they were', async (t) => {
  const [pipe, link, linked] = ['pipe', 'link', 'linked'].map((name) => join(scratchDirectory(), name));
  await execa('mkfifo', [pipe]);
  const [piped, { stdout }] = await Promise.all([readFile(pipe), source.run('jadmin', ['backup', pipe])]);
  t.deepEqual([stdout, statSync(pipe).isFIFO()], ['', true]);
  t.like(await target.run('jadmin', ['restore', '--replace', '-'], { input: piped }), { exitCode: 0 });

  writeFileSync(linked, '');
  symlinkSync(linked, link);
  await source.run('jadmin', ['backup', '--force', link]);
  t.true(lstatSync(link).isSymbolicLink() && statSync(linked).size > 0);
});

test.serial('a full disk, a path through a file and a compressed backup are each named', async (t) => {
  const failure = async (args, input) => (await source.run('jadmin', args, { input })).stderr;
  t.is(await failure(['backup', '/dev/full']), 'jadmin: cannot write /dev/full: no space left on device');
  t.is(await failure(['backup', `${file}/a`]), `jadmin: cannot write ${file}/a: not a directory`);
  t.regex(await failure(['restore', '-'], gzipSync(readFileSync(file))), /compressed with gzip.*\n.*gunzip/);
});

test.serial('a damaged or cut backup is refused and changes nothing', async (t) => {
  await target.query('delete from accounts where id > 1');
  const whole = readFileSync(file);
  for (const input of [whole.subarray(0, whole.length >> 1), withFlippedBit(whole)]) {
    const { exitCode, stderr } = await target.run('jadmin', ['restore', '--replace', '-'], { input });
    t.is(exitCode, 1);
    t.regex(stderr, /backup/);
  }
  t.is((await target.query(TOTALS))[0].accounts, 1);
});

test.serial('with the servers stopped, backup, restore and check work on the files', async (t) => {
  await Promise.all([source.stop(), target.stop()]);
  const folder = scratchDirectory();
  t.is((await source.run('jadmin', ['backup', folder])).exitCode, 0);
  const fresh = await installServer({ SESSION_THREADS: 1 });
  t.like(await fresh.run('jadmin', ['restore', folder]), { exitCode: 0, stderr: '' });
  await fresh.start();
  t.deepEqual(await fresh.query(TOTALS), [{ accounts: 20_000, total: 2_000_000 }]);
  await fresh.stop();

  const data = join(fresh.home.root, 'data');
  const sizeOf = (name) => statSync(join(data, name)).size;
  const [largest] = readdirSync(data, { recursive: true }).sort((a, b) => sizeOf(b) - sizeOf(a));
  writeFileSync(join(data, largest), withFlippedBit(readFileSync(join(data, largest))));
  const { exitCode, stderr } = await fresh.run('jadmin', ['check']);
  t.is(exitCode, 1);
  t.true(stderr.includes(largest.split('/').at(-1)), stderr);
});
