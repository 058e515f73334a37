// Each statement here keeps its thread from the event loop for far longer than a test may take, unless it is stopped.
import test from 'ava';
import { makeCertificate } from '../support/certificate.js';
import { findProgram } from '../support/find-program.js';
import { requires } from '../support/requires.js';
import { until } from '../support/server.js';
import { sharedServer, untilState, wireClient } from '../support/shared-server.js';
import {
  bind,
  cancelRequest,
  errorOf,
  parse,
  query,
  rowsOf,
  SYNC,
  typesOf,
  WireClient,
} from '../support/wire-client.js';

/** Each match takes a good part of a second. */
function matches(count, column = '0') {
  const match = (_, i) => `regexp_count(repeat('ab', ${2e6 + i} + ${column}), 'a*z')`;
  return `greatest(${Array.from({ length: count }, match)})`;
}

const WHILE_PLANNING = `select ${matches(2000)}`;
const WITHIN_ONE_ROW = `select ${matches(2000, 'k')} from one`;
const COSTLY = {
  'the folding of constants': WHILE_PLANNING,
  'one row of a scan': WITHIN_ONE_ROW,
  'a key lookup': `${WITHIN_ONE_ROW} where k = 0`,
  'a row of values': `insert into one values (1 + ${matches(2000, 'random()::int')})`,
  'the row that a write returns': `update one set k = k + 1 returning ${matches(2000, 'k')}`,
  'one batch of a pool task': `select max(${matches(100, 'k')}) from many`,
};

if (requires({ openssl: findProgram('openssl') })) {
  const { settings, ca } = await makeCertificate('cancel');
  const server = await sharedServer(
    { ...settings, SESSION_THREADS: 1, RAY_LOG_LEVEL: 9 },
    `create table one (k int primary key); insert into one values (0);
     create table many (k int primary key); insert into many select generate_series(1, 300000)`,
  );

  const logged = (pattern) => server.log().filter(({ msg }) => pattern.test(msg)).length;
  const heldThreads = () => logged(/is holding a session thread/) - logged(/is free again/);

  /** A client whose statement is holding its thread. */
  const holdingClient = async (t, text, overrides) => {
    const client = await wireClient(t, server, overrides);
    await until(() => heldThreads() === 0);
    client.send(query(text));
    await until(() => heldThreads() === 1);
    return client;
  };

  for (const [where, text] of Object.entries(COSTLY)) {
    test.serial(`statement_timeout stops ${where}, and nothing is changed`, async (t) => {
      const client = await wireClient(t, server, {}, { statement_timeout: '700' });
      t.like(errorOf(await client.query(text)), { code: '57014', position: undefined });
      t.deepEqual(rowsOf(await client.query('set statement_timeout = 0; select * from one')), [['0']]);
      await until(() => heldThreads() === 0);
    });
  }

  test.serial('statement_timeout stops the reading of a long parameter', async (t) => {
    const client = await wireClient(t, server);
    await client.exchange(parse('select cardinality($1::numeric[])', { name: 'size' }), SYNC);
    await client.query('set statement_timeout = 1');
    const replies = await client.exchange(bind([`{${'1.5,'.repeat(999_999)}0}`], { statement: 'size' }), SYNC);
    t.is(typesOf(replies), 'EZ');
    t.is(errorOf(replies).code, '57014');
    await until(() => heldThreads() === 0);
  });

  test.serial('a CancelRequest needs no free session thread', async (t) => {
    const client = await holdingClient(t, WHILE_PLANNING);
    const started = logged(/starting one more/);
    // A connection that is slow to speak is left to a session thread, so the request is there before it is accepted.
    process.kill(server.pid, 'SIGSTOP');
    const canceller = await WireClient.open(server.port);
    await new Promise((sent) => canceller.socket.write(cancelRequest(client.processId, client.secretKey), sent));
    process.kill(server.pid, 'SIGCONT');
    await canceller.untilClosed();
    t.is(errorOf(await client.until('Z')).message, 'canceling statement due to user request');
    t.is(logged(/starting one more/), started);
  });

  test.serial('a CancelRequest under TLS gets a thread when all are held', async (t) => {
    const client = await holdingClient(t, WITHIN_ONE_ROW, { ca });
    (await WireClient.openSecurely(server.port, ca)).send(cancelRequest(client.processId, client.secretKey));
    t.is(errorOf(await client.until('Z')).code, '57014');
    t.is(logged(/starting one more/), 1);
  });

  test.serial('an admin can log in, see the statement that holds a thread, and kill it', async (t) => {
    const client = await holdingClient(t, WHILE_PLANNING);
    await untilState(server, client.processId, 'active');
    await server.query(`kill ${client.processId}`);
    t.like(errorOf(await client.untilClosed()), { severity: 'FATAL', code: '57P01' });
  });

  for (const [transport, overrides] of Object.entries({ plain: {}, TLS: { ca } })) {
    test.serial(`the work of a ${transport} client stops when it vanishes`, async (t) => {
      const client = await holdingClient(t, WITHIN_ONE_ROW, overrides);
      client.socket.end();
      await t.notThrowsAsync(untilState(server, client.processId, undefined));
    });

    test.serial(`what a ${transport} client sends while its thread is held runs afterwards, in order`, async (t) => {
      const client = await holdingClient(t, WITHIN_ONE_ROW, overrides);
      const texts = [10, 20_000, 300_000].map((length) => 'x'.repeat(length));
      client.send(...texts.map((text) => query(`select '${text}'`)));
      await server.query(`kill query ${client.processId}`);
      t.is(errorOf(await client.until('Z')).code, '57014');
      for (const text of texts) t.true(rowsOf(await client.until('Z'))[0][0] === text);
    });
  }
}
