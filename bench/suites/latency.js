import { drop, prepare } from '../measure.js';
import { accountsTable } from './clients.js';
import { joinTable, WHOLE_JOIN } from './joins.js';

const CONNECTIONS = 4;
const INTERVAL_MS = 4;

/** How long lookups take while a load and a large join run. */
export async function latency({ systems: { jaguar }, data, rows, runs, report }) {
  await prepare([jaguar], ...accountsTable(data, rows));
  let table;
  let file;
  for (const number of [1, 2, 3]) {
    [table, file] = joinTable(data, number, rows);
    await prepare([jaguar], table, file);
  }

  let isDone = false;
  const latenciesMs = [];
  const beside = async (work) => {
    const client = await jaguar.server.connect();
    await work(client).finally(() => client.end());
  };
  const joining = beside(async (client) => {
    while (!isDone) await client.query(WHOLE_JOIN.Jaguar);
  });
  // Timed from when each was due, so that a stall counts against every lookup that it delays.
  const lookingUp = Array.from({ length: CONNECTIONS }, () =>
    beside(async (client) => {
      for (let dueMs = performance.now(); !isDone; dueMs += INTERVAL_MS) {
        if (dueMs > performance.now()) await new Promise((resolve) => setTimeout(resolve, dueMs - performance.now()));
        await client.query({
          name: 'lookup',
          text: 'select * from accounts where id = $1',
          values: [data.below(rows)],
        });
        latenciesMs.push(performance.now() - dueMs);
      }
    }),
  );
  for (let run = 0; run < runs; run++) {
    await jaguar.load({ ...table, name: 'again' }, file);
    await drop([jaguar], 'again');
  }
  isDone = true;
  await Promise.all([joining, ...lookingUp]);

  latenciesMs.sort((a, b) => a - b);
  const at = (share) => `${latenciesMs[Math.floor(share * (latenciesMs.length - 1))].toFixed(1)} ms`;
  report.fact('Lookups beside a load and a join', `p50 ${at(0.5)}, p99 ${at(0.99)}, worst ${at(1)}`);
  await drop([jaguar], 'accounts', 't1', 't2', 't3');
}
