// Cuts the power before every write, sync, create and delete of a mixed workload, and of recovery itself.

import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import { EFFORT, Random, SEED } from '../support/random.js';
import { SimulatedDisk } from '../support/simulated-disk.js';
import { contentsOf, freezeClock, openOn, SET_UP, workload } from './workload.js';

const CHANGES = new Set(['write', 'sync', 'create', 'remove']);
const STEPS = 14;
/** One crash in this many is followed by a crash at each point of its recovery. */
const RECOVERIES_CRASHED = 16;

freezeClock();

/** Runs the workload, beside two clients that commit pairs of rows, and returns each moment that it could have crashed at. */
async function record(seed, ignoresSync) {
  const random = new Random(seed);
  const disk = new SimulatedDisk(new Random(seed));
  disk.ignoresSync = ignoresSync ?? disk.ignoresSync;
  const states = [{}];
  const crashes = [];
  const acknowledged = [];
  let step = 'opening';
  disk.beforeOperation = (kind, path) => {
    if (!CHANGES.has(kind)) return;
    const where = `before ${kind} ${path}, during "${step}"`;
    const killed = crashes.length % RECOVERIES_CRASHED === 1 ? disk.afterKill() : undefined;
    crashes.push({ where, image: disk.image(), killed, state: states.length - 1, pairs: acknowledged.length });
  };

  const database = await openOn(disk, random);
  await database.connect().query('create database test');
  const [sql, ...clients] = [0, 1, 2].map(() => database.connect('test'));
  await sql.query('create table pairs ( key: pair int, half int )');
  const setUp = SET_UP.map((text) => ({ name: text, run: () => sql.query(text) }));
  let pairCount = 0;
  const commitPair = async (client) => {
    const pair = pairCount++;
    await client.query(`insert into pairs values (${pair}, 0), (${pair}, 1)`);
    acknowledged.push(pair);
  };
  for (const { name, run, isAlone } of [...setUp, ...workload(random, STEPS)]) {
    step = name;
    await Promise.all([run(sql, database), ...(isAlone ? [] : clients.map(commitPair))]);
    const { pairs: _, ...tables } = await contentsOf(database, { verify: false });
    states.push(tables);
  }
  await database.host.settle();
  await database.host.close();
  return crashes.map(({ state, pairs, ...crash }) => ({
    ...crash,
    allowed: states.slice(state, state + 2),
    pairs: acknowledged.slice(0, pairs),
  }));
}

/** Recovers, checks what is there, and returns it with the moments at which recovery could have crashed. */
async function recover(disk, random, { allowed, pairs }) {
  const images = [];
  disk.beforeOperation = (kind) => CHANGES.has(kind) && images.push(disk.image());
  const database = await openOn(disk, random);
  try {
    const { pairs: table, ...tables } = await contentsOf(database);
    if (!allowed.some((state) => isDeepStrictEqual(state, tables)))
      throw new Error('the tables are as no commit left them');
    const halves = (half) => (table?.rows ?? []).filter((row) => row[1] === half).map(([pair]) => pair);
    if (!isDeepStrictEqual(halves(0), halves(1))) throw new Error('half of a statement survived');
    if (!pairs.every((pair) => halves(0).includes(pair))) throw new Error('an acknowledged commit was lost');
    return { images: [...images], shown: { allowed: [tables], pairs: halves(0) }, afterwards: disk.image() };
  } finally {
    await database.host.close();
  }
}

/** Returns the number of crash points tried, or throws at the first that fails. */
async function crashEverywhere(seed, ignoresSync) {
  const random = new Random(seed);
  const afterCut = (image) => new SimulatedDisk(random, image(random));
  let count = 0;
  for (const [number, crash] of (await record(seed, ignoresSync)).entries()) {
    try {
      const { images } = await recover(afterCut(crash.image), random, crash);
      const again = number % RECOVERIES_CRASHED === 0 ? images : [];
      for (const image of again) await recover(afterCut(image), random, crash);
      count += 1 + again.length;
      if (crash.killed === undefined) continue;
      // What a server shows after a kill must outlast a later power cut, though the killed one never synced it.
      const { shown, afterwards } = await recover(crash.killed, random, crash);
      await recover(afterCut(afterwards), random, shown);
    } catch (error) {
      throw new Error(`seed ${seed}, power cut ${crash.where}: ${error.message}`, { cause: error });
    }
  }
  return count;
}

test.serial('a power cut at any point keeps every acknowledged commit, and no part of any other', async (t) => {
  let count = 0;
  for (let round = 0; round < EFFORT; round++) {
    count += await crashEverywhere(SEED + round);
    t.timeout(600_000);
  }
  t.log(`${count} crash points`);
  t.true(count > 300 * EFFORT);
});

for (const [what, pattern] of [
  ['the log', /\.log$/],
  ['segments', /\.segment$/],
  ['checkpoints', /\.checkpoint$/],
  ['the directory of the log', /\/log$/],
  ['the directory of segments', /\/segments$/],
]) {
  test.serial(`without the sync of ${what}, that test fails`, async (t) => {
    await t.throwsAsync(
      crashEverywhere(SEED, (path) => pattern.test(path)),
      { message: /^seed \d+, power cut/ },
    );
  });
}

test.serial('a run replays from its seed', async (t) => {
  const trace = async () => (await record(SEED)).map(({ where }) => where);
  t.deepEqual(await trace(), await trace());
});
