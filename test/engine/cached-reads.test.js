import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { ALL_KEYS } from '#dist/types/key-range.js';
import { VectorBuilder } from '#dist/types/vector-builder.js';
import { openEngine, TINY } from '../support/engine.js';
import { Random, SEED } from '../support/random.js';
import { same } from '../support/same.js';
import { scratchDirectory } from '../support/scratch.js';
import { createTable, drain, keyOf, put, remove, rowsOf, tableIn } from '../support/tables.js';

const COLUMNS = [0, 1];

/** An engine with the rows in segments. */
async function engineWith(t, rows, options) {
  const directory = scratchDirectory();
  const host = await openEngine({ directory, ...options });
  t.teardown(() => host.close());
  const { engine } = host;
  await createTable(engine, 't', { k: 'text', v: 'text' }, [0]);
  await engine.transact((transaction) => {
    for (const row of rows) put(transaction, 't', row);
  });
  await host.flush();
  const read = (work) =>
    engine.transact((transaction) => {
      const table = tableIn(transaction, 't');
      return work(transaction.view().read(table), table);
    });
  const scan = (usesCache) =>
    read((reader, table) => drain(reader.scan({ ranges: [ALL_KEYS], columns: [1], usesCache }), table, [1]));
  return { host, directory, read, scan };
}

/** Flips a byte of the text in each segment that holds it. */
function damage(directory, text) {
  for (const file of readdirSync(directory, { recursive: true, withFileTypes: true })) {
    const path = join(file.parentPath, file.name);
    const bytes = file.isFile() ? readFileSync(path) : Buffer.alloc(0);
    if (bytes.toString('latin1', 0, 4) !== 'JSEG' || !bytes.includes(text)) continue;
    bytes[bytes.indexOf(text)] ^= 1;
    writeFileSync(path, bytes);
  }
}

function numberedRows(count) {
  const random = new Random(SEED);
  return Array.from({ length: count }, (_, n) => [String(n).padStart(5, '0'), random.text(30)]);
}

test('a repeated scan is answered from verified chunks, and one without the cache finds the damage', async (t) => {
  const rows = numberedRows(2000);
  const { directory, scan } = await engineWith(t, rows);
  const values = rows.map(([, value]) => [value]);
  same(t, await scan(true), values);
  damage(directory, rows[1500][1]);
  same(t, await scan(true), values);
  await t.throwsAsync(scan(false), { message: /fails its checksum/ });
});

test('a damaged chunk never enters the cache', async (t) => {
  const rows = numberedRows(2000);
  const { directory, scan } = await engineWith(t, rows);
  damage(directory, rows[1500][1]);
  for (let run = 0; run < 2; run++) await t.throwsAsync(scan(true), { message: /fails its checksum/ });
});

test('a scan that would fill much of the cache goes past it', async (t) => {
  const rows = numberedRows(2000);
  const { directory, scan } = await engineWith(t, rows, { tuning: { blockBytes: 2048 }, cacheBytes: 2 ** 17 });
  await scan(true);
  damage(directory, rows[1500][1]);
  await t.throwsAsync(scan(true), { message: /fails its checksum/ });
});

const KEY_SHAPES = {
  'of one length': (random) => random.text(8),
  'of many lengths': (random) => random.text(1 + random.below(9), 'abc'),
  'with long shared prefixes': (random) => `${random.pick(['a', 'b'])}${'x'.repeat(30)}${random.text(4)}`,
};

for (const [shape, draw] of Object.entries(KEY_SHAPES)) {
  for (const [room, cacheBytes] of Object.entries({ ample: 2 ** 24, 'too small': 2 ** 16 })) {
    test(`keys ${shape} are fetched in batches through a cache that is ${room}`, async (t) => {
      const random = new Random(SEED);
      const model = new Map(Array.from({ length: 4000 }, () => [draw(random), random.text(random.below(60))]));
      const keys = [...model.keys()];
      const { host, read } = await engineWith(t, [...model], {
        tuning: { ...TINY, blockBytes: 3000, segmentBytes: 50_000 },
        cacheBytes,
      });
      const [removed, changed] = [keys.slice(0, 20), keys.slice(20, 40)];
      await host.engine.transact((transaction) => {
        for (const key of removed) remove(transaction, 't', [key]);
        for (const key of changed) put(transaction, 't', [key, 'changed']);
      });
      for (const key of removed) model.delete(key);
      for (const key of changed) model.set(key, 'changed');

      const sought = Array.from({ length: 3000 }, () => (random.chance(0.9) ? random.pick(keys) : draw(random)));
      const fetched = await read((reader, table) => {
        const encoded = VectorBuilder.of('bytes');
        for (const key of sought) encoded.append(keyOf(table, [key]));
        return rowsOf(reader.fetcher(COLUMNS).fetch(encoded.vector(), sought.length), table, COLUMNS);
      });
      same(
        t,
        fetched,
        sought.filter((key) => model.has(key)).map((key) => [key, model.get(key)]),
      );
    });
  }
}
