// Dictionary codes and several of the kernels come into play only on batches of hundreds of rows.

import test from 'ava';
import { and, constant, not, or } from '#dist/sql/expressions/expression.js';
import { BIGINT, DOUBLE, INTEGER, TEXT } from '#dist/types/data-type.js';
import { Decimal } from '#dist/types/decimal.js';
import { Random, SEED } from '../../support/random.js';
import { aggregate, bigint, by, join, limit, resolver, scan, sort } from './support/plans.js';
import { orNull, rowsOf, Workbench } from './support/workbench.js';

const PRICE = { kind: 'numeric', precision: 8, scale: 2 };
const TYPES = { id: INTEGER, word: TEXT, sparse: TEXT, n: INTEGER, big: BIGINT, price: PRICE, real: DOUBLE };
const WORDS = ['', 'open', 'opened', 'returned', 'shipped in good order'];
const CHECK = { settings: { whole: {}, 'in odd batches': { limits: { batchRows: 777 } } } };

let bench;
let table;
test.before(async () => {
  const random = new Random(SEED);
  bench = await Workbench.open({});
  const row = (id) => [
    id,
    random.pick(WORDS),
    orNull(random, random.pick(WORDS)),
    random.below(id < 5000 ? 20 : 60) - 10,
    random.pick([-1, 1, 1]) * (2 ** 46 + random.below(9)),
    orNull(random, new Decimal(BigInt(random.below(40) - 20), 2), 0.02),
    random.pick([Number.NaN, -0, 0, 0.5, 0.5000000000000001, -Number.MIN_VALUE, Number.POSITIVE_INFINITY]),
  ];
  table = await bench.createTable(TYPES, rowsOf(7000, row));
  await bench.host.flush();
  await bench.host.compact();
});
test.after.always(() => bench.close());

const rowsWhere = (where) => scan(table, Object.keys(TYPES), { where });
const summary = ([id]) => [{ name: 'count' }, { name: 'sum', args: [id] }];
const text = (value) => constant(TEXT, value);
const decimal = (unscaled, scale) => constant({ kind: 'numeric' }, new Decimal(unscaled, scale));

/** Checks the rows for which the condition is true, and those for which it is false. */
async function checkFilter(t, where) {
  await bench.check(t, aggregate(rowsWhere(where), [], summary), CHECK);
  await bench.check(
    t,
    aggregate(
      rowsWhere((columns) => not(where(columns))),
      [],
      summary,
    ),
    CHECK,
  );
}

test.serial('a filter on a coded column agrees with the model', async (t) => {
  for (const position of [1, 2]) {
    const on = (condition) => checkFilter(t, (columns) => condition(columns[position], columns[3]));
    await on((word) => resolver.compare('=', word, text('open')));
    await on((word) => resolver.inList(word, [text(''), text('returned')]));
    await on((word) => resolver.match('like', word, text('%ed%')));
    await on((word) => and([resolver.compare('>', word, text('open')), resolver.compare('<', word, text('s'))]));
    await on((word, n) => or([resolver.compare('<', n, bigint(0)), resolver.compare('<=', word, text('open'))]));
  }
});

test.serial('a bound on, between or beyond the values of a column keeps the right rows', async (t) => {
  const bounds = [
    [3, bigint(0)],
    ...[decimal(5n, 2), decimal(55n, 3), decimal(-55n, 3), decimal(0n, 0), decimal(10n ** 30n, 0)].map((d) => [5, d]),
    ...[0, 0.5, Number.NaN].map((value) => [6, constant(DOUBLE, value)]),
  ];
  for (const [position, bound] of bounds) {
    for (const operator of ['<', '<=', '=']) {
      await checkFilter(t, (columns) => resolver.compare(operator, columns[position], bound));
    }
  }
});

test.serial('aggregates over few groups agree with the model, also once a sum is no safe integer', async (t) => {
  const calls = ([, , , n, big, price]) => [
    { name: 'count' },
    { name: 'count', args: [price] },
    ...['sum', 'min', 'max'].flatMap((name) => [n, big, price].map((column) => ({ name, args: [column] }))),
    { name: 'sum', args: [resolver.operator('*', [n, price])] },
  ];
  for (const where of [undefined, ([, , , n]) => resolver.compare('>', n, bigint(-5))]) {
    for (const groups of [[], [1], [2, 3], [5]]) {
      await bench.check(t, aggregate(rowsWhere(where), groups, calls), { ...CHECK, ordered: false });
    }
  }
});

test.serial('codes survive a join on dense keys that only some rows match', async (t) => {
  const names = await bench.createTable(
    { n: INTEGER, name: TEXT },
    rowsOf(30, (n) => [n - 3, `name ${n % 4}`]),
  );
  for (const type of ['inner', 'left']) {
    const joined = join('hash', type, rowsWhere(), [3], scan(names, ['n', 'name']), [0]);
    await bench.check(t, aggregate(joined, [2, 8], summary), { ...CHECK, ordered: false });
  }
});

test.serial('the top rows are found among ties and NaN', async (t) => {
  for (const key of [by(3), by(3, true), by(6), by(6, true)]) {
    await bench.check(t, limit(sort(rowsWhere(), [key]), 9), CHECK);
  }
});
