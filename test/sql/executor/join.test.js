import test from 'ava';
import { INTEGER, TEXT } from '#dist/types/data-type.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { bigint, join, limit, resolver, scan, values } from './support/plans.js';
import { KINDS, orNull, rowsOf, SETTINGS, Workbench } from './support/workbench.js';

const STREAMING_TYPES = ['inner', 'left', 'semi', 'anti', 'exists'];
const HASH_TYPES = [...STREAMING_TYPES, 'right', 'full'];
const { 'in little memory': _, ...UNBUDGETED } = SETTINGS;

let bench;
test.before(async () => {
  bench = await Workbench.open();
});
test.after.always(() => bench.close());

const less = (a, b) => resolver.compare('<', a, b);

/** `many` has repeated and null values of `k`, and an index on it. `one` is keyed by it. */
async function tablesOf({ type, draw }, random) {
  const range = 50;
  const many = (count) =>
    bench.createTable(
      { id: INTEGER, k: type, v: INTEGER },
      rowsOf(count, (id) => [id, orNull(random, draw(random, range)), orNull(random, random.below(9))]),
      { indexes: { by_k: ['k'] } },
    );
  const one = await bench.createTable(
    { k: type, v: INTEGER, note: TEXT },
    rowsOf(range, (n) => [draw(random, range), orNull(random, random.below(9)), orNull(random, `note ${n}`)]),
  );
  return { left: await many(90), right: await many(70), one };
}

/** Half of the time, a condition between the two sides' `v`. */
function someCondition(random, rightV) {
  return random.chance(0.5) ? undefined : (columns) => less(columns[2], columns[rightV]);
}

function someFilter(random, v) {
  return random.chance(0.5) ? undefined : (columns) => less(columns[v], bigint(6));
}

for (const [round, [name, kind]] of rowsOf(EFFORT, () => Object.entries(KINDS))
  .flat()
  .entries()) {
  test.serial(`joins on ${name} keys agree with nested loops (round ${round})`, async (t) => {
    const random = new Random(SEED * 1000 + round);
    const { left, right, one } = await tablesOf(kind, random);
    const rowsOfLeft = () => scan(left, ['id', 'k', 'v'], { where: someFilter(random, 2) });
    const rowsOfOne = () => scan(one, ['k', 'v', 'note'], { where: someFilter(random, 1) });

    for (const type of HASH_TYPES) {
      const build = random.chance(0.5) ? scan(right, ['k', 'v']) : rowsOfOne();
      const plan = join('hash', type, rowsOfLeft(), [1], build, [0], { where: someCondition(random, 4) });
      await bench.check(t, plan, { ordered: false });
    }
    for (const build of [scan(right, ['k']), rowsOfOne(), values([kind.type], [])]) {
      await bench.check(t, join('hash', 'in', rowsOfLeft(), [1], build, [0]), { ordered: false });
    }
    for (const type of STREAMING_TYPES) {
      const plan = join('lookup', type, rowsOfLeft(), [1], rowsOfOne(), [0], { where: someCondition(random, 4) });
      await bench.check(t, plan, { settings: UNBUDGETED });
    }
  });
}

for (const [round, name] of rowsOf(EFFORT, () => ['integer', 'wide', 'text'])
  .flat()
  .entries()) {
  test.serial(`joins through an index on ${name} keys keep the left order (round ${round})`, async (t) => {
    const random = new Random(SEED * 2000 + round);
    const { left, right, one } = await tablesOf(KINDS[name], random);
    for (const type of STREAMING_TYPES) {
      const entries = scan(right, ['k', 'id'], { index: 'by_k', where: someFilter(random, 1) });
      const where = random.chance(0.5) ? undefined : (columns) => less(columns[0], columns[3]);
      await bench.check(t, join('lookup', type, scan(left, ['id', 'k']), [1], entries, [0], { where }), {
        settings: UNBUDGETED,
      });

      const host = scan(left, ['id', 'k'], { index: 'by_k' });
      const seeksLeft = type === 'inner' || type === 'semi';
      const table = scan(one, ['k', 'v', 'note'], { where: someFilter(random, 1) });
      await bench.check(t, join('merge', type, host, [1], table, [0], { where, seeksLeft }), { settings: UNBUDGETED });
    }
  });
}

for (const [round, [name, { type, draw }]] of rowsOf(EFFORT, () => Object.entries(KINDS))
  .flat()
  .entries()) {
  test.serial(
    `a chain of merge joins on ${name} keys and a longer key agrees with nested loops (round ${round})`,
    async (t) => {
      const random = new Random(SEED * 3000 + round);
      const tableOf = (count, keyLength) =>
        bench.createTable(
          { k: type, part: INTEGER, v: INTEGER },
          rowsOf(count, () => [draw(random, 80), random.below(3), orNull(random, random.below(9))]),
          { keyLength },
        );
      const [host, pairs, singles] = [
        await tableOf(200, 2),
        await tableOf(random.pick([8, 200]), 2),
        await tableOf(90, 1),
      ];
      const columns = ['k', 'part', 'v'];
      const first = join('merge', 'inner', scan(host, columns), [0, 1], scan(pairs, columns), [0, 1], {
        seeksLeft: true,
      });
      for (const joinType of STREAMING_TYPES) {
        const options = { where: someCondition(random, 8), seeksLeft: joinType === 'inner' || joinType === 'semi' };
        await bench.check(t, join('merge', joinType, first, [0], scan(singles, columns), [0], options), {
          settings: UNBUDGETED,
        });
      }
    },
  );
}

test.serial('a hash join on several columns, or on none, agrees with nested loops', async (t) => {
  const random = new Random(SEED);
  const draw = (id) => [id, orNull(random, KINDS.text.draw(random, 5)), orNull(random, random.below(6))];
  const table = await bench.createTable({ id: INTEGER, k: TEXT, v: INTEGER }, rowsOf(45, draw));
  const rows = () => scan(table, ['id', 'k', 'v']);
  for (const type of HASH_TYPES) {
    await bench.check(t, join('hash', type, rows(), [1, 2], rows(), [1, 2]), { ordered: false });
    await bench.check(t, join('hash', type, rows(), [], rows(), [], { where: (c) => less(c[2], c[5]) }), {
      ordered: false,
    });
  }
  await bench.check(t, join('hash', 'inner', scan(table, []), [], scan(table, []), []), { ordered: false });
});

test.serial('a hash join copes with one key that has more rows than fit in memory', async (t) => {
  const random = new Random(SEED);
  const draw = (id) => [id, random.chance(0.8) ? 7 : orNull(random, random.below(40))];
  const skewed = await bench.createTable({ id: INTEGER, k: INTEGER }, rowsOf(150, draw));
  const probe = await bench.createTable(
    { id: INTEGER, k: INTEGER },
    rowsOf(30, (id) => [id * 5, orNull(random, id % 12)]),
  );
  const settings = {
    spilling: SETTINGS['in little memory'],
    'with no memory at all': { hashJoinBufferBytes: 0, limits: { batchRows: 16 } },
  };
  for (const type of HASH_TYPES) {
    const where = (columns) => less(columns[0], columns[2]);
    const plan = join('hash', type, scan(probe, ['id', 'k']), [1], scan(skewed, ['id', 'k']), [1], { where });
    await bench.check(t, plan, { ordered: false, settings });
    t.true((await bench.measure(plan, settings.spilling)).get(plan.id).spilledBytes > 0);
    t.is((await bench.measure(plan)).get(plan.id).spilledBytes, 0);
  }
});

test.serial('a lookup by a prefix copes with keys that have few matches and keys that have very many', async (t) => {
  const draw = (n) => [n < 400 ? 5 : n % 40, n];
  const right = await bench.createTable({ k: INTEGER, n: INTEGER }, rowsOf(500, draw), { keyLength: 2 });
  const left = values(
    [INTEGER],
    rowsOf(60, (n) => [(n * 7) % 45]),
  );
  for (const type of STREAMING_TYPES) {
    await bench.check(t, join('lookup', type, left, [0], scan(right, ['k', 'n']), [0]), { settings: UNBUDGETED });
  }
});

async function blocksRead(plan, scans, context) {
  const statistics = await bench.measure(plan, context);
  return scans.map(({ id }) => statistics.get(id).blocksRead);
}

test.serial('a merge join reads few blocks under a limit, and none of a gap on either side', async (t) => {
  const types = { k: INTEGER, v: TEXT };
  const dense = await bench.createTable(
    types,
    rowsOf(3000, (k) => [k, `value ${k}`]),
  );
  const ends = await bench.createTable(types, [
    [3, 'first'],
    [2990, 'last'],
  ]);
  await bench.host.compact();
  const merge = (left, right) => {
    const scans = [scan(left, ['k', 'v']), scan(right, ['k', 'v'])];
    return { scans, plan: join('merge', 'inner', scans[0], [0], scans[1], [0], { seeksLeft: true }) };
  };
  const whole = merge(dense, dense);
  const [allBlocks] = await blocksRead(whole.plan, whole.scans);
  t.true(allBlocks > 50);
  t.deepEqual(await blocksRead(limit(whole.plan, 2), whole.scans, { limits: { pieceRows: 100 } }), [1, 1]);
  for (const { plan, scans } of [merge(dense, ends), merge(ends, dense)]) {
    await bench.check(t, plan);
    t.true(Math.max(...(await blocksRead(plan, scans))) <= 4);
  }
});
