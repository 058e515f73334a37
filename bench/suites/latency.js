import { drop, prepare } from '../measure.js';
import { accountsTable, lookUp } from './clients.js';
import { joinTable, WHOLE_JOIN } from './joins.js';

const LOOKUPS_PER_SECOND = 1000;
const SECONDS_PER_RUN = 5;

/** How long lookups take while a load and a large join run without pause. */
export async function latency({ systems: { jaguar }, data, rows, runs, report }) {
  await prepare([jaguar], ...accountsTable(data, rows));
  const joined = [1, 2, 3].map((number) => joinTable(data, number, rows));
  for (const [table, file] of joined) await prepare([jaguar], table, file);
  const lookups = { scripts: [[lookUp(rows), 1]], mode: 'prepared', clients: 4 };
  await jaguar.pgbench({ ...lookups, seconds: 2 });

  let isDone = false;
  const repeat = async (work) => {
    const client = await jaguar.server.connect();
    while (!isDone) await work(client);
    await client.end();
  };
  const [table, file] = joined[0];
  const beside = [
    repeat((client) => client.query(WHOLE_JOIN.Jaguar)),
    repeat((client) => jaguar.load({ ...table, name: 'again' }, file).then(() => client.query('drop table again'))),
  ];
  const latencies = await jaguar.latenciesMs({ ...lookups, seconds: runs * SECONDS_PER_RUN }, LOOKUPS_PER_SECOND);
  isDone = true;
  await Promise.all(beside);

  for (const [measure, title] of [
    ['fromSent', 'Lookups beside a load and a join'],
    ['fromDue', 'The same, counting the wait behind earlier lookups'],
  ]) {
    const sorted = latencies.map((latency) => latency[measure]).sort((a, b) => a - b);
    const at = (share) => `${sorted[Math.floor(share * (sorted.length - 1))].toFixed(1)} ms`;
    report.fact(title, `p50 ${at(0.5)}, p99 ${at(0.99)}, worst ${at(1)}`);
  }
  await drop([jaguar], 'accounts', 't1', 't2', 't3');
}
