import test from 'ava';
import { compileLookup } from '#dist/sql/executor/point-lookup.js';
import { constant, parameter } from '#dist/sql/expressions/expression.js';
import { outcomeOf } from '#dist/sql/expressions/functions/outcome.js';
import { BIGINT, INTEGER, TEXT } from '#dist/types/data-type.js';
import { Random, SEED } from '../../support/random.js';
import * as plans from './support/plans.js';
import { evaluationOf, orNull, rowsOf, Workbench } from './support/workbench.js';

const { aggregate, append, apply, bigint, bind, by, fetch, filter, limit, lookup, project, resolver } = plans;
const { scan, series, sort, values } = plans;

const FIRST = parameter(INTEGER, 0);

let bench;
let table;
test.before(async () => {
  const random = new Random(SEED);
  bench = await Workbench.open();
  const row = (id) => [id, orNull(random, random.below(60)), `name ${id}`];
  table = await bench.createTable({ id: INTEGER, v: INTEGER, name: TEXT }, rowsOf(600, row), {
    indexes: { by_v: ['v'] },
  });
});
test.after.always(() => bench.close());

const isSmall = ([, v]) => resolver.compare('<', v, bigint(20));
const firstRows = (count) => scan(table, ['id', 'v'], { keys: [['id', '<', bigint(count)]] });

test.serial('a scan gives the rows of a range that is known only at run time, in either direction', async (t) => {
  for (const backward of [false, true]) {
    await bench.check(t, scan(table, ['name', 'v', 'id'], { backward }));
    await bench.check(t, scan(table, [], { backward }));
    await bench.check(t, scan(table, ['v', 'id'], { index: 'by_v', backward }));
    const keys = [
      ['id', '>=', FIRST],
      ['id', '<', bigint(500)],
    ];
    for (const from of [37, 499, 700, null]) {
      await bench.check(t, scan(table, ['id', 'v'], { keys, where: isSmall, backward }), { parameters: [from] });
    }
  }
});

test.serial('the last rows of a table cost only its last blocks', async (t) => {
  const rows = scan(table, ['id', 'name'], { backward: true });
  const blocksRead = async (plan) => (await bench.measure(plan, { limits: { batchRows: 16 } })).get(rows.id).blocksRead;
  t.true((await blocksRead(limit(rows, 2))) * 8 < (await blocksRead(rows)));
});

test.serial('rows are fetched in the order of the index that names them', async (t) => {
  const entries = scan(table, ['row key', 'v'], { index: 'by_v', where: isSmall });
  await bench.check(
    t,
    project(fetch(entries, 0, table, ['name', 'id']), (columns) => columns.slice(1)),
  );
});

test.serial('filters, projections and appends keep the order of their input', async (t) => {
  const doubled = project(filter(scan(table, ['id', 'v']), isSmall), ([id, v]) => [resolver.operator('+', [v, v]), id]);
  await bench.check(t, append(doubled, values([INTEGER, INTEGER], [[null, 1]]), firstRows(0), doubled));
});

test.serial('a limit takes any window of its input', async (t) => {
  for (const [count, offset] of [
    [0, 0],
    [1, null],
    [10, 7],
    [null, 150],
    [50, 170],
    [5, 9999],
  ]) {
    await bench.check(t, limit(scan(table, ['id', 'v'], { where: isSmall }), count, offset));
  }
});

test.serial('a negative limit or offset is refused', async (t) => {
  await t.throwsAsync(bench.run(limit(firstRows(5), -1)), { code: '2201W' });
  await t.throwsAsync(bench.run(limit(sort(firstRows(5), [by(1)]), 1, -1)), { code: '2201X' });
});

test.serial('set functions advance together, and run only as far as they are read', async (t) => {
  t.deepEqual(await bench.run(series(1, 2)), [
    [1, 1, 1],
    [null, 2, 2],
  ]);
  t.deepEqual(await bench.run(limit(series(2 ** 50), 1, 5000)), [[5001, 5001]]);
});

test.serial('a lookup needs no awaits, and also runs as part of a plan', async (t) => {
  const plan = lookup(table, [FIRST], ['id', 'name'], {
    where: ([id]) => resolver.compare('<>', id, bigint(8)),
    select: ([, name]) => [resolver.operator('||', [name, constant(TEXT, '!')])],
  });
  const transaction = bench.engine.begin();
  t.teardown(() => transaction.rollback());
  const lookUp = (id) => compileLookup(plan)(transaction.view(), evaluationOf([id]));
  t.deepEqual([7, 8, 600, null].map(lookUp), [['name 7!'], undefined, undefined, undefined]);
  t.deepEqual(await bench.run(plan, { parameters: [7] }), [['name 7!']]);
  t.deepEqual(await bench.run(plan, { parameters: [8] }), []);
  t.is(compileLookup(firstRows(1)), undefined);
});

const withSameV = () => scan(table, ['id', 'v'], { index: 'by_v', keys: [['v', '=', FIRST]] });

test.serial('a correlated subquery runs afresh for each row that passes its guard', async (t) => {
  const highest = limit(sort(withSameV(), [by(0, true)]), 2);
  await bench.check(t, apply('inner', firstRows(40), 1, highest));
  await bench.check(t, apply('left', firstRows(40), 1, withSameV(), isSmall));
  await bench.check(t, apply('inner', firstRows(10), 1, append(highest, firstRows(2))));
  const totals = aggregate(withSameV(), [], ([id, v]) => [
    { name: 'sum', args: [id] },
    { name: 'count', args: [v], distinct: true },
  ]);
  await bench.check(t, apply('scalar', firstRows(40), 1, totals));
});

test.serial('a limit above a correlated subquery spares most of its runs', async (t) => {
  const subplan = withSameV();
  const statistics = await bench.measure(limit(apply('left', firstRows(600), 1, subplan), 3));
  t.true(statistics.get(subplan.id).runs <= 4);
});

test.serial('a subquery that is run once sets a key range', async (t) => {
  const above = scan(table, ['id', 'v'], { keys: [['id', '>', FIRST]], where: isSmall });
  await bench.check(t, bind(values([INTEGER], [[300]]), above));
  await bench.check(t, bind(values([INTEGER], []), above));
});

test.serial('a subquery used as a value may not give two rows', async (t) => {
  const two = values([BIGINT], [[1], [2]]);
  const reader = { ...values([BIGINT], []), rows: [[outcomeOf(parameter(BIGINT, 0), parameter(TEXT, 1))]] };
  for (const limits of [{ batchRows: 1 }, {}]) {
    await t.throwsAsync(bench.run(bind(two, reader), { limits }), { code: '21000' });
    await t.notThrowsAsync(bench.run(bind(two, firstRows(1)), { limits }));
    await t.throwsAsync(bench.run(apply('scalar', firstRows(1), 0, two), { limits }), { code: '21000' });
  }
});
