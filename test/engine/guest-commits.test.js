// Threads that append to the log by themselves, beside each other and the host.

import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import test from 'ava';
import { openEngine, TINY } from '../support/engine.js';
import { scratchDirectory } from '../support/scratch.js';
import { createTable, put, readTable } from '../support/tables.js';

const ACCOUNTS = 40;

async function openBank(t, tuning) {
  const directory = scratchDirectory();
  const host = await openEngine({ directory, tuning });
  t.teardown(() => host.close());
  await createTable(host.engine, 'accounts', { id: 'integer', balance: 'integer' }, [0]);
  await createTable(host.engine, 'moves', { id: 'integer' }, [0]);
  await host.engine.transact((transaction) => {
    for (let id = 0; id < ACCOUNTS; id++) put(transaction, 'accounts', [id, 0]);
  });
  return { directory, host, heard: [], nextId: 0 };
}

/** Resolves when the thread has ended, however it did. */
async function runGuest(bank, moveCount, { fault, onMessage } = {}) {
  const link = bank.host.createLink();
  const workerData = { link: link.data, firstId: bank.nextId, moveCount, accountCount: ACCOUNTS, fault };
  bank.nextId += moveCount;
  const worker = new Worker(new URL('./guest-thread.js', import.meta.url), {
    workerData,
    transferList: link.transfer,
    execArgv: [],
  });
  worker.on('message', (message) => {
    bank.heard.push(message);
    onMessage?.(worker);
  });
  const [exitCode] = await once(worker, 'exit');
  await link.release();
  return exitCode;
}

const heardOf = ({ heard }, kind) => heard.filter((message) => message.kind === kind);

/** Every acknowledged move is there, and the balances are those of exactly the moves that are. Returns the moves. */
async function audit(t, bank, { engine } = bank.host) {
  const ids = (await readTable(engine, 'moves')).flat();
  const balances = Array.from({ length: ACCOUNTS }, (_, id) => [id, 0]);
  for (const id of ids) {
    balances[id % ACCOUNTS][1]++;
    balances[(7 * id + 3) % ACCOUNTS][1]--;
  }
  t.deepEqual(await readTable(engine, 'accounts'), balances);
  const present = new Set(ids);
  t.deepEqual(
    heardOf(bank, 'acknowledged').filter(({ id }) => !present.has(id)),
    [],
  );
  return ids;
}

async function auditAcrossRestart(t, bank) {
  const before = await audit(t, bank);
  await bank.host.close();
  const reopened = await openEngine({ directory: bank.directory });
  t.teardown(() => reopened.close());
  t.deepEqual(await audit(t, bank, reopened), before);
}

test('threads that commit side by side lose no update, across flushes and log files', async (t) => {
  const bank = await openBank(t, TINY);
  const commitsBefore = bank.host.status().commits;
  let isDone = false;
  const guests = Promise.all([1, 2, 3].map(() => runGuest(bank, 300))).finally(() => {
    isDone = true;
  });
  while (!isDone) await bank.host.engine.verifyLog();
  t.deepEqual(await guests, [0, 0, 0]);
  t.is(heardOf(bank, 'acknowledged').length, 900);
  t.true(heardOf(bank, 'appended').length > 0);
  t.true(bank.host.status().flushes > 0);
  t.is(bank.host.status().commits - commitsBefore, 900);
  await auditAcrossRestart(t, bank);
});

for (const [fault, survives] of Object.entries({
  'before it writes': false,
  'before it syncs': false,
  'before its receipt': true,
  'with half its rows applied': true,
})) {
  test(`a thread that dies ${fault} leaves its entry ${survives ? 'whole' : 'out'}, and others go on`, async (t) => {
    const bank = await openBank(t);
    t.is(await runGuest(bank, 1, { fault }), 1);
    t.is(await runGuest(bank, 20), 0);
    t.is((await audit(t, bank)).includes(0), survives);
    await auditAcrossRestart(t, bank);
  });
}

test('threads that are ended at any moment leave no part of a commit', async (t) => {
  const bank = await openBank(t, TINY);
  for (let round = 0; round < 4; round++) {
    const endAfter = (count) => ({ onMessage: (worker) => --count === 0 && worker.terminate() });
    await Promise.all([runGuest(bank, 1e5, endAfter(20 + round)), runGuest(bank, 1e5, endAfter(60))]);
  }
  await bank.host.flush();
  await auditAcrossRestart(t, bank);
});

test('a sync that fails on one thread stops writes on all, and reads go on', async (t) => {
  const bank = await openBank(t);
  await runGuest(bank, 1, { fault: 'a failed sync' });
  t.regex(bank.host.status().problem, /could not be written \(EIO/);
  await runGuest(bank, 1);
  t.deepEqual(
    bank.heard.map(({ code }) => code),
    ['40003', '58030'],
  );
  t.deepEqual(await audit(t, bank), []);
});
