import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { MAX_COLUMNS } from '#dist/engine/catalog/schema.js';
import { buildIndex } from '#dist/ingest/build-index.js';
import { bulkInsert } from '#dist/ingest/bulk-insert.js';
import { SqlError } from '#dist/types/sql-error.js';
import { VectorBuilder } from '#dist/types/vector-builder.js';
import { openEngine, TINY } from '../support/engine.js';
import { inBulk, inPieces, TestTable } from '../support/loading.js';
import { EFFORT, Random, SEED } from '../support/random.js';
import { scratchDirectory } from '../support/scratch.js';
import { until } from '../support/server.js';

const host = await openEngine({ poolThreads: 2 });
test.after.always(() => host.close());

const csvOf = (header, rows) => `${header}\n${rows.map((row) => row.join(',')).join('\n')}\n`;
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

for (const unique of [false, true]) {
  test(`loads over existing rows keep a table and its ${unique ? 'unique ' : ''}indexes equal to a model`, async (t) => {
    const random = new Random(SEED);
    const tiny = await openEngine({ tuning: TINY });
    t.teardown(() => tiny.close());
    const table = await TestTable.create(tiny.engine, 'g int key, k text key, v text, x double');
    await table.addIndex(['v'], unique, buildIndex);
    await table.addIndex(['x', 'g'], false, buildIndex);
    let model = new Map();
    for (let round = 0; round < 24 * EFFORT; round++) {
      const onDuplicate = random.pick(['error', 'skip', 'replace']);
      const rows = Array.from({ length: onDuplicate === 'error' ? 4 : random.below(200) }, () => [
        String(random.below(60) - 30),
        random.text(1),
        random.chance(0.2) ? null : random.text(unique ? 3 : 1),
        String(random.below(8) / 4),
      ]);
      let next = new Map(model);
      for (const row of rows) {
        const key = `${row[0]} ${row[1]}`;
        const clashes =
          unique && row[2] !== null && [...next].some(([other, [, , v]]) => other !== key && v === row[2]);
        if (!clashes && (!next.has(key) || onDuplicate === 'replace')) next.set(key, row);
        else if (onDuplicate !== 'skip') next = undefined;
        if (next === undefined) break;
      }
      const load = table.load(csvOf('g,k,v,x', rows), { onDuplicate }, round % 3 === 0 ? {} : { sizes: inBulk(500) });
      if (next === undefined) await t.throwsAsync(load, { code: '23505' });
      else t.is((await load).count, onDuplicate === 'skip' ? next.size - model.size : rows.length);
      model = next ?? model;
      for (const index of [undefined, 0, 1]) t.deepEqual(sorted(table.rows(index)), sorted([...model.values()]));
    }
  });
}

test('a load of several chunks and stripes comes back whole, and so does an index on it', async (t) => {
  const rows = Array.from({ length: 40_000 }, (_, i) => [
    String(Math.imul(i, 0x9e3779b1)),
    `${i % 977}`.padEnd(300, 'x'),
  ]);
  const table = await TestTable.create(host.engine, 'id int key, v text');
  t.is((await table.load(csvOf('id,v', rows))).count, rows.length);
  await table.addIndex(['v'], false, buildIndex);
  rows.sort((a, b) => a[0] - b[0]);
  t.true(table.rows().join() === rows.join());
  t.true(table.rows(0).join() === rows.toSorted((a, b) => (a[1] < b[1] ? -1 : a[1] > b[1] ? 1 : 0)).join());
});

test('rows larger than any buffer are loaded among small ones', async (t) => {
  const sizes = [1, 200_000, 2, 700_000, 10 * 2 ** 20, 3, 5 * 2 ** 20];
  const values = sizes.map((size, i) => ''.padEnd(size, i % 2 === 0 ? `${'x'.repeat(999)}\n` : 'y'));
  const table = await TestTable.create(host.engine, 'id int key, v text');
  await table.load(
    csvOf(
      'id,v',
      values.map((value, i) => [-i, `"${value}"`]),
    ),
  );
  t.deepEqual(
    table
      .rows()
      .reverse()
      .map(([, value], i) => value === values[i]),
    sizes.map(() => true),
  );
});

test('the widest table, with few values in a row, is loaded whole', async (t) => {
  const names = Array.from({ length: MAX_COLUMNS - 1 }, (_, i) => `c${i}`);
  const columns = names.map((name, i) => `${name} ${i % 2 === 0 ? 'float8' : 'text'}`);
  const table = await TestTable.create(host.engine, ['id int key', ...columns].join(', '));
  // Numbers this far apart cannot be packed, so their chunks take eight bytes for each null too.
  const textOf = (id) => (id < names.length ? '1e+30' : '1e-30');
  const ids = Array.from({ length: 3500 }, (_, id) => id);
  const file = ids.map((id) => `${id},${names[id % names.length]}=${textOf(id)}\n`).join('');
  await table.load(file, { format: 'V' }, { sizes: inBulk(2 ** 14) });
  t.deepEqual(
    table.rows().map((row) => row.flatMap((value, column) => (value === null ? [] : [column, value])).join()),
    ids.map((id) => `0,${id},${1 + (id % names.length)},${textOf(id)}`),
  );
});

test('a row that never ends is refused at the limit', async (t) => {
  const table = await TestTable.create(host.engine, 'id int key, v text');
  async function* endless() {
    yield Buffer.from('id,v\n1,a\n2,');
    for (const piece = Buffer.alloc(2 ** 20, 'x'); ; ) yield piece;
  }
  await t.throwsAsync(table.load(endless()), { code: '54000', message: /^line 3: .*limit of 32 MB/ });
});

test('a unique index names a repeated value, in a build and in a load, and lets nulls repeat', async (t) => {
  const table = await TestTable.create(host.engine, 'id int key, x double, y double');
  await table.load('id,x,y\n1,0.5,\n2,0.5,\n3,,7\n');
  const error = await t.throwsAsync(table.addIndex(['x'], true, buildIndex), { code: '23505' });
  t.is(error.fields.detail, 'Key (x)=(0.5) is duplicated.');
  await table.addIndex(['y'], true, buildIndex);
  const message = /^line 3: duplicate key \(y\)=\(7\) in the unique index "by_y"/;
  await t.throwsAsync(table.load('id,y\n4,8\n5,7\n', {}, { sizes: inBulk() }), { code: '23505', message });
  t.is(table.rows(0).length, 3);
});

test('an index on text is refused from the first key that is too long', async (t) => {
  const table = await TestTable.create(host.engine, 'id int key, a text, b text not null');
  // Beside the texts, a key has a mark for the nullable one, two terminators and a row key of two bytes.
  await table.load(`id,a,b\n1,,""\n2,${'a'.repeat(8000)},${'b'.repeat(187)}\n3,a,b\n`);
  await table.addIndex(['a', 'b'], false, buildIndex);
  t.deepEqual(
    table.rows(0).map(([id]) => id),
    ['3', '2', '1'],
  );
  const longer = `id,a,b\n4,${'a'.repeat(8000)},${'b'.repeat(188)}\n`;
  await t.throwsAsync(table.load(longer, {}, { sizes: inBulk() }), { code: '54000' });
});

test('an index build fails to commit if a write raced with it', async (t) => {
  const table = await TestTable.create(host.engine, 'id int key, v text');
  const racing = async (...parameters) => {
    await buildIndex(...parameters);
    await table.load('id,v\n1,a\n');
  };
  await t.throwsAsync(table.addIndex(['v'], false, racing), { code: '40001' });
});

test('a volatile default is made for each row', async (t) => {
  const table = await TestTable.create(host.engine, 'id int key, n int default next');
  let next = 0;
  const columnDefault = () => ({ isVolatile: true, evaluate: () => ++next });
  await table.load('id\n7\n5\n', {}, { columnDefault, sizes: inBulk() });
  t.deepEqual(table.rows(), [
    ['5', '2'],
    ['7', '1'],
  ]);
});

async function* batchesOf(rows) {
  const builders = [VectorBuilder.of('integer'), VectorBuilder.of('bytes')];
  for (let from = 0; from < rows.length; from += 1000) {
    for (const builder of builders) builder.clear();
    for (const row of rows.slice(from, from + 1000))
      for (const [column, value] of row.entries()) builders[column].append(value);
    yield { rowCount: builders[0].length, columns: builders.map((builder) => builder.vector()) };
  }
}

for (const count of [3, 20_000]) {
  test(`a bulk insert of ${count} rows enforces constraints, and keeps the order of a table with no key`, async (t) => {
    const rows = Array.from({ length: count }, (_, i) => [count - i, `value ${i}`]);
    const insert = (table, given, policy) =>
      table.run((context, schema) => bulkInsert(context, schema, batchesOf(given), policy));
    const keyed = await TestTable.create(host.engine, 'id int key, v text not null');
    await t.throwsAsync(insert(keyed, [...rows, [0, null]], 'error'), { code: '23502' });
    await t.throwsAsync(insert(keyed, [...rows, rows[0]], 'error'), { code: '23505' });
    t.is((await insert(keyed, [...rows, [1, 'late']], 'skip')).count, count);
    t.true(keyed.rows().join() === rows.toReversed().join());
    const keyless = await TestTable.create(host.engine, 'id int, v text');
    await insert(keyless, rows, 'error');
    t.true(keyless.rows().join() === rows.join());
  });
}

test('a load that is cancelled at any point, or fails at its last key, leaves no file', async (t) => {
  const directory = scratchDirectory();
  const own = await openEngine({ directory });
  t.teardown(() => own.close());
  const table = await TestTable.create(own.engine, 'id int key, v text');
  await table.addIndex(['v'], true, buildIndex);
  const listSegments = () =>
    readdirSync(join(directory, 'data'), { recursive: true }).filter((name) => name.endsWith('.segment'));
  const settled = () => until(() => listSegments().length + table.temporaryFiles.length === 0);
  const rows = Array.from({ length: 60 }, (_, i) => [i, `v${i}`]);
  const sizes = inBulk(100);
  await t.throwsAsync(table.load(csvOf('id,v', [...rows, [60, 'v0']]), {}, { sizes }), { code: '23505' });
  await settled();

  for (let tasksAllowed = 0; table.rows().length === 0; tasksAllowed++) {
    await settled();
    const controller = new AbortController();
    let started = 0;
    const run = (...parameters) => {
      if (started++ === tasksAllowed) controller.abort(new SqlError('57014', 'cancelled'));
      return own.engine.pool.run(...parameters);
    };
    const engine = Object.create(own.engine, { pool: { value: { parallelism: 2, run } } });
    await table
      .load(inPieces(csvOf('id,v', rows)), {}, { engine, sizes, signal: controller.signal })
      .catch((error) => t.is(error.code, '57014'));
  }
  t.true(listSegments().length > 0);
});
