// Three engines on one simulated log and volume, under time-outs that land, lost and repeated wake-ups,
// lapsed leases, stale descriptors and directory syncs that do nothing.

import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { checkDatabase } from '#dist/engine/backup/check-database.js';
import { TINY } from '../support/engine.js';
import { EFFORT, Random, SEED } from '../support/random.js';
import { SimulatedDisk, systemError } from '../support/simulated-disk.js';
import { createTable, put, readTable, scanTable, tableIn } from '../support/tables.js';
import { SimulatedCluster, SimulatedLog } from './simulated-cluster.js';
import { freezeClock, manualTimers, openOn } from './workload.js';

const ACCOUNTS = 5;
const OPERATIONS = 400;
const BULK_ROWS = 250;
const UNKNOWN_OUTCOME = '40003';

freezeClock();
const tick = manualTimers();

class Simulation {
  servers = [];
  /** What became of each write, by its id: `acknowledged`, `unknown` or `failed`. */
  outcomes = new Map();

  constructor(seed) {
    this.random = new Random(seed);
    this.cluster = new SimulatedCluster(this.random);
    this.disk = new SimulatedDisk(this.random);
    this.disk.ignoresSync = (path) => !path.endsWith('.segment');
    let wasStale = false;
    this.disk.beforeOperation = (kind, path) => {
      if (kind !== 'read') return;
      wasStale = !wasStale && this.cluster.isFaulty;
      if (wasStale) throw systemError('ESTALE', 'read', path);
    };
  }

  async startServer() {
    const log = new SimulatedLog(this.cluster);
    const simulation = { fileSystem: this.disk, random: () => this.random.next(), sharedLog: log };
    const tuning = { ...TINY, blockBytes: 1024, memtableBytes: 4096, graceMs: 0 };
    return { log, pauseCount: 0, ...(await openOn(this.disk, this.random, { tuning, simulation })) };
  }

  /** Moves money, and records the transfer in the same commit with one row or, too many for the log, with many. */
  async write(server, id) {
    const [from, to] = [this.random.below(ACCOUNTS), this.random.below(ACCOUNTS)];
    const rowCount = id % 25 === 0 ? BULK_ROWS : 1;
    this.outcomes.set(id, 'unknown');
    try {
      await server.engine.catchUp();
      await server.engine.transact(async (transaction) => {
        for (const [account, change] of [
          [from, -1],
          [to, 1],
        ]) {
          const { values } = transaction.findDuplicate(tableIn(transaction, 'accounts'), [account]);
          put(transaction, 'accounts', [account, values[1] + change]);
        }
        for (let part = 0; part < rowCount; part++)
          transaction.insert(tableIn(transaction, 'transfers'), [id, part, from, to]);
        await transaction.spillIfLarge();
      });
      this.outcomes.set(id, 'acknowledged');
    } catch (error) {
      if (error.code === UNKNOWN_OUTCOME) return;
      this.outcomes.set(id, 'failed');
      throw error;
    }
  }

  /** Holds a snapshot for a while, and checks it against what had been acknowledged before it was asked for. */
  async read({ engine }) {
    const due = [...this.outcomes].filter(([, outcome]) => outcome === 'acknowledged').map(([id]) => id);
    await engine.catchUp();
    const transaction = engine.begin();
    try {
      for (let turns = this.random.below(200); turns > 0; turns--) await setImmediate();
      this.check(scanTable(transaction, 'accounts'), scanTable(transaction, 'transfers'), due);
    } finally {
      transaction.rollback();
    }
  }

  check(accounts, transfers, due) {
    const rowCounts = new Map();
    const balances = new Array(ACCOUNTS).fill(0);
    for (const [id, part, from, to] of transfers) {
      rowCounts.set(id, (rowCounts.get(id) ?? 0) + 1);
      if (part > 0) continue;
      balances[from]--;
      balances[to]++;
    }
    for (const id of due) if (!rowCounts.has(id)) throw new Error(`acknowledged write ${id} is missing`);
    for (const [id, count] of rowCounts) {
      if (count !== (id % 25 === 0 ? BULK_ROWS : 1)) throw new Error(`write ${id} is there in part`);
      if (this.outcomes.get(id) === 'failed') throw new Error(`failed write ${id} is there`);
    }
    if (String(accounts.map(([, balance]) => balance)) !== String(balances))
      throw new Error('balances and transfers disagree');
  }

  async client(nextId) {
    for (let id = nextId(); id <= OPERATIONS; id = nextId()) {
      const server = this.random.pick(this.servers);
      const { pauseCount } = server;
      await (id % 8 === 1 ? this.read(server) : this.write(server, id)).catch((error) => {
        // Only a server that was taken for dead may find that a file of its snapshot is gone.
        const wasOut = server.pauseCount > 0 && (server.pauseCount !== pauseCount || server.isRecovering);
        if (!wasOut || !/segment is missing/.test(error.message)) throw error;
      });
    }
  }

  /** Drives the engines' timers, and now and then pauses a server past its lease. */
  async disturb(isDone) {
    let paused;
    for (let turn = 1; !isDone(); turn++) {
      await setImmediate();
      if (turn % 20 === 0) tick();
      if (turn % 600 === 100) {
        const server = this.random.pick(this.servers);
        Object.assign(server, { pauseCount: server.pauseCount + 1, isRecovering: true });
        paused = { server, resume: server.log.pause() };
      }
      if (turn % 600 === 400) paused.resume();
      if (turn % 600 === 599)
        Object.assign(paused.server, { pauseCount: paused.server.pauseCount + 1, isRecovering: false });
    }
    paused?.resume();
  }

  async run(plantFault = () => {}) {
    for (let i = 0; i < 3; i++) this.servers.push(await this.startServer());
    const [{ engine }] = this.servers;
    await createTable(engine, 'accounts', { id: 'integer', balance: 'integer' }, [0]);
    await createTable(
      engine,
      'transfers',
      { id: 'integer', part: 'integer', from: 'integer', to: 'integer' },
      [0, 1],
      [{ columns: [2] }],
    );
    await engine.transact((transaction) => {
      for (let account = 0; account < ACCOUNTS; account++) put(transaction, 'accounts', [account, 0]);
    });
    this.cluster.faultRate = 0.04;
    plantFault(this.cluster);
    let lastId = 0;
    let isDone = false;
    const disturbing = this.disturb(() => isDone);
    try {
      await Promise.all(Array.from({ length: 6 }, () => this.client(() => ++lastId)));
    } finally {
      lastId = OPERATIONS;
      isDone = true;
      await disturbing;
      this.cluster.faultRate = 0;
    }
  }
}

for (let round = 0; round < 2 * EFFORT; round++) {
  test.serial(
    `a faulty cluster loses nothing, applies nothing twice and shows nothing stale (seed ${SEED + round})`,
    async (t) => {
      const simulation = new Simulation(SEED + round);
      await simulation.run();
      const { cluster, servers, outcomes, disk } = simulation;
      t.true([...outcomes.values()].includes('unknown'));
      t.true(cluster.trimmedBefore > 1);

      const newcomer = await simulation.startServer();
      for (const server of servers) await server.host.close();
      await simulation.read(newcomer);
      t.deepEqual(await checkDatabase(newcomer.engine), []);
      t.is((await readTable(newcomer.engine, 'accounts')).length, ACCOUNTS);

      // The newcomer is now alone, so it must take over the maintenance, and the files of the others.
      for (let turn = 0; turn < 5000 && (turn < 100 || disk.files.size > newcomer.host.status().segments); turn++) {
        await setImmediate();
        if (turn % 10 === 0) tick();
      }
      t.is(disk.files.size, newcomer.host.status().segments);
      t.is(newcomer.host.status().servers, 1);
      await newcomer.host.close();
    },
  );
}

test.serial('a log that does not compare the head is caught', async (t) => {
  const careless = (cluster) => Object.assign(cluster, { isCareless: true });
  await t.throwsAsync(new Simulation(SEED).run(careless), { message: /is missing|disagree|in part|duplicate key/ });
});
