import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import { backUp } from '#dist/engine/backup/back-up.js';
import { checkDatabase } from '#dist/engine/backup/check-database.js';
import { restore } from '#dist/engine/backup/restore.js';
import { TreeLayout } from '#dist/engine/catalog/tree-layout.js';
import { EFFORT, Random, SEED } from '../support/random.js';
import { SimulatedDisk, systemError } from '../support/simulated-disk.js';
import { keyOf, tableIn } from '../support/tables.js';
import { contentsOf, openOn, SET_UP, workload } from './workload.js';

async function newDatabase(t, options) {
  const random = new Random(SEED);
  const disk = new SimulatedDisk(random);
  const database = await openOn(disk, random, options);
  t.teardown(() => database.host.close());
  await database.connect().query('create database test');
  const sql = database.connect('test');
  for (const text of SET_UP) await sql.query(text);
  return { ...database, random, disk, sql };
}

/** The files of a database that has segments, a checkpoint and rows only in its log, as a kill -9 leaves them. */
async function usedFiles(t) {
  const database = await newDatabase(t);
  const { sql, host, disk, random } = database;
  for (const { run } of [...workload(random, 7)].slice(0, 7)) await run(sql, database);
  await host.flush();
  await host.settle();
  for (let n = 100; n < 105; n++) await sql.query(`insert into notes values (${n}, 'only in the log')`);
  const files = new Map([...disk.files].map(([path, { content }]) => [path, content]));
  return { files, expected: await contentsOf(database), random, engine: database.engine };
}

function flipped(bytes, at, random) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 1 << random.below(8);
  return copy;
}

async function withDatabase(files, random, use) {
  const database = await openOn(new SimulatedDisk(random, files), random);
  return use(database).finally(() => database.host.close());
}

/** Reads by scanning and by key, as those take different paths through a block. */
async function readEverything(database) {
  const contents = await contentsOf(database, { verify: false });
  await database.engine.transact((transaction) => {
    const table = tableIn(transaction, 'items');
    const reader = transaction.view().read(table);
    contents.items.rows = contents.items.rows.map((row) =>
      reader.get(keyOf(table, row), TreeLayout.of(table).allColumns),
    );
  });
  return contents;
}

test.serial('a flipped bit or a cut in any file gives an error that names the file, or the right answer', async (t) => {
  const { files, expected, random } = await usedFiles(t);
  t.deepEqual([...new Set([...files.keys()].map((path) => path.split('.')[1]))].sort(), [
    'checkpoint',
    'log',
    'segment',
  ]);
  for (const [path, bytes] of files) {
    const used = bytes.findLastIndex((byte) => byte !== 0) + 1;
    const isSegment = path.endsWith('.segment');
    const places = [
      0,
      4,
      7,
      9,
      used - 1,
      used - 40,
      ...Array.from({ length: (isSegment ? 3 : 25) * EFFORT }, () => random.below(used)),
    ];
    const variants = places.map((at) => flipped(bytes, at, random));
    // A log that was cut short is what a crash leaves, so only other files can tell.
    if (!path.endsWith('.log')) variants.push(bytes.subarray(0, random.below(used)));
    for (const variant of variants) {
      const outcome = await withDatabase(new Map(files).set(path, variant), random, async (database) => {
        if (isSegment) t.true((await checkDatabase(database.engine)).some(({ problem }) => problem.includes(path)));
        return readEverything(database);
      }).catch((error) => error);
      t.true(
        outcome instanceof Error ? outcome.message.includes(path) : isDeepStrictEqual(outcome, expected),
        `${path}: ${outcome}`,
      );
    }
  }
});

test.serial('damage to a committed entry, even the last, is not taken for a torn end', async (t) => {
  const { files, random } = await usedFiles(t);
  const [path, bytes] = [...files].findLast(([name]) => name.endsWith('.log'));
  for (const at of [bytes.indexOf('only in the log'), bytes.lastIndexOf('only in the log')]) {
    const opening = withDatabase(new Map(files).set(path, flipped(bytes, at, random)), random, readEverything);
    await t.throwsAsync(opening, { code: 'XX001', message: /\.log is damaged: entry \d+, at byte \d+, was committed/ });
  }
});

test.serial('a newer format is refused by name', async (t) => {
  const { files, random } = await usedFiles(t);
  for (const kind of ['segment', 'log', 'checkpoint']) {
    const newer = [...files].map(([path, bytes]) => [
      path,
      path.endsWith(kind) ? Buffer.from(bytes).fill(2, 4, 5) : bytes,
    ]);
    await t.throwsAsync(withDatabase(new Map(newer), random, readEverything), {
      message: new RegExp(`is in ${kind} format 2`),
    });
  }
});

test.serial('segments whose log is gone are not deleted as orphans', async (t) => {
  const { files, random } = await usedFiles(t);
  const disk = new SimulatedDisk(random, new Map([...files].filter(([path]) => path.endsWith('.segment'))));
  const count = disk.files.size;
  await t.throwsAsync(openOn(disk, random), { message: /has segments but no commit log/ });
  t.is(disk.files.size, count);
});

test.serial('a damaged, shortened or lengthened backup restores nothing', async (t) => {
  const { engine, expected, random } = await usedFiles(t);
  const pieces = [];
  for await (const piece of backUp(engine)) pieces.push(piece);
  const backup = Buffer.concat(pieces);
  const bad = [
    backup.subarray(0, -28),
    Buffer.concat([backup, backup]),
    Buffer.alloc(0),
    Buffer.from('id,n,s\n1,2,3\n'),
  ];
  for (let i = 0; i < 20 * EFFORT; i++)
    bad.push(
      flipped(backup, 8 + random.below(backup.length - 8), random),
      backup.subarray(0, random.below(backup.length)),
    );
  await withDatabase(new Map(), random, async (target) => {
    for (const bytes of bad)
      await t.throwsAsync(restore(target.engine, [bytes]), { code: 'XX001', message: /nothing was changed/ });
    t.deepEqual(await contentsOf(target), {});
    await restore(
      target.engine,
      Array.from({ length: backup.length / 999 + 1 }, (_, i) => backup.subarray(999 * i, 999 * (i + 1))),
    );
    t.true(isDeepStrictEqual(await contentsOf(target), expected));
    await t.throwsAsync(restore(target.engine, [backup]), { message: /already has tables/ });
  });
});

test.serial('a failed sync of the log stops writes, is not retried, and leaves reads working', async (t) => {
  const { disk, sql, host } = await newDatabase(t);
  await sql.query(`insert into notes values (1, 'before')`);
  let syncCount = 0;
  disk.beforeOperation = (kind, path) => {
    if (kind === 'sync' && path.endsWith('.log') && syncCount++ === 0) throw systemError('EIO', 'fdatasync', path);
  };
  await t.throwsAsync(sql.query(`insert into notes values (2, 'in doubt')`), {
    code: '40003',
    message: /outcome .* unknown.*EIO/,
  });
  await t.throwsAsync(sql.query(`insert into notes values (3, 'refused')`), {
    code: '58030',
    message: /writes have stopped/,
  });
  t.is(syncCount, 1);
  t.deepEqual((await sql.query('select s from notes')).rows, [{ s: 'before' }]);
  t.regex(host.status().problem, /writes have stopped/);
});

test.serial('a segment whose sync failed is thrown away and written afresh', async (t) => {
  const { disk, sql, host } = await newDatabase(t);
  await sql.query(`insert into items values (1, 1, 'kept')`);
  let failed;
  disk.beforeOperation = (kind, path) => {
    if (kind !== 'sync' || !path.endsWith('.segment') || failed) return;
    failed = path;
    throw systemError('EIO', 'fdatasync', path);
  };
  await t.throwsAsync(host.flush(), { code: '58030' });
  await host.flush();
  t.false(disk.files.has(failed));
  t.is(host.status().memtableBytes, 0);
  t.deepEqual((await sql.query('select s from items')).rows, [{ s: 'kept' }]);
});

test.serial('a descriptor that has gone stale is opened again', async (t) => {
  const { disk, sql, host } = await newDatabase(t);
  await sql.query(`insert into items values (1, 1, 'there')`);
  await host.flush();
  let isStale = true;
  disk.beforeOperation = (kind, path) => {
    if (kind !== 'read' || !isStale) return;
    isStale = false;
    throw systemError('ESTALE', 'read', path);
  };
  t.deepEqual((await sql.query('select s from items')).rows, [{ s: 'there' }]);
  t.false(isStale);
});

test.serial('a segment that seems short is waited for, but only as long as a size can be out of date', async (t) => {
  const { disk, sql, host } = await newDatabase(t);
  await sql.query(`insert into items values (1, 1, 'there')`);
  await host.flush();
  disk.sizeLagMs = 100;
  disk.staleSizeOf = () => 10;
  await t.throwsAsync(sql.query('select s from items'), {
    code: 'XX001',
    message: /segment is damaged: it is shorter/,
  });
  let staleReads = 4;
  disk.staleSizeOf = () => (staleReads-- > 0 ? 10 : undefined);
  t.deepEqual((await sql.query('select s from items')).rows, [{ s: 'there' }]);
});

test.serial('a log whose size is out of date is not taken to end there', async (t) => {
  const { files, expected, random } = await usedFiles(t);
  const disk = Object.assign(new SimulatedDisk(random, files), { sizeLagMs: 100, staleSizeOf: () => 60 });
  setTimeout(() => Object.assign(disk, { staleSizeOf: () => undefined }), 50);
  const database = await openOn(disk, random);
  t.teardown(() => database.host.close());
  t.deepEqual(await contentsOf(database), expected);
});
