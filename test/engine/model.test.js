// Random writes, flushes, compactions and restarts, with every kind of read compared against a Map.

import test from 'ava';
import { checkDatabase } from '#dist/engine/backup/check-database.js';
import { ROW_KEY, TreeLayout } from '#dist/engine/catalog/tree-layout.js';
import { writeField } from '#dist/storage/record.js';
import { ByteWriter } from '#dist/types/byte-writer.js';
import { Decimal } from '#dist/types/decimal.js';
import { ALL_KEYS, normalizeRanges } from '#dist/types/key-range.js';
import { BytesBuilder } from '#dist/types/vector-builder.js';
import { openEngine, TINY } from '../support/engine.js';
import { EFFORT, Random, SEED } from '../support/random.js';
import { same } from '../support/same.js';
import { scratchDirectory } from '../support/scratch.js';
import { createTable, drain, keyOf, put, remove, rowsOf, tableIn } from '../support/tables.js';

const COLUMNS = { a: 'bigint', b: 'text', n: 'bigint', x: 'double', s: 'text', y: 'bytea', d: 'numeric', f: 'boolean' };
const INDEXES = [
  { columns: [{ column: 4, descending: true, nullsFirst: true }, 2] },
  { columns: [3, 5, 6, { column: 2, descending: true }] },
];

function randomRow(random, columnCount) {
  const nullable = (value) => (random.chance(0.15) ? null : value);
  const row = [
    random.chance(0.05) ? random.pick([-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n, 2 ** 53 - 1]) : random.below(60) - 30,
    random.pick(['', 'a long shared prefix/', 'é']) + random.text(random.below(2), 'ab😀'),
    nullable(random.chance(0.02) ? 2n ** 60n + 1n : random.below(random.pick([3, 1000, 2 ** 31, 2 ** 45])) - 5),
    nullable(random.pick([random.below(1000) / 100, random.next(), Number.NaN, -0, Number.NEGATIVE_INFINITY, 7])),
    nullable(random.pick(['same', 'same again', `https://example.org/${random.text(random.below(200))}`])),
    nullable(Buffer.from(random.text(random.below(4), '\0\x01\x02z'))),
    nullable(new Decimal(BigInt(random.below(2000) - 1000) * 10n ** BigInt(random.below(25)), random.below(4))),
    nullable(random.chance(0.5)),
  ];
  while (row.length < columnCount) row.push(nullable(random.text(3)));
  return row;
}

/** An order worked out from the values, so that it also checks the encoding of keys. */
const byKey = ([a1, b1], [a2, b2]) => (a1 < a2 ? -1 : a1 > a2 ? 1 : Buffer.compare(Buffer.from(b1), Buffer.from(b2)));
const idOf = ([a, b]) => `${a}/${b}`;

function checkReads(t, random, transaction, model) {
  const table = tableIn(transaction, 't');
  const view = transaction.view();
  const reader = view.read(table);
  const rows = [...model.values()].sort(byKey);
  const columns = TreeLayout.of(table)
    .allColumns.filter(() => random.chance(0.6))
    .reverse();
  const project = (row) => columns.map((column) => row[column]);
  const someKey = () => keyOf(table, randomRow(random, 2));
  const within = (ranges) => (row) =>
    ranges.some(
      ({ start, end }) =>
        Buffer.compare(start, keyOf(table, row)) <= 0 && (!end || Buffer.compare(keyOf(table, row), end) < 0),
    );

  const ranges = random.chance(0.3)
    ? [ALL_KEYS]
    : normalizeRanges(Array.from({ length: 4 }, () => ({ start: someKey(), end: someKey() })));
  const expected = rows.filter(within(ranges)).map(project);
  same(t, drain(reader.scan({ ranges, columns }), table, columns), expected);
  same(
    t,
    reader.split(ranges, 20).flatMap((piece) => drain(reader.scan({ ranges: piece, columns }), table, columns)),
    expected,
  );
  if (expected.length > 0) t.true(reader.estimateRows(ranges) > 0);

  const cursor = reader.scan({ ranges, columns });
  const seen = cursor.next()?.rowCount ?? 0;
  const start = someKey();
  cursor.seek(start);
  same(
    t,
    drain(cursor, table, columns),
    rows
      .filter(within(ranges))
      .slice(seen)
      .filter(within([{ start }]))
      .map(project),
  );

  cursor.restart([ALL_KEYS]);
  same(t, drain(cursor, table, columns), rows.map(project));

  const isWanted = ([n]) => n !== null && n >= 100 && n <= 900;
  const bounded = drain(
    reader.scan({ ranges: [ALL_KEYS], columns: [2], bounds: [{ column: 2, min: 100, max: 900 }] }),
    table,
    [2],
  );
  same(t, bounded.filter(isWanted), rows.map((row) => [row[2]]).filter(isWanted));

  const probes = Array.from({ length: 20 }, () => randomRow(random, 2));
  const found = probes.map((probe) => model.get(idOf(probe))).map((row) => row && project(row));
  same(
    t,
    probes.map((probe) => reader.get(keyOf(table, probe), columns)),
    found,
  );
  const keys = new BytesBuilder();
  for (const probe of probes) keys.append(keyOf(table, probe));
  same(t, rowsOf(reader.fetcher(columns).fetch(keys.vector(), probes.length), table, columns), found.filter(Boolean));

  const [index] = table.indexes;
  const indexKey = (row) => Buffer.concat([keyOf(table, row, index), keyOf(table, row)]);
  const held = [4, 2, 1, 0, ROW_KEY];
  const entries = rows.toSorted((p, q) => Buffer.compare(indexKey(p), indexKey(q)));
  const entryOf = (row) => [row[4], row[2], row[1], row[0], keyOf(table, row)];
  same(
    t,
    drain(view.read(table, index).scan({ ranges: [ALL_KEYS], columns: held }), table, held),
    entries.map(entryOf),
  );
  if (rows.length > 0) same(t, view.read(table, index).get(indexKey(rows[0]), held), entryOf(rows[0]));
}

async function writeSome(random, transaction, model) {
  for (let count = random.chance(0.1) ? 150 : 1 + random.below(8); count > 0; count--) {
    const row = randomRow(random, tableIn(transaction, 't').columns.length);
    if (random.chance(0.3)) {
      remove(transaction, 't', row);
      model.delete(idOf(row));
    } else {
      put(transaction, 't', row);
      model.set(idOf(row), row);
    }
    await transaction.spillIfLarge();
  }
}

function addColumn(random, transaction, model) {
  const table = tableIn(transaction, 't');
  const value = random.pick([null, 'filled']);
  const field = new ByteWriter();
  writeField(field, 'bytes', value);
  const column = { name: `c${table.columns.length}`, type: { kind: 'text' }, notNull: false };
  if (value !== null) column.fill = field.written().toString('base64');
  transaction.changeCatalog({ kind: 'table', id: table.id, object: { ...table, columns: [...table.columns, column] } });
  for (const [id, row] of model) model.set(id, [...row, value]);
}

for (let round = 0; round < 3 * EFFORT; round++) {
  const seed = SEED + round;
  test.serial(`the engine agrees with a map (seed ${seed})`, async (t) => {
    const random = new Random(seed);
    const tuning = { ...TINY, blockBytes: random.pick([64, 512, 4096]) };
    const options = { directory: scratchDirectory(), tuning, cacheBytes: 65536, poolThreads: round % 3 === 2 ? 1 : 0 };
    let host = await openEngine(options);
    t.teardown(() => host.close());
    await createTable(host.engine, 't', COLUMNS, [0, 1], INDEXES);
    let model = new Map();
    let old;
    let compactions = 0;

    for (let step = 0; step < 150; step++) {
      const transaction = host.engine.begin();
      const draft = new Map(model);
      if (random.chance(0.02)) addColumn(random, transaction, draft);
      await writeSome(random, transaction, draft);
      if (random.chance(0.2)) checkReads(t, random, transaction, draft);
      if (random.chance(0.1)) {
        transaction.rollback();
      } else {
        await transaction.commit();
        model = draft;
      }

      if (random.chance(0.05)) await host.flush();
      if (random.chance(0.02)) await host.compact();
      if (random.chance(0.1)) {
        if (old) checkReads(t, random, old.transaction, old.model);
        old?.transaction.rollback();
        old = { transaction: host.engine.begin(), model };
      }
      if (random.chance(0.04)) {
        compactions += host.status().compactions;
        old = undefined;
        await host.close();
        host = await openEngine(options);
      }
    }
    await host.engine.transact((transaction) => checkReads(t, random, transaction, model));
    same(t, await checkDatabase(host.engine), []);
    t.true(compactions + host.status().compactions > 0);
  });
}
