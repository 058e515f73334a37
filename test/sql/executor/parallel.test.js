import { readdirSync } from 'node:fs';
import test from 'ava';
import { parameter } from '#dist/sql/expressions/expression.js';
import { INTEGER, NUMERIC, TEXT } from '#dist/types/data-type.js';
import { Decimal } from '#dist/types/decimal.js';
import { SqlError } from '#dist/types/sql-error.js';
import { TINY } from '../../support/engine.js';
import { Random, SEED } from '../../support/random.js';
import { aggregate, bigint, by, join, limit, project, resolver, scan, sort } from './support/plans.js';
import { orNull, rowsOf, Workbench } from './support/workbench.js';

const PIECES = { limits: { batchRows: 32, pieceRows: 100 } };

let bench;
let fact;
let dimension;
test.before(async () => {
  const random = new Random(SEED);
  bench = await Workbench.open({ tuning: TINY, poolThreads: 2 });
  const row = (id) => [id, orNull(random, random.below(45)), new Decimal(BigInt(random.below(1000)), 1)];
  fact = await bench.createTable({ id: INTEGER, k: INTEGER, amount: NUMERIC }, rowsOf(2000, row));
  dimension = await bench.createTable(
    { k: INTEGER, name: TEXT },
    rowsOf(40, (k) => [k, `name ${k % 7}`]),
  );
});
test.after.always(() => bench.close());

/** Settings whose engine has the real pool, and counts the tasks that are given to it. */
function watched(settings = PIECES) {
  const { pool, scratchDirectory } = bench.engine;
  const tasks = { started: 0, running: 0 };
  const run = (...args) => {
    tasks.started++;
    tasks.running++;
    return pool.run(...args).finally(() => tasks.running--);
  };
  return {
    tasks,
    context: { ...settings, engine: { scratchDirectory, pool: { parallelism: pool.parallelism, run } } },
  };
}

const cheapFacts = () =>
  scan(fact, ['id', 'k', 'amount'], { where: ([, , amount]) => resolver.compare('<', amount, parameter(NUMERIC, 0)) });
const star = () => join('hash', 'inner', cheapFacts(), [1], scan(dimension, ['k', 'name']), [0]);
const totals = ([id]) => [{ name: 'count' }, { name: 'sum', args: [id] }];
const parameters = [new Decimal(805n, 1)];

const PLANS = {
  'a filter': cheapFacts,
  'a hash join': star,
  'a merge join': () => join('merge', 'left', cheapFacts(), [0], scan(dimension, ['k', 'name']), [0]),
  'a lookup join': () => join('lookup', 'inner', cheapFacts(), [1], scan(dimension, ['k', 'name']), [0]),
  'an aggregate': () => aggregate(star(), [], totals),
  'a grouping': () => sort(aggregate(star(), [4], totals), [by(0)]),
  'a count of distinct values': () =>
    sort(
      aggregate(star(), [4], ([, k]) => [{ name: 'count', args: [k], distinct: true }]),
      [by(0)],
    ),
  'a sort for the top rows': () => limit(sort(cheapFacts(), [by(1, true)]), 20, 3),
};

for (const [name, plan] of Object.entries(PLANS)) {
  test.serial(`${name} gives the same rows in the same order on pool threads`, async (t) => {
    const { tasks, context } = watched();
    await bench.check(t, plan(), { parameters, settings: { context } });
    t.true(tasks.started >= 2);
  });
}

const largeSort = (input) => sort({ ...input, estimatedRows: 1e9 }, [by(1, true)]);
const SMALL_RUNS = { limits: { ...PIECES.limits, operatorBytes: 2000 } };

test.serial('a sort that will spill has its runs made on the pool, stays stable and leaves no file', async (t) => {
  const plan = largeSort(cheapFacts());
  for (const settings of [PIECES, SMALL_RUNS]) {
    const { tasks, context } = watched(settings);
    await bench.check(t, plan, { parameters, settings: { context } });
    t.true(tasks.started >= 2);
  }
  t.true((await bench.measure(plan, { ...PIECES, parameters })).get(plan.id).spilledBytes > 0);
  t.deepEqual(await bench.run(plan, { ...PIECES, parameters: [new Decimal(0n, 0)] }), []);
  t.deepEqual(readdirSync(bench.engine.scratchDirectory), []);
});

test.serial('a sort that fails on the pool leaves no file', async (t) => {
  const failing = project(scan(fact, ['id']), ([id]) => [
    id,
    resolver.operator('/', [id, resolver.operator('-', [id, bigint(1500)])]),
  ]);
  await t.throwsAsync(bench.run(largeSort(failing), SMALL_RUNS), { code: '22012' });
  t.deepEqual(readdirSync(bench.engine.scratchDirectory), []);
});

test.serial('counters add up across threads', async (t) => {
  const plan = aggregate(star(), [4], totals);
  const [alone, spread] = [
    await bench.measure(plan, { parameters }),
    await bench.measure(plan, { ...PIECES, parameters }),
  ];
  for (const { id } of [plan, plan.input, plan.input.left, plan.input.right])
    t.is(spread.get(id).rows, alone.get(id).rows);
  t.true(spread.get(plan.input.left.id).blocksRead >= alone.get(plan.input.left.id).blocksRead);
});

test.serial('a small table, a plain scan and a short limit never reach the pool', async (t) => {
  const { tasks, context } = watched();
  await bench.run(aggregate(scan(dimension, ['k']), [], totals), context);
  await bench.run(scan(fact, ['id', 'k']), context);
  await bench.run(limit(star(), 5), { ...context, parameters });
  t.is(tasks.started, 0);
});

test.serial('a plan that is costly to copy stays on its thread', async (t) => {
  const { tasks, context } = watched();
  const wanted = rowsOf(20_000, (n) => bigint(2 * n));
  const rows = scan(fact, ['id'], { where: ([id]) => resolver.inList(id, wanted) });
  t.is((await bench.run(rows, context)).length, 1000);
  t.is(tasks.started, 0);
});

test.serial('a join that spills stays on its thread, and its input still goes to the pool', async (t) => {
  const { tasks, context } = watched({ limits: { batchRows: 8, pieceRows: 100 }, hashJoinBufferBytes: 500 });
  await bench.check(t, aggregate(star(), [4], totals), { ordered: false, parameters, settings: { context } });
  t.true(tasks.started > 0);
});

test.serial('a consumer that waits holds the pool back, and one that leaves stops it', async (t) => {
  const { tasks, context } = watched();
  const stream = bench.stream(cheapFacts(), { ...context, parameters });
  while (tasks.started === 0) await stream.next();
  while (tasks.running > 0) await new Promise(setImmediate);
  t.is(tasks.started, 2 * bench.engine.pool.parallelism);
  while (tasks.running === 0) await stream.next();
  await stream.return();
  t.is(tasks.running, 0);
});

test.serial('an error on a pool thread reaches the statement once every task has stopped', async (t) => {
  const { tasks, context } = watched();
  const failing = project(scan(fact, ['id']), ([id]) => [
    resolver.operator('/', [id, resolver.operator('-', [id, bigint(1500)])]),
  ]);
  await t.throwsAsync(bench.run(aggregate(failing, [], totals), context), { code: '22012' });
  t.true(tasks.started > 0);
  t.is(tasks.running, 0);
});

test.serial('cancelling a statement stops its tasks', async (t) => {
  const { tasks, context } = watched({ limits: { pieceRows: 100 } });
  const crossed = (left) => join('hash', 'inner', left, [], scan(fact, []), []);
  const endless = aggregate(crossed(crossed(crossed(scan(fact, ['id'])))), [], totals);
  const cancel = new AbortController();
  const running = bench.run(endless, { ...context, signal: cancel.signal });
  while (tasks.started === 0) await new Promise(setImmediate);
  cancel.abort(new SqlError('57014', 'canceling statement due to user request'));
  await t.throwsAsync(running, { code: '57014' });
  t.is(tasks.running, 0);
});
