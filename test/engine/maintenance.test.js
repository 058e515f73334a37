import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { checkDatabase } from '#dist/engine/backup/check-database.js';
import { writeRuns } from '#dist/engine/maintenance/write-run.js';
import { openEngine, TINY } from '../support/engine.js';
import { Random, SEED } from '../support/random.js';
import { scratchDirectory } from '../support/scratch.js';
import { until } from '../support/server.js';
import { SimulatedDisk } from '../support/simulated-disk.js';
import { createTable, put, readTable, remove, scanTable, tableIn } from '../support/tables.js';

async function hostFor(t, options) {
  const directory = scratchDirectory();
  const host = await openEngine({ directory, tuning: TINY, ...options });
  t.teardown(() => host.close());
  await createTable(host.engine, 't', { id: 'integer', s: 'text' }, [0], [{ columns: [1] }]);
  const files = (folder) => readdirSync(join(directory, 'data', folder));
  return { host, engine: host.engine, directory, files };
}

function write(engine, from, to, text) {
  return engine.transact((transaction) => {
    for (let id = from; id < to; id++) put(transaction, 't', [id, `${text} ${id}`]);
  });
}

test('a second engine on the same directory is refused until the first has closed', async (t) => {
  const { host, directory } = await hostFor(t);
  await t.throwsAsync(openEngine({ directory }), { code: '55006', message: /in use by another server/ });
  await host.close();
  await (await openEngine({ directory })).close();
});

test('files stay while a snapshot can read them, and go when it ends', async (t) => {
  const { host, engine, files } = await hostFor(t);
  await write(engine, 0, 100, 'old');
  await host.flush();
  const oldFiles = files('segments');
  const reader = engine.begin();
  for (const text of ['newer', 'newest']) {
    await write(engine, 0, 100, text);
    await host.compact();
  }
  t.is(files('segments').length, oldFiles.length + host.status().segments);
  t.deepEqual(scanTable(reader, 't')[5], [5, 'old 5']);
  reader.rollback();
  await host.settle();
  t.is(files('segments').length, host.status().segments);
});

test('deleted rows, dropped tables and rolled-back work give their space back', async (t) => {
  const { host, engine, files } = await hostFor(t);
  await write(engine, 0, 100, 'row');
  await host.flush();
  await engine.transact((transaction) => {
    for (let id = 0; id < 100; id++) remove(transaction, 't', [id]);
  });
  await host.compact();
  t.deepEqual(files('segments'), []);

  const abandoned = engine.begin();
  for (let id = 0; id < 500; id++) put(abandoned, 't', [id, 'never committed']);
  await abandoned.spillIfLarge();
  t.not(files('segments').length, 0);
  abandoned.rollback();
  await write(engine, 0, 100, 'row');
  await host.flush();
  await engine.transact((transaction) =>
    transaction.changeCatalog({ kind: 'table', id: tableIn(transaction, 't').id, object: null }),
  );
  await until(() => files('segments').length === 0);
});

test('opening deletes the segments that a crash left behind, and no other file', async (t) => {
  const { host, directory, files } = await hostFor(t);
  await host.close();
  for (const name of ['0123456789ab-0123456789ab.segment', 'notes.txt'])
    writeFileSync(join(directory, 'data', 'segments', name), 'x');
  await (await openEngine({ directory })).close();
  t.deepEqual(files('segments'), ['notes.txt']);
});

test('endless rewrites leave few runs, and a short log', async (t) => {
  const { host, engine, files } = await hostFor(t);
  for (let round = 0; round < 150; round++)
    await write(engine, (round * 37) % 500, ((round * 37) % 500) + 30, `round ${round}`);
  await host.settle();
  t.true(host.status().flushes > 20);
  t.true(host.status().runs <= 8);
  t.true(files('log').length <= 5);
});

test('rows that arrive in key order are not rewritten by compaction', async (t) => {
  const { host, engine, files } = await hostFor(t);
  await createTable(engine, 'events', { id: 'integer', s: 'text' }, [0]);
  const seen = new Set();
  for (let batch = 0; batch < 5; batch++) {
    await engine.transact((transaction) => {
      for (let id = 100 * batch; id < 100 * (batch + 1); id++) put(transaction, 'events', [id, `event ${id}`]);
    });
    await host.flush();
    for (const name of files('segments')) seen.add(name);
  }
  await host.compact();
  t.is(host.status().runs, 1);
  t.is(seen.size, 5);
  t.deepEqual(files('segments').sort(), [...seen].sort());
});

test('writers wait while flushing is stuck, and go on when it does', async (t) => {
  const disk = new SimulatedDisk(new Random(SEED));
  let unblock;
  const blocked = new Promise((resolve) => {
    unblock = resolve;
  });
  const directory = async (path) => {
    const real = await disk.directory(path);
    return path.endsWith('segments') ? { ...real, sync: () => blocked.then(real.sync) } : real;
  };
  const { host, engine } = await hostFor(t, {
    simulation: { fileSystem: { directory, tryLock: (path) => disk.tryLock(path) } },
  });
  let written = 0;
  const writing = (async () => {
    for (; written < 2000; written += 50) await write(engine, written, written + 50, 'row');
  })();
  let looks = 0;
  await until(() => host.status().waitingCommits === 1 && ++looks > 10);
  t.true(written < 2000);
  t.true(host.status().memtableBytes <= 4 * TINY.memtableBytes);
  unblock();
  await writing;
  t.is((await readTable(engine, 't')).length, 2000);
});

test('a check finds an index that does not match its table', async (t) => {
  const { engine } = await hostFor(t);
  await write(engine, 0, 10, 'row');
  await engine.transact((transaction) =>
    transaction.insert({ ...tableIn(transaction, 't'), indexes: [] }, [10, 'not indexed']),
  );
  t.like(await checkDatabase(engine), [
    {
      object: 'test.t_0',
      problem: 'the index does not match table "t" (10 entries for 11 rows); drop it and create it again',
    },
  ]);
});

test('a pool thread that dies fails only its own task, and is replaced', async (t) => {
  const { host, engine } = await hostFor(t, { poolThreads: 1 });
  const dying = {
    moduleUrl: 'data:text/javascript,export const die = { run: () => process.exit(1) }',
    exportName: 'die',
  };
  await t.throwsAsync(engine.pool.run(dying), { code: 'XX000', message: /worker thread failed/ });
  t.deepEqual(await engine.pool.run(writeRuns, []), []);
  await write(engine, 0, 10, 'row');
  await host.flush();
  t.is((await readTable(engine, 't')).length, 10);
});
