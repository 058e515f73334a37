import test from 'ava';
import { EFFORT, Random, SEED } from '../support/random.js';
import { startServer, until } from '../support/server.js';
import { wireClient } from '../support/shared-server.js';
import { COPY_DONE, copyData, query, tagsOf } from '../support/wire-client.js';

const ROWS_IN_A_STATEMENT = 3;

test('kill -9 during inserts loses no acknowledged row and shows no half statement', async (t) => {
  const random = new Random(SEED);
  const server = await startServer({ SESSION_THREADS: 1 });
  t.teardown(() => server.stop());
  await server.query('create table t (statement int, part int, filler text, primary key (part, statement))');
  const acknowledged = [];
  let nextStatement = 0;

  const insertUntilKilled = async (client) => {
    for (;;) {
      const id = nextStatement++;
      const rows = Array.from(
        { length: ROWS_IN_A_STATEMENT },
        (_, part) => `(${id}, ${part}, '${random.text(random.below(200))}')`,
      );
      if (tagsOf(await client.query(`insert into t values ${rows}`)).length === 0) return;
      acknowledged.push(id);
    }
  };

  for (let round = 0; round < 2 * EFFORT; round++) {
    const enough = acknowledged.length + 100 + random.below(500);
    const writers = (await Promise.all(Array.from({ length: 8 }, () => wireClient(t, server)))).map(insertUntilKilled);
    await until(() => acknowledged.length >= enough);
    await server.kill();
    await Promise.all(writers);
    await server.start();

    const found = await server.query('select statement, count(*)::int as parts from t group by statement');
    const present = new Set(found.map(({ statement }) => statement));
    t.deepEqual(
      found.filter(({ parts }) => parts !== ROWS_IN_A_STATEMENT),
      [],
    );
    t.deepEqual(
      acknowledged.filter((id) => !present.has(id)),
      [],
    );
  }
});

test('kill -9 during a load leaves all of it or none, and keeps a load that was acknowledged', async (t) => {
  const rowCount = 60_000;
  const server = await startServer({ SESSION_THREADS: 1 });
  t.teardown(() => server.stop());
  await server.query('create table t (load int, k int, v text, primary key (k, load))');
  const sendLoad = async (load, ...ending) => {
    const client = await wireClient(t, server);
    const data = Array.from(
      { length: rowCount },
      (_, k) => `${load}\t${(k * 7919) % rowCount}\t${'v'.repeat(60)}\n`,
    ).join('');
    await new Promise((sent) =>
      client.socket.write(Buffer.concat([query('copy t from stdin'), copyData(data), ...ending]), sent),
    );
    return client;
  };

  t.deepEqual(tagsOf(await (await sendLoad(1, COPY_DONE)).until('Z')), [`COPY ${rowCount}`]);
  await sendLoad(2);
  await sendLoad(3, COPY_DONE);
  await server.kill();
  await server.start();

  const loads = await server.query('select load, count(*)::int as n from t group by load order by load');
  t.regex(loads.map(({ load }) => load).join(), /^1(,3)?$/);
  t.true(loads.every(({ n }) => n === rowCount));
  await t.notThrowsAsync(server.query('check database'));
});
