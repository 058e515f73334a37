// The first committer wins, wherever the rows of either transaction are by then.

import test from 'ava';
import { openEngine, TINY } from '../support/engine.js';
import { until } from '../support/server.js';
import { createTable, put, readTable, remove, scanTable, tableIn } from '../support/tables.js';

async function hostFor(t, options) {
  const host = await openEngine({ tuning: TINY, ...options });
  t.teardown(() => host.close());
  await createTable(host.engine, 't', { id: 'integer', n: 'integer' }, [0]);
  await host.engine.transact((transaction) => {
    for (let id = 0; id < 10; id++) put(transaction, 't', [id, 0]);
  });
  return host;
}

/** Enough other rows, from `firstId` on, that the transaction commits as segments. */
async function swell(transaction, firstId) {
  for (let id = firstId; id < firstId + 400; id++) put(transaction, 't', [id, 0]);
  await transaction.spillIfLarge();
}

const SIZES = { small: () => {}, large: swell };
const MEANWHILE = { nothing: () => {}, 'a flush': (host) => host.flush(), 'a compaction': (host) => host.compact() };
const RIVALS = {
  updates: (transaction, id) => put(transaction, 't', [id, 1]),
  deletes: (transaction, id) => remove(transaction, 't', [id]),
};

for (const [meanwhile, maintain] of Object.entries(MEANWHILE)) {
  test(`after ${meanwhile}, exactly the transactions that wrote the same row conflict`, async (t) => {
    const host = await hostFor(t);
    let firstId = 1000;
    for (const [ours, growOurs] of Object.entries(SIZES)) {
      for (const [theirs, growTheirs] of Object.entries(SIZES)) {
        for (const [verb, write] of Object.entries(RIVALS)) {
          for (const theirId of [3, 4]) {
            await host.engine.transact((transaction) => [3, 4].map((id) => put(transaction, 't', [id, 0])));
            const transaction = host.engine.begin();
            put(transaction, 't', [3, 2]);
            await growOurs(transaction, firstId);
            await host.engine.transact(async (rival) => {
              write(rival, theirId);
              await growTheirs(rival, firstId + 500);
            });
            firstId += 1000;
            await maintain(host);
            const outcome = await transaction.commit().catch(({ code }) => code);
            t.is(
              outcome,
              theirId === 3 ? '40001' : undefined,
              `ours is ${ours}, and a ${theirs} one ${verb} row ${theirId}`,
            );
          }
        }
      }
    }
  });
}

test('a write loses to a change of its table, and an index build to a write', async (t) => {
  const { engine } = await hostFor(t);
  const redefine = (transaction, name) => {
    const table = tableIn(transaction, 't');
    const columns = [...table.columns, { name, type: { kind: 'text' }, notNull: false }];
    transaction.changeCatalog({ kind: 'table', id: table.id, object: { ...table, columns } });
  };
  const [writer, same, different] = [engine.begin(), engine.begin(), engine.begin()];
  put(writer, 't', [1, 1]);
  redefine(same, 'added');
  redefine(different, 'other');
  await engine.transact((transaction) => redefine(transaction, 'added'));
  await t.throwsAsync(writer.commit(), { code: '40001' });
  await t.throwsAsync(different.commit(), { code: '40001' });
  await same.commit();

  const builder = engine.begin();
  builder.requireUnchanged(tableIn(builder, 't'));
  redefine(builder, 'indexed');
  await engine.transact((transaction) => put(transaction, 't', [50, 1, null]));
  await t.throwsAsync(builder.commit(), { code: '40001' });
});

test('a large commit is not starved by other large commits that overtake each of its checks', async (t) => {
  const host = await hostFor(t);
  const { engine } = host;
  const rivals = [];
  const overtake = async () => {
    const { commits } = host.status();
    rivals.push(engine.transact((transaction) => swell(transaction, 1000 * (rivals.length + 2))));
    let looks = 0;
    await until(() => host.status().commits > commits || (host.status().waitingCommits > 0 && ++looks > 20));
  };
  const slow = engine.begin();
  await swell(slow, 1000);
  await overtake();
  const check = slow.conflictsBetween.bind(slow);
  slow.conflictsBetween = async (...args) => {
    if (rivals.length < 20) await overtake();
    return check(...args);
  };
  await slow.commit();
  t.true(rivals.length < 20);
  await Promise.all(rivals);
  t.is((await readTable(engine, 't')).length, 10 + 400 * (1 + rivals.length));
});

test('slow work is not starved by quick writers, and a writer that waits for it can be cancelled', async (t) => {
  const host = await hostFor(t);
  const { engine } = host;
  let isDone = false;
  const quick = (async () => {
    while (!isDone) await engine.transact((transaction) => put(transaction, 't', [1, -1]));
  })();

  await engine.transact(async (transaction) => {
    put(transaction, 't', [1, 7]);
    put(transaction, 't', [2, 7]);
    // It takes until the quick writer has got in first, or is being held back.
    const { commits } = host.status();
    let looks = 0;
    await until(() => host.status().commits > commits || (host.status().waitingCommits > 0 && ++looks > 3));
    if (host.status().commits > commits) return;
    const controller = new AbortController();
    const held = engine.transact((other) => put(other, 't', [9, 9]), controller.signal);
    await until(() => host.status().waitingCommits === 2);
    controller.abort(new Error('cancelled'));
    await t.throwsAsync(held, { message: 'cancelled' });
  });
  isDone = true;
  await quick;
  const rows = await readTable(engine, 't');
  t.deepEqual(
    [rows[2], rows[9]],
    [
      [2, 7],
      [9, 0],
    ],
  );
});

test('commits that arrive together share one entry of the log', async (t) => {
  const host = await hostFor(t);
  const { logPosition } = host.status();
  await Promise.all(
    Array.from({ length: 20 }, (_, i) => host.engine.transact((transaction) => put(transaction, 't', [100 + i, 0]))),
  );
  t.is(host.status().logPosition, logPosition + 1);
  t.is(await host.engine.transact((transaction) => scanTable(transaction, 't').length), 30);
});
