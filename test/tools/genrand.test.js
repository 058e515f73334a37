import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { RandomRows } from '#dist/tools/genrand/random-rows.js';
import { runCommand } from '../support/run-command.js';
import { scratchDirectory } from '../support/scratch.js';
import { until } from '../support/server.js';

async function generate(args, input = '') {
  const cwd = scratchDirectory();
  const { stdout } = await runCommand('genrand', args, { cwd, input, reject: true });
  const [header, ...lines] = readFileSync(join(cwd, 'genrand.out'), 'latin1').split('\n');
  const end = lines.pop();
  return { stdout, header, lines, end, keys: lines.map((line) => line.slice(0, 16)), files: readdirSync(cwd) };
}

test('it asks for the header and writes rows of 16-character fields with distinct keys', async (t) => {
  const { stdout, header, lines, end, keys, files } = await generate(['100000', '71'], 'uid,v1,v2,v3\n');
  t.regex(stdout, /^Please enter a line of header.*Your input:/s);
  t.deepEqual({ header, end, files }, { header: 'uid,v1,v2,v3', end: '', files: ['genrand.out'] });
  t.true(lines.every((line) => /^[A-Za-z0-9]{16}(,[A-Za-z0-9]{16}){3}$/.test(line)));
  t.is(new Set(keys).size, 100_000);
  t.is(new Set(lines.flatMap((line) => line.split(','))).size, 400_000);
});

test('keys come in no order, and use every character evenly in every place', async (t) => {
  const { keys } = await generate(['62000', '1', '--header', 'k']);
  const rises = keys.filter((key, i) => i > 0 && key > keys[i - 1]).length;
  t.true(Math.abs(rises - 31_000) < 500);
  for (let place = 0; place < 16; place++) {
    const counts = new Map();
    for (const key of keys) counts.set(key[place], (counts.get(key[place]) ?? 0) + 1);
    t.is(counts.size, 62);
    t.true([...counts.values()].every((count) => Math.abs(count - 1000) < 160));
  }
});

test('a seed gives the same keys whatever the header and count, and another seed gives others', async (t) => {
  const first = await generate(['20000', '71', '--header', 'uid,v1,v2,v3']);
  const longer = await generate(['30000', '71'], '\ufeff k1 , k2\r\n');
  const other = await generate(['20000', '72']);
  t.is(longer.header, 'k1,k2');
  t.deepEqual(longer.keys.slice(0, 20_000), first.keys);
  t.is(new Set([...first.keys, ...other.keys]).size, 40_000);
  t.is(other.header, 'uid,v1,v2,v3');
});

test('keys stay distinct where row numbers outgrow half the permutation, and 32 bits', (t) => {
  const rows = new RandomRows(5, 1);
  const bytes = Buffer.alloc(17 * 1000);
  const starts = [0, 62 ** 4 - 500, 2 ** 32 - 500, 1e12 - 1000];
  const keys = starts.flatMap((first) => {
    rows.write(new DataView(bytes.buffer), first, 1000);
    return bytes.toString('latin1').match(/^[A-Za-z0-9]{16}$/gm);
  });
  t.is(new Set(keys).size, 4000);
});

test('bad arguments and headers write nothing', async (t) => {
  for (const [args, cause] of [
    [['3e6', '1'], /whole number/],
    [['10'], /missing required argument 'seed'/],
    [['10', '1', '--header', 'a,,b'], /name 2 of the header is empty/],
    [['10', '1', '--header', 'a,A'], /names "A" twice/],
    [['10', '1', '--header', 'a;b'], /not a column name/],
  ]) {
    const cwd = scratchDirectory();
    const { exitCode, stderr } = await runCommand('genrand', args, { cwd });
    t.deepEqual([exitCode, readdirSync(cwd)], [1, []]);
    t.regex(stderr, cause);
  }
});

test('a file that cannot be finished is removed', async (t) => {
  const cwd = scratchDirectory();
  mkdirSync(join(cwd, 'genrand.out'));
  t.regex((await runCommand('genrand', ['10', '1'], { cwd })).stderr, /cannot write genrand.out/);
  t.deepEqual(readdirSync(cwd), ['genrand.out']);
});

test('a header piped in as UTF-16 is understood', async (t) => {
  t.is((await generate(['1', '1'], Buffer.from('\ufeffa,b\r\n', 'utf16le'))).header, 'a,b');
});

for (const signal of ['SIGINT', 'SIGHUP']) {
  test(`${signal} leaves no part of a file`, async (t) => {
    const cwd = scratchDirectory();
    const running = runCommand('genrand', ['1000000000', '1', '--header', 'a'], { cwd });
    await until(() => readdirSync(cwd).length > 0);
    running.kill(signal);
    t.deepEqual([(await running).exitCode, readdirSync(cwd)], [1, []]);
  });
}
