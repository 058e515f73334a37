// The real workload on a real engine, with one fault at a time planted between them.
import test from 'ava';
import { until } from '../support/server.js';
import { sqlFor } from '../support/sql.js';
import { checkHistory, longestWaitMs } from './support/check-history.js';
import { Workload, WRITE_KINDS } from './support/workload.js';

const RESTS = { load: 10, audit: 10 };
const OPERATIONS_OF_EACH_KIND = 10;

/** The kinds of anomaly in a run where the first statement that matches `pattern` goes to `fault` instead. */
async function anomaliesWith(t, pattern, fault) {
  const sql = await sqlFor(t, { inProcess: true });
  let state = pattern === undefined ? 'planted' : 'due';
  const connect = async () => {
    const { client } = await sql.connect();
    return {
      get transactionStatus() {
        return client.transactionStatus;
      },
      async query(text, ...rest) {
        if (state !== 'due' || !pattern.test(text) || !hasRun(1)) return client.query(text, ...rest);
        state = 'planting';
        try {
          return await fault(client, text, ...rest);
        } catch (error) {
          // It lost a race and did no harm, so the next one must.
          if (error.code === '40001') state = 'due';
          throw error;
        } finally {
          if (state === 'planting') state = 'planted';
        }
      },
    };
  };
  const workload = new Workload({ servers: ['a', 'b'], connect, rowsPerLoad: 4, restMs: RESTS });
  const hasRun = (count) =>
    WRITE_KINDS.every(
      (kind) => workload.history.filter((o) => o.kind === kind && o.outcome === 'done').length >= count,
    );
  await workload.start();
  await until(() => state === 'planted' && hasRun(OPERATIONS_OF_EACH_KIND));
  await workload.stop();
  return [...new Set(checkHistory(workload.history, await workload.contents('a')).map(({ kind }) => kind))];
}

test.serial('a faultless run has no anomaly', async (t) => {
  t.deepEqual(await anomaliesWith(t), []);
});

const failure = (code) => Object.assign(new Error('planted'), { code });
const FAULTS = [
  ['a transfer that is acknowledged and rolled back', 'lost write', /^commit/, (client) => client.query('rollback')],
  ['a load that is acknowledged and dropped', 'lost write', /^load/, async () => {}],
  [
    'an increment that is overwritten',
    'lost write',
    /^update counter/,
    (client) => client.query('select value + 1 from counter'),
  ],
  ['an old value of the counter', 'stale read', /^select value/, (client) => client.query('select 0')],
  ['a read from before a write', 'stale read', /^select count/, (client) => client.query('select 0')],
  [
    'an increment that runs twice',
    'double apply',
    /^update counter/,
    (client, text) => client.query(`${text}; ${text}`),
  ],
  [
    'a load whose rows arrive twice',
    'double apply',
    /^load/,
    (client, text, _, { input: [header, rows] }) =>
      client.query(text, [], { input: [header, rows, rows.replace(/^\d/gm, '1$&')] }),
  ],
  [
    'a transfer that commits only its debit',
    'half transaction',
    /balance \+/,
    (client) => client.query('commit').then(() => Promise.reject(failure('08006'))),
  ],
  [
    'a load that stops early',
    'half transaction',
    /^load/,
    (client, text, _, { input: [header, rows] }) => client.query(text, [], { input: [header, rows.split('\n')[0]] }),
  ],
  [
    'a commit that is reported as refused',
    'refused write applied',
    /^commit/,
    (client) => client.query('commit').then(() => Promise.reject(failure('57P03'))),
  ],
  [
    'a name that is given twice',
    'broken uniqueness',
    /^insert into names/,
    async (client, text, [id, name]) => {
      await until(async () => (await client.query('select id from names where name = $1', [name])).rowCount > 0);
      await client.query(text, [id, -name]);
    },
  ],
];
for (const [title, kind, pattern, fault] of FAULTS) {
  test.serial(`${title} is caught as: ${kind}`, async (t) => {
    const kinds = await anomaliesWith(t, pattern, fault);
    t.true(kinds.includes(kind), `found only: ${kinds}`);
  });
}

test.serial('a commit whose outcome is unknown may go either way', async (t) => {
  for (const end of ['commit', 'rollback']) {
    const fault = (client) => client.query(end).then(() => Promise.reject(failure('40003')));
    t.deepEqual(await anomaliesWith(t, /^commit/, fault), []);
  }
});

test('a wait lasts from the first failed attempt to the first answer, on the servers asked about', (t) => {
  const attempt = (server, startMs, endMs, code) => ({
    kind: 'load',
    server,
    startMs,
    endMs,
    code,
    outcome: code ? 'refused' : 'done',
  });
  const history = [
    attempt('a', 0, 900),
    attempt('a', 1000, 1200, '57P03'),
    attempt('a', 1300, 1400),
    attempt('b', 0, 5000),
  ];
  t.is(longestWaitMs(history, ['a'], ['load'], 950), 400);
});
