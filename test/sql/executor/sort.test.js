import test from 'ava';
import { arrayOf, INTEGER, INTERVAL, TEXT } from '#dist/types/data-type.js';
import { Interval } from '#dist/types/datetime/interval.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { by, limit, rank, scan, sort, values } from './support/plans.js';
import { KINDS, orNull, rowsOf, SETTINGS, Workbench } from './support/workbench.js';

let bench;
test.before(async () => {
  bench = await Workbench.open();
});
test.after.always(() => bench.close());

for (const [round, [name, { type, draw }]] of rowsOf(EFFORT, () => Object.entries(KINDS))
  .flat()
  .entries()) {
  test.serial(`sorting ${name} values is stable, whole or cut to the top rows (round ${round})`, async (t) => {
    const random = new Random(SEED * 1000 + round);
    const row = (id) => [id, orNull(random, draw(random, 90)), orNull(random, random.below(4))];
    const rows = scan(await bench.createTable({ id: INTEGER, k: type, v: INTEGER }, rowsOf(300, row)), [
      'id',
      'k',
      'v',
    ]);
    for (const descending of [false, true]) {
      const key = () => by(1, descending, random.chance(0.5));
      await bench.check(t, sort(rows, [key()]));
      await bench.check(t, sort(rows, [by(2, !descending), key()]));
      await bench.check(t, limit(sort(rows, [key()]), 1 + random.below(4)));
      await bench.check(t, limit(sort(rows, [key(), by(2)]), 10 + random.below(40), random.below(20)));
    }
  });
}

test.serial('keys with long common prefixes, and prefixes of each other, sort in byte order', async (t) => {
  const random = new Random(SEED);
  const row = (n) => [`${'x'.repeat(random.pick([0, 3, 4, 5, 300]))}${random.text(random.below(7), 'xy\u{1}é')}`, n];
  const rows = values([TEXT, INTEGER], rowsOf(3000, row));
  for (const descending of [false, true])
    await bench.check(t, sort(rows, [by(0, descending)]), { settings: { roomy: {} } });
});

test.serial('more runs than can be merged at once are merged in passes', async (t) => {
  const random = new Random(SEED);
  const plan = sort(
    values(
      [INTEGER, INTEGER],
      rowsOf(1200, (n) => [random.below(100), n]),
    ),
    [by(0)],
  );
  const runForEachBatch = { limits: { operatorBytes: 1, batchRows: 12 } };
  await bench.check(t, plan, { settings: { runForEachBatch } });
  t.is((await bench.measure(plan)).get(plan.id).spilledBytes, 0);
  t.true((await bench.measure(plan, runForEachBatch)).get(plan.id).spilledBytes > 0);
});

test.serial('a few top rows need no disk, however long the input', async (t) => {
  const plan = limit(
    sort(
      values(
        [INTEGER],
        rowsOf(2000, (n) => [-n]),
      ),
      [by(0)],
    ),
    3,
  );
  t.is((await bench.measure(plan, SETTINGS['in little memory'])).get(plan.input.id).spilledBytes, 0);
});

test.serial('arrays sort item by item, and intervals by their length', async (t) => {
  const arrays = [[], [2], [2, 1], [2, null], [10], null];
  const shuffled = values(
    [arrayOf(INTEGER)],
    [3, 5, 1, 4, 0, 2].map((i) => [arrays[i]]),
  );
  t.deepEqual(
    (await bench.run(sort(shuffled, [by(0)]))).map(([array]) => array),
    arrays,
  );
  t.deepEqual(
    (await bench.run(sort(shuffled, [by(0, true)]))).map(([array]) => array),
    arrays.toReversed(),
  );

  const intervals = [
    [new Interval(0, 30, 0n), 3],
    [new Interval(1, 0, 0n), 2],
    [new Interval(0, -1, 0n), 1],
  ];
  const sorted = await bench.run(sort(values([INTERVAL, INTEGER], intervals), [by(0), by(1)]));
  t.deepEqual(sorted, intervals.toReversed());
});

test.serial('rows are numbered and ranked within their partitions', async (t) => {
  const random = new Random(SEED);
  const row = () => [orNull(random, random.text(1, 'abcd')), orNull(random, random.below(6))];
  const sorted = sort(values([TEXT, INTEGER], rowsOf(80, row)), [by(0), by(1)]);
  for (const name of ['row_number', 'rank', 'dense_rank']) {
    await bench.check(t, rank(name, sorted, [0], [1]));
    await bench.check(t, rank(name, sorted, [], [0]));
  }
});
