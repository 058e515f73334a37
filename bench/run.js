// Starts Jaguar and its peers, gives them the same work, and prints a table. See docs/performance.md.

import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { execa } from 'execa';
import { findProgram } from '../test/support/find-program.js';
import { POSTGRES_BIN } from '../test/support/postgres.js';
import { scratchDirectory } from '../test/support/scratch.js';
import { chartOf } from './chart.js';
import { DataFiles } from './data.js';
import { watchStolenTime } from './processes.js';
import { Report } from './report.js';
import { clients } from './suites/clients.js';
import { growth } from './suites/growth.js';
import { indexes } from './suites/indexes.js';
import { joins } from './suites/joins.js';
import { latency } from './suites/latency.js';
import { load } from './suites/load.js';
import { shapes } from './suites/shapes.js';
import { star } from './suites/star.js';
import { startDuckDb } from './systems/duckdb.js';
import { startJaguar } from './systems/jaguar.js';
import { MARIADB, startMariaDb } from './systems/mariadb.js';
import { startPostgres } from './systems/postgres.js';
import { startSqlite } from './systems/sqlite.js';

const SUITES = { load, joins, star, indexes, clients, shapes, latency, growth };
const PEERS = { duckdb: startDuckDb, mariadb: startMariaDb, sqlite: startSqlite };

const command = new Command('npm run bench --')
  .argument('[suites...]', `any of ${Object.keys(SUITES).join(', ')} (default: all)`)
  .option('--rows <count>', 'rows in a table', Number, 3_000_000)
  .option('--runs <count>', 'runs to take the median of', Number, 3)
  .option('--peers <names>', 'the peers beside PostgreSQL, with commas between', Object.keys(PEERS).join())
  .option('--chart <file>', 'also draw the ratios as an SVG')
  .parse();
const { rows, runs, chart, ...options } = command.opts();
const suites = command.args.length > 0 ? command.args : Object.keys(SUITES);
const peers = options.peers.split(',').filter(Boolean);

const unknown = [...suites.filter((name) => !(name in SUITES)), ...peers.filter((name) => !(name in PEERS))];
if (unknown.length > 0) command.error(`there is no suite or peer named ${unknown.join(', ')}`);
const packages = {
  postgresql: POSTGRES_BIN,
  'mariadb-server': MARIADB || !peers.includes('mariadb'),
  sqlite3: findProgram('sqlite3') || !peers.includes('sqlite'),
};
const missing = Object.keys(packages).filter((name) => !packages[name]);
if (missing.length > 0) command.error(`the benchmarks need more peers: apt-get install ${missing.join(' ')}`);
const duckDbHome = fileURLToPath(new URL('./duckdb', import.meta.url));
if (peers.includes('duckdb') && !existsSync(`${duckDbHome}/node_modules`))
  await execa('npm', ['install', '--no-package-lock'], { cwd: duckDbHome });

const directory = scratchDirectory();
// PostgreSQL reads the files itself, under another account.
chmodSync(directory, 0o755);
const systems = { all: [] };
const stopAll = () => Promise.allSettled(systems.all.map((system) => system.stop()));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stopAll().then(() => process.exit(1)));
try {
  for (const [name, start] of [
    ['jaguar', startJaguar],
    ['postgres', startPostgres],
    ...peers.map((peer) => [peer, PEERS[peer]]),
  ]) {
    systems[name] = await start();
    systems.all.push(systems[name]);
  }
  const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`;
  console.log(`${machine}; ${rows.toLocaleString('en')} rows; medians of ${runs} runs\n`);
  const report = new Report(console.log);
  const stolenShare = watchStolenTime();
  for (const name of suites) await SUITES[name]({ systems, data: new DataFiles(directory), rows, runs, report });
  console.log(`\nOther virtual machines took ${Math.round(100 * stolenShare())}% of the processor time.`);
  if (chart !== undefined) writeFileSync(chart, chartOf(report.comparisons));
} finally {
  await stopAll();
}
