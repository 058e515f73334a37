import { readdirSync, truncateSync } from 'node:fs';
import test from 'ava';
import { Workspace } from '#dist/ingest/kernels/workspace.js';
import { originOf } from '#dist/ingest/sort/run.js';
import { RunBuilder } from '#dist/ingest/sort/run-builder.js';
import { mergeRuns } from '#dist/ingest/sort/run-merger.js';
import { RunSet } from '#dist/ingest/sort/run-set.js';
import { cutIntoStripes } from '#dist/ingest/sort/stripes.js';
import { beginRecord, endKey, endRecord, keyEnd, keyStart, recordEnd } from '#dist/storage/record.js';
import { openEngine } from '../../support/engine.js';
import { EFFORT, Random, SEED } from '../../support/random.js';

/** Each makes the key of entry `i`. A terminator is added, so that none is a prefix of another. */
const KEY_SHAPES = {
  random: (random) => random.text(16),
  presorted: (_, i) => String(i).padStart(8, '0'),
  reversed: (_, i) => String(1e7 - i),
  'few distinct': (random) => random.pick(['', 'a', 'ab', 'abc', 'abcd', 'abcde', 'ÿÿÿÿ']),
  skewed: (random) => (random.chance(0.9) ? 'hot' : random.text(3)) + random.text(random.below(4), 'ab'),
  'long common prefix': (random) => `${'https://example.org/'.repeat(15)}${random.text(1 + random.below(6), '01')}`,
  'nested prefixes': (random) => 'x'.repeat(random.below(300)),
};

function makeEntries(random, count, keyOf, valueBytesOf = () => random.below(12)) {
  return Array.from({ length: count }, (_, i) => ({
    key: `${keyOf(random, i)}\0`,
    value: String(i).padEnd(valueBytesOf(), 'ÿ'),
    line: i + 1,
  }));
}

function evenShares(stripeCount) {
  return Array.from({ length: stripeCount - 1 }, (_, i) => (i + 1) / stripeCount);
}

function writeRuns(entries, target, runBytes) {
  const space = Workspace.take();
  const builder = new RunBuilder(space, target, runBytes);
  for (const { key, value, line } of entries) {
    builder.begin(line);
    const record = beginRecord(builder.out);
    builder.out.append(Buffer.from(key, 'latin1'));
    endKey(builder.out, record);
    builder.out.append(Buffer.from(value, 'latin1'));
    endRecord(builder.out, record);
    builder.commit();
  }
  const runs = builder.finish();
  space.release();
  return runs;
}

/** Reads them as a load does: from the last, and cutting the files short after each. */
function readStripes(t, stripes) {
  const parts = [];
  for (const { slices, range, cuts } of stripes.toReversed()) {
    const entries = [];
    const space = Workspace.take();
    for (const { memory, offsets, count, hasTies } of mergeRuns(space, slices, range)) {
      const { bytes, view } = memory;
      for (let i = 0; i < count; i++) {
        const record = offsets[i];
        const key = bytes.toString('latin1', keyStart(record), keyEnd(view, record));
        if (i > 0 && !hasTies && key === entries.at(-1).key) t.fail(`a batch hides its tie on ${key}`);
        const value = bytes.toString('latin1', keyEnd(view, record), recordEnd(view, record));
        entries.push({ key, value, line: originOf(view, record) });
      }
    }
    space.release();
    parts.unshift(entries);
    for (const { path, sizeBytes } of cuts) truncateSync(path, sizeBytes);
  }
  return parts.flat();
}

function assertSorted(t, actual, entries, ties) {
  const ordered = ties === 'oldest first' ? entries : entries.toReversed();
  const expected = ordered.toSorted((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0));
  t.is(actual.length, expected.length);
  const differs = (entry, i) => ['key', 'value', 'line'].some((part) => entry[part] !== actual[i][part]);
  t.is(expected.findIndex(differs), -1, `seed ${SEED}`);
}

async function withRunSet(ties, policy, work) {
  const host = await openEngine();
  const runs = new RunSet({ engine: host.engine, signal: new AbortController().signal }, ties, policy);
  try {
    await work(runs, () => readdirSync(host.engine.scratchDirectory, { recursive: true }));
  } finally {
    await runs.remove();
    await host.close();
  }
}

for (const [shape, keyOf] of Object.entries(KEY_SHAPES)) {
  test(`${shape} keys come out of many runs and stripes as a stable sort leaves them`, async (t) => {
    const random = new Random(SEED);
    for (let round = 0; round < 2 * EFFORT; round++) {
      const ties = round % 2 === 0 ? 'oldest first' : 'newest first';
      const entries = makeEntries(random, 12_000, keyOf);
      await withRunSet(ties, undefined, async (set) => {
        const runs = writeRuns(entries, set.newTarget(), random.pick([4000, 30_000, 2 ** 20]));
        const stripes = await cutIntoStripes(
          ties === 'oldest first' ? runs : runs.toReversed(),
          evenShares(1 + random.below(7)),
        );
        assertSorted(t, readStripes(t, stripes), entries, ties);
      });
    }
  });
}

test('rows larger than a window of the merge keep their place, also among equal keys', async (t) => {
  const random = new Random(SEED);
  const keyOf = () => random.text(2, 'abc').repeat(random.pick([1, 4000]));
  const entries = makeEntries(random, 400, keyOf, () => (random.chance(0.1) ? 600_000 : random.below(50)));
  await withRunSet('oldest first', undefined, async (set) => {
    const stripes = await cutIntoStripes(writeRuns(entries, set.newTarget(), 2 ** 21), evenShares(3));
    assertSorted(t, readStripes(t, stripes), entries, 'oldest first');
  });
});

test('stripes share out skewed keys evenly', async (t) => {
  const keyOf = (random) => (random.chance(0.95) ? `aaaaaaaa${random.text(8)}` : random.text(16));
  const entries = makeEntries(new Random(SEED), 40_000, keyOf);
  await withRunSet('oldest first', undefined, async (set) => {
    const stripes = await cutIntoStripes(writeRuns(entries, set.newTarget(), 200_000), evenShares(4));
    const shares = stripes.toReversed().map((stripe) => readStripes(t, [stripe]).length / entries.length);
    t.true(shares.length === 4 && shares.every((share) => share > 0.18 && share < 0.32), String(shares));
  });
});

for (const ties of ['oldest first', 'newest first']) {
  test(`many runs are merged in levels, with equal keys ${ties}, and no file is left`, async (t) => {
    const entries = makeEntries(new Random(SEED), 6000, (random) => random.text(2));
    await withRunSet(ties, { runsPerLevel: 5, fanIn: 3 }, async (set, listFiles) => {
      for (let base = 0; base < entries.length; base += 50) {
        const part = entries.slice(base, base + 50).map((entry) => ({ ...entry, line: entry.line - base }));
        await set.add(writeRuns(part, set.newTarget(), 2 ** 16).map((run) => ({ ...run, originBase: base })));
      }
      const stripes = await set.stripes();
      t.true(listFiles().length <= 20, `${listFiles().length} files are left of 120`);
      assertSorted(t, readStripes(t, stripes), entries, ties);
      await set.remove();
      t.deepEqual(listFiles(), []);
    });
  });
}
