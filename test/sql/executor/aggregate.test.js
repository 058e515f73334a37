import test from 'ava';
import { constant } from '#dist/sql/expressions/expression.js';
import { INTEGER, INTERVAL, TEXT } from '#dist/types/data-type.js';
import { Interval } from '#dist/types/datetime/interval.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { aggregate, bigint, by, join, limit, resolver, scan, values } from './support/plans.js';
import { KINDS, orNull, rowsOf, SETTINGS, Workbench } from './support/workbench.js';

let bench;
let large;
test.before(async () => {
  bench = await Workbench.open();
  large = await Workbench.open({});
});
test.after.always(() => Promise.all([bench.close(), large.close()]));

const COMMA = constant(TEXT, ',');

const plainCalls = ([id, , v, word]) => [
  { name: 'count' },
  { name: 'count', args: [v] },
  { name: 'sum', args: [v], filter: resolver.compare('<', id, bigint(150)) },
  { name: 'min', args: [word] },
  { name: 'max', args: [id] },
];

const stagedCalls = ([id, k, v, word]) => [
  { name: 'count' },
  { name: 'count', args: [k], distinct: true },
  { name: 'sum', args: [v], distinct: true, filter: resolver.compare('>', id, bigint(20)) },
  { name: 'string_agg', args: [word, COMMA], distinct: true },
  { name: 'string_agg', args: [word, COMMA], orderBy: [by(2, true), by(0)] },
  { name: 'string_agg', args: [word, COMMA] },
];

function tableOf({ type, draw }, random, options) {
  const row = (id) => [
    id,
    orNull(random, draw(random, 70)),
    orNull(random, random.below(5)),
    orNull(random, random.text(2, 'abé')),
  ];
  return bench.createTable({ id: INTEGER, k: type, v: INTEGER, word: TEXT }, rowsOf(200, row), options);
}

for (const [round, [name, kind]] of rowsOf(EFFORT, () => Object.entries(KINDS))
  .flat()
  .entries()) {
  test.serial(`grouping by ${name} values agrees with the model (round ${round})`, async (t) => {
    const rows = scan(await tableOf(kind, new Random(SEED * 1000 + round)), ['id', 'k', 'v', 'word']);
    await bench.check(t, aggregate(rows, [1], plainCalls), { ordered: false });
    await bench.check(t, aggregate(rows, [3, 1]), { ordered: false });
    await bench.check(t, aggregate(rows, [[], [1], [2]][round % 3], stagedCalls), { ordered: false });
  });
}

test.serial('no rows make one result without groups, and none with them', async (t) => {
  const nothing = values([INTEGER, INTEGER, INTEGER, TEXT], []);
  t.deepEqual(await bench.run(aggregate(nothing, [], plainCalls)), [[0, 0, null, null, null]]);
  t.deepEqual(await bench.run(aggregate(nothing, [], stagedCalls, true)), [[0, 0, null, null, null, null]]);
  t.deepEqual(await bench.run(aggregate(nothing, [1], plainCalls)), []);
  t.deepEqual(await bench.run(aggregate(nothing, [1], plainCalls, true)), []);
});

test.serial('intervals of one length are one group', async (t) => {
  const intervals = [new Interval(1, 0, 0n), new Interval(0, 30, 0n), new Interval(0, 31, 0n)];
  const plan = aggregate(
    values(
      [INTERVAL],
      intervals.map((interval) => [interval]),
    ),
    [0],
    () => [{ name: 'count' }],
  );
  t.deepEqual(await bench.run(plan), [
    [intervals[0], 2],
    [intervals[2], 1],
  ]);
});

test.serial('grouped input is aggregated as it streams', async (t) => {
  const random = new Random(SEED);
  const row = (n) => [n < 60 ? 0 : random.below(150), n, orNull(random, random.below(5)), random.text(2, 'abc')];
  const table = await bench.createTable({ id: INTEGER, k: INTEGER, v: INTEGER, word: TEXT }, rowsOf(300, row), {
    keyLength: 2,
  });
  const rows = scan(table, ['id', 'k', 'v', 'word']);
  await bench.check(t, aggregate(rows, [0], plainCalls, true), { ordered: false });
  await bench.check(t, aggregate(rows, [0], stagedCalls, true), { ordered: false });
  const statistics = await bench.measure(limit(aggregate(rows, [0], plainCalls, true), 2), SETTINGS['in tiny batches']);
  t.true(statistics.get(rows.id).rows < 100);
});

test.serial('a grouping spills only when it outgrows its memory', async (t) => {
  const plan = aggregate(scan(await tableOf(KINDS.text, new Random(SEED)), ['id', 'k', 'v', 'word']), [0], plainCalls);
  t.is((await bench.measure(plan)).get(plan.id).spilledBytes, 0);
  t.true((await bench.measure(plan, SETTINGS['in little memory'])).get(plan.id).spilledBytes > 0);
});

test.serial(
  'groups found by their codes stay right as ranges widen, values arrive and columns stop suiting',
  async (t) => {
    const random = new Random(SEED);
    const row = (id) => [
      id,
      orNull(random, random.below(3 + (id >> 6)) - (id >> 7)),
      orNull(random, id === 5000 ? 2 ** 30 : random.below(4)),
      orNull(random, `colour ${random.below(2 + (id >> 9))}`),
      id < 3000 ? 'same' : `unique ${id}`,
    ];
    const table = await large.createTable({ id: INTEGER, a: INTEGER, b: INTEGER, c: TEXT, d: TEXT }, rowsOf(6000, row));
    await large.host.compact();
    const rows = scan(table, ['id', 'a', 'b', 'c', 'd']);
    const settings = {
      whole: { limits: { batchRows: 300 } },
      'in pieces': { limits: { batchRows: 300, pieceRows: 1500 } },
    };
    for (const groups of [[1], [2], [3], [4], [3, 1], [1, 2, 3]]) {
      await large.check(
        t,
        aggregate(rows, groups, ([id]) => [{ name: 'sum', args: [id] }]),
        { ordered: false, settings },
      );
    }
  },
);

test.serial('a star join groups by the text of its dimensions, whether or not every row matches', async (t) => {
  const random = new Random(SEED);
  const dimensionOf = async (count, labels) => {
    const row = (id) => [id, orNull(random, labels.length > 0 ? random.pick(labels) : `label ${id}`)];
    return scan(await large.createTable({ id: INTEGER, label: TEXT }, rowsOf(count, row)), ['id', 'label']);
  };
  const regions = await dimensionOf(60, ['', 'north', 'south', 'east']);
  const products = [await dimensionOf(20, ['tea', 'coffee']), await dimensionOf(2400, [])];
  const sale = (id) => [id, random.below(id < 700 ? 60 : 70), random.below(20)];
  const sales = await large.createTable({ id: INTEGER, region: INTEGER, product: INTEGER }, rowsOf(1000, sale));
  await large.host.compact();
  for (const [type, product] of [
    ['inner', products[0]],
    ['left', products[0]],
    ['left', products[1]],
  ]) {
    const withRegion = join('hash', type, scan(sales, ['id', 'region', 'product']), [1], regions, [0]);
    const star = join('hash', 'inner', withRegion, [2], product, [0]);
    const plan = aggregate(star, [4, 6], (columns) => [
      { name: 'sum', args: [columns[0]] },
      { name: 'max', args: [columns[4]] },
    ]);
    await large.check(t, plan, { ordered: false, settings: { whole: { limits: { batchRows: 300 } } } });
  }
});
