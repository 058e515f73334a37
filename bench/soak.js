// A mixed workload on a bounded set of rows. It fails if memory, descriptors or disk use keep growing,
// if a statement fails, or if money is lost.   node bench/soak.js [minutes]

import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchDirectory } from '../test/support/scratch.js';
import { DataFiles, manualTable } from './data.js';
import { median } from './measure.js';
import { memoryBytes } from './processes.js';
import { startJaguar } from './systems/jaguar.js';

const MINUTES = Number(process.argv[2] ?? 30);
const ROWS = 100_000;
const ACCOUNTS = 1000;
/** How far the last third of the run may lie above the middle third. The first fills caches and memtables. */
const ALLOWED_GROWTH = 1.15;

// The default cache would take most of the run to fill, which would look like a leak, and could hide one.
const jaguar = await startJaguar({ CACHE_SIZE: 16 });
const { server } = jaguar;
const data = new DataFiles(scratchDirectory());
const table = manualTable('items');
const file = data.write(table, ROWS, (i) => `${data.key(i)},${data.text(16)},${data.text(16)},${data.text(16)}`);
await jaguar.load(table, file);
await jaguar.query(`create index items_v1 on items (v1); create table accounts ( key: id int, value: balance int, note text );
  insert into accounts select n, 0 from generate_series(0, ${ACCOUNTS - 1}) n`);

const someKey = () => data.key(data.below(ROWS));
/** Each kind of work, with the pause between its turns. */
const WORKS = {
  lookups: [5, (client) => client.query('select * from items where uid = $1', [someKey()])],
  'index queries': [50, (client) => client.query(`select * from items where v1 like '${data.text(2)}%'`)],
  upserts: [10, (client) => client.query('upsert into items values ($1, $2, $2, $2)', [someKey(), data.text(16)])],
  deletes: [50, (client) => client.query('delete from items where uid = $1', [someKey()])],
  transfers: [
    20,
    async (client) => {
      await client.query('begin');
      for (const change of [1, -1]) {
        await client.query('update accounts set balance = balance + $1, note = $2 where id = $3', [
          change,
          data.text(4000),
          data.below(ACCOUNTS),
        ]);
      }
      await client.query('commit');
    },
  ],
  audits: [
    1000,
    async (client) => {
      const { rows } = await client.query('select sum(balance) from accounts');
      if (rows[0].sum !== '0') throw new Error(`the accounts add up to ${rows[0].sum}`);
    },
  ],
  joins: [
    5000,
    (client) => client.query('select left(a.v2, 1), count(*) from items a join items b on a.v1 = b.v1 group by 1'),
  ],
  'loads and schema changes': [
    15_000,
    async (client) => {
      await jaguar.load({ ...table, name: 'loaded' }, file);
      await client.query('create index loaded_v2 on loaded (v2); drop table loaded');
    },
  ],
  logins: [500, () => server.query('select 1')],
};

function directoryBytes(path) {
  const sizes = readdirSync(path, { recursive: true }).map(
    (name) => statSync(join(path, name), { throwIfNoEntry: false })?.size ?? 0,
  );
  return sizes.reduce((total, size) => total + size, 0);
}

const GAUGES = {
  'Memory, MB': () => memoryBytes(server.pid, 'VmRSS') / 2 ** 20,
  Descriptors: () => readdirSync(`/proc/${server.pid}/fd`).length,
  'Disk, MB': () =>
    (directoryBytes(join(server.home.root, 'data')) + directoryBytes(join(server.home.root, 'tmp'))) / 2 ** 20,
};

const endMs = performance.now() + MINUTES * 60_000;
const samples = [];
let turnCount = 0;
async function repeat(pauseMs, work) {
  const client = await server.connect();
  for (; performance.now() < endMs; await sleep(pauseMs), turnCount++) await work(client);
  await client.end();
}
const sample = () => samples.push(Object.values(GAUGES).map((gauge) => gauge()));
await Promise.all([...Object.values(WORKS), [1000, sample]].map(([pauseMs, work]) => repeat(pauseMs, work)));
const faults = await jaguar.query('check database');
await jaguar.stop();

console.log(
  `${MINUTES} minutes, ${turnCount.toLocaleString('en')} operations, ${faults.length} faults found by a check\n`,
);
console.log('| Median | First third | Second | Last | Peak |\n|---|---|---|---|---|');
for (const [gauge, name] of Object.keys(GAUGES).entries()) {
  const values = samples.map((readings) => readings[gauge]);
  const thirds = [0, 1, 2].map((third) =>
    median(values.slice((third * values.length) / 3, ((third + 1) * values.length) / 3)),
  );
  console.log(`| ${name} | ${[...thirds, Math.max(...values)].map(Math.round).join(' | ')} |`);
  if (thirds[2] > ALLOWED_GROWTH * thirds[1]) faults.push(`${name} keeps growing`);
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length === 0 ? 0 : 1;
