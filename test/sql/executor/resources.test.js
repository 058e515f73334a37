import { readdirSync, readlinkSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import test from 'ava';
import { DEFAULT_LIMITS } from '#dist/sql/executor/execution-context.js';
import { MemoryGrant } from '#dist/sql/executor/spill/memory-grant.js';
import { INTEGER, TEXT } from '#dist/types/data-type.js';
import { SqlError } from '#dist/types/sql-error.js';
import { aggregate, bigint, by, join, limit, project, resolver, scan, series, sort, values } from './support/plans.js';
import { rowsOf, Workbench } from './support/workbench.js';

const SPILLING = { limits: { batchRows: 64, operatorBytes: 8000 }, hashJoinBufferBytes: 8000 };
const CANCELLED = new SqlError('57014', 'canceling statement due to user request');

let bench;
test.before(async () => {
  bench = await Workbench.open();
});
test.after.always(() => bench.close());

/** A spill file has no name, so it shows only among the process's descriptors. */
function openSpillFiles() {
  return readdirSync('/proc/self/fd')
    .map((descriptor) => `/proc/self/fd/${descriptor}`)
    .filter((path) => {
      try {
        return readlinkSync(path).startsWith(joinPath(bench.engine.scratchDirectory, 'spill-'));
      } catch {
        return false;
      }
    });
}

function heldBytes() {
  const limits = { ...DEFAULT_LIMITS, operatorBytes: 2 ** 40, threadBytes: 2 ** 40 };
  return 2 ** 40 - new MemoryGrant(limits).availableBytes;
}

function assertNothingHeld(t) {
  t.deepEqual(openSpillFiles(), []);
  t.deepEqual(readdirSync(bench.engine.scratchDirectory), []);
  t.is(heldBytes(), 0);
}

const BLOCKING = {
  'a sort': (input) => sort(input, [by(0, true)]),
  'a grouping': (input) => aggregate(input, [0], () => [{ name: 'count' }]),
  'a distinct aggregate': (input) => aggregate(input, [1], ([n]) => [{ name: 'count', args: [n], distinct: true }]),
  'a hash join': (input) => join('hash', 'inner', series(900), [0], input, [1]),
};

for (const [name, over] of Object.entries(BLOCKING)) {
  test.serial(`${name} holds nothing once it ends, fails or is left`, async (t) => {
    t.is((await bench.run(over(series(900)), SPILLING)).length, 900);
    assertNothingHeld(t);

    const failing = project(series(900), ([n, ordinal]) => [
      resolver.operator('/', [bigint(1_000_000), resolver.operator('-', [n, bigint(800)])]),
      ordinal,
    ]);
    await t.throwsAsync(bench.run(over(failing), SPILLING), { code: '22012' });
    assertNothingHeld(t);

    const stream = bench.stream(over(series(900)), SPILLING);
    await stream.next();
    t.true(openSpillFiles().length > 0);
    await stream.return();
    assertNothingHeld(t);
  });
}

const ENDLESS = {
  ...Object.fromEntries(Object.entries(BLOCKING).map(([name, over]) => [name, () => over(series(2 ** 50))])),
  'a count': () => aggregate(series(2 ** 50), [], () => [{ name: 'count' }]),
  'a nested loop that matches nothing': () =>
    join('hash', 'inner', series(2 ** 50), [], series(1000), [], {
      where: ([a, , b]) => resolver.compare('<', resolver.operator('+', [a, b]), bigint(0)),
    }),
};

for (const [name, plan] of Object.entries(ENDLESS)) {
  test.serial(`${name} lets timers run, and stops when it is cancelled`, async (t) => {
    const cancel = new AbortController();
    setTimeout(() => cancel.abort(CANCELLED), 20);
    const context = name in BLOCKING ? SPILLING : {};
    await t.throwsAsync(bench.run(plan(), { ...context, signal: cancel.signal }), { is: CANCELLED });
    assertNothingHeld(t);
  });
}

test.serial('statements on one thread share its memory, and get it back from each other', async (t) => {
  const limits = { operatorBytes: 2 ** 20, threadBytes: 2 ** 20 };
  const plan = sort(series(15_000), [by(0, true)]);
  const spilledBytes = async () => (await bench.measure(plan, { limits })).get(plan.id).spilledBytes;
  const idle = bench.stream(plan, { limits });
  await idle.next();
  t.true((await spilledBytes()) > 0);
  await idle.return();
  t.is(await spilledBytes(), 0);
});

test.serial('a long value that a join repeats is spilled a few rows at a time', async (t) => {
  const repeated = join('hash', 'inner', series(200), [], values([TEXT], [['x'.repeat(100_000)]]), []);
  const stream = bench.stream(sort(repeated, [by(0, true)]), { limits: { operatorBytes: 2 ** 21 } });
  const { value: batch } = await stream.next();
  t.true(batch.columns[2].bytes.length <= 2 ** 21);
  await stream.return();
});

test.serial('a damaged spill file gives an error that names it', async (t) => {
  const stream = bench.stream(aggregate(series(900), [0]), SPILLING);
  await stream.next();
  writeFileSync(openSpillFiles()[0], Buffer.alloc(20_000, 1), { flag: 'r+' });
  const readRest = async () => {
    while (!(await stream.next()).done);
  };
  await t.throwsAsync(readRest, { code: 'XX001', message: /spill-/ });
  assertNothingHeld(t);
});

test.serial('rows are read only as fast as they are taken', async (t) => {
  const table = await bench.createTable(
    { id: INTEGER },
    rowsOf(2000, (id) => [id]),
  );
  const rows = scan(table, ['id']);
  const statistics = new Map();
  const stream = bench.stream(limit(rows, null), { statistics, limits: { batchRows: 10 } });
  await stream.next();
  await new Promise(setImmediate);
  t.true(statistics.get(rows.id).rows <= 10);
  await stream.return();
});

test.serial('batches shrink when their rows turn out to be costly', async (t) => {
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  const counts = [];
  for await (const { count } of bench.stream(series(2 ** 50))) {
    if (counts.push(count) === 3) break;
    Atomics.wait(sleeper, 0, 0, 20);
  }
  t.true(counts[0] > counts[1] && counts[1] > counts[2]);
});

test.serial('batches grow although their consumer waits after each', async (t) => {
  const counts = [];
  for await (const { count } of bench.stream(series(2 ** 50))) {
    if (counts.push(count) === 500 || count > counts[0]) break;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  t.true(counts.at(-1) > counts[0]);
});
