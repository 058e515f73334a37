import { basename } from 'node:path';
import test from 'ava';
import { SimulatedCluster, SimulatedLog } from '../durability/simulated-cluster.js';
import { openEngine } from '../support/engine.js';
import { Random, SEED } from '../support/random.js';
import { until } from '../support/server.js';
import { SimulatedDisk } from '../support/simulated-disk.js';
import { createTable, put, tableIn } from '../support/tables.js';

/** Two servers on one simulated log and volume, the senior first. */
async function clusterFor(t, graceMs) {
  const random = new Random(SEED);
  const [cluster, disk] = [new SimulatedCluster(random), new SimulatedDisk(random)];
  const hosts = [];
  for (let i = 0; i < 2; i++) {
    const simulation = { fileSystem: disk, random: () => random.next(), sharedLog: new SimulatedLog(cluster) };
    const tuning = { memtableBytes: 4096, transactionBytes: 1024, tickMs: 10, graceMs };
    hosts.push(await openEngine({ dataDirectory: '/data', tuning, simulation }));
    t.teardown(() => hosts[i].close());
  }

  /** Has a server write a table into files of its own. Gives their paths, and the way to drop the table. */
  async function writeTable({ engine }, name) {
    const before = new Set(disk.files.keys());
    await engine.catchUp();
    await createTable(engine, name, { id: 'integer', s: 'text' }, [0]);
    await engine.transact(async (transaction) => {
      for (let id = 0; id < 200; id++) put(transaction, name, [id, `row number ${id} of ${name}`]);
      await transaction.spillIfLarge();
    });
    const drop = () =>
      engine.transact((transaction) =>
        transaction.changeCatalog({ kind: 'table', id: tableIn(transaction, name).id, object: null }),
      );
    return { paths: [...disk.files.keys()].filter((path) => !before.has(path)), drop };
  }

  const isGone = ({ paths }) => !paths.some((path) => disk.files.has(path));
  return { disk, hosts, writeTable, isGone };
}

test("a locked file is not deleted, and does not hold up the deletion of another server's", async (t) => {
  const { disk, hosts, writeTable, isGone } = await clusterFor(t, 0);
  const [locked, free] = [await writeTable(hosts[1], 'locked'), await writeTable(hosts[0], 'free')];
  t.not(basename(locked.paths[0]).split('-')[0], basename(free.paths[0]).split('-')[0]);
  let unlock;
  const unlocked = new Promise((resolve) => {
    unlock = resolve;
  });
  for (const path of locked.paths) disk.writers.set(path, unlocked);

  await locked.drop();
  await free.drop();
  await until(() => isGone(free));
  t.true(locked.paths.every((path) => disk.files.has(path)));
  unlock();
  await until(() => isGone(locked));
});

test('a junior server deletes a file only after the senior has had its turn', async (t) => {
  const graceMs = 200;
  const { disk, hosts, writeTable } = await clusterFor(t, graceMs);
  const table = await writeTable(hosts[0], 't');
  await hosts[1].engine.catchUp();
  const attemptsMs = [];
  disk.beforeOperation = (kind, path) => {
    if (kind === 'remove' && path === table.paths[0]) attemptsMs.push(performance.now());
  };
  const droppedMs = performance.now();
  await table.drop();
  await until(() => attemptsMs.length === 2);
  t.true(attemptsMs[0] - droppedMs >= graceMs);
  t.true(attemptsMs[1] - droppedMs >= 2 * graceMs);
});
