// Deploys each mode on a real Docker engine, gives it the same work, and prints the manual's table of
// speed, storage and concurrency as measurements. It needs root, and what the container tests need.

import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { execa } from 'execa';
import { CONTAINER_NEEDS, Lab } from '../test/support/containers/lab.js';
import { POSTGRES_BIN } from '../test/support/postgres.js';
import { scratchDirectory } from '../test/support/scratch.js';
import { createTableSql, DataFiles, manualTable } from './data.js';
import { median, timed } from './measure.js';
import { UNITS } from './report.js';
import { accountsTable, EVENTS, INSERT, lookUp } from './suites/clients.js';

const MODES = { Native: ['--runtime', 'docker'], Scalable: [], Distributed: ['--nodes', '3'] };
const CLIENTS = 32;
const PERCENT = { format: (share) => `${Math.round(100 * share)}%` };

const command = new Command('node bench/modes.js')
  .option('--rows <count>', 'rows in a table', Number, 1_000_000)
  .option('--runs <count>', 'runs to take the median of', Number, 3)
  .option('--seconds <count>', 'the length of a run of single rows', Number, 3)
  .option('--warm-up <seconds>', 'how long to run each kind of single row first, for the compilers', Number, 30)
  .parse();
const { rows, runs, seconds, warmUp } = command.opts();
const needs = { ...CONTAINER_NEEDS, pgbench: POSTGRES_BIN };
const missing = Object.keys(needs).filter((name) => !needs[name]);
if (missing.length > 0) command.error(`this benchmark needs ${missing.join(', ')}; see .ci/install-system-packages`);

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** What `action` gives in each run, after one that warms caches and compilers. */
async function repeat(action) {
  const results = [];
  for (let run = 0; run <= runs; run++) results.push(await action());
  return results.slice(1);
}

/** One deployment. Clients go straight to its containers, as from another machine, and not through Docker's proxy. */
class Subject {
  static async start(lab, mode) {
    const deployment = lab.deployment();
    const { value: upSeconds } = await timed(() => deployment.up('--mode', mode.toLowerCase(), ...MODES[mode]));
    const { servers } = await deployment.status();
    const format = '--format={{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}';
    const addresses = await Promise.all(
      servers.map(async ({ container, port }) => ({ host: await lab.host.docker('inspect', format, container), port })),
    );
    return Object.assign(new Subject(), { lab, deployment, upSeconds, addresses, client: await deployment.connect() });
  }

  /** Loads a file into new tables side by side, dealt among the servers, and returns the seconds that it took. */
  async load(tables, file) {
    for (const table of tables) await this.client.query(`drop table if exists ${table.name}; ${createTableSql(table)}`);
    const load = ({ name }, i) => {
      const { host, port } = this.addresses[i % this.addresses.length];
      return this.deployment.sql(`load file '${file}' into ${name}`, '-h', `${host}:${port}`);
    };
    return (await timed(() => Promise.all(tables.map(load)))).value;
  }

  /** The seconds that a count takes. It must come to `rows`. */
  async count(sql) {
    const { value, answer } = await timed(() => this.client.query(sql));
    const [count] = Object.values(answer.rows[0]);
    if (count !== rows) throw new Error(`${sql} gave ${count}, and not ${rows}`);
    return value;
  }

  async diskBytes() {
    const { stdout } = await execa('du', ['-s', '--block-size=1', join(this.lab.host.directory, 'root', 'volumes')]);
    return Number.parseInt(stdout, 10);
  }

  /** Statements a second on each server that has clients. */
  pgbench(script, clientCount, { options = '', duration = seconds } = {}) {
    const file = this.deployment.path('script.sql');
    writeFileSync(file, script);
    const servers = this.addresses.slice(0, clientCount);
    const env = { PGUSER: 'admin', PGPASSWORD: this.deployment.password, PGDATABASE: 'test', PGOPTIONS: options };
    return Promise.all(
      servers.map(async ({ host, port }, i) => {
        const share = Math.floor((clientCount + i) / servers.length);
        const args = ['-n', '-M', 'prepared', '-h', host, '-p', port, '-c', share, '-T', duration, '-f', file];
        const { stdout } = await this.lab.host.run(join(POSTGRES_BIN, 'pgbench'), args.map(String), { env });
        const [, rate] = /^tps = ([\d.]+)/m.exec(stdout) ?? [];
        if (rate === undefined) throw new Error(`${host} finished no statement in ${duration} s; try more --seconds`);
        return Number(rate);
      }),
    );
  }
}

/** Yields the rows of the table for one mode: a group, a title, a unit and a value. */
async function* measure(subject, { file, accounts, accountsFile }) {
  const [first, second, third] = ['first', 'second', 'third'].map((name) => manualTable(`${name}_load`));
  const rate = async (...work) => median((await repeat(() => subject.pgbench(...work))).map(sum));
  yield ['Set-up', '`up`, once images exist', UNITS.time, subject.upSeconds];

  const emptyBytes = await subject.diskBytes();
  await subject.load([first], file);
  const diskBytes = (await subject.diskBytes()) - emptyBytes;
  const { size } = (await subject.client.query(`select pg_total_relation_size('${first.name}') as size`)).rows[0];
  yield ['Storage', 'Size of the table', UNITS.size, size];
  yield ['Storage', 'On disk, with its replicas', UNITS.size, diskBytes];

  await subject.client.query(createTableSql(EVENTS));
  await subject.load([accounts], accountsFile);
  yield ['Speed', 'Durable keyed load', UNITS.time, median(await repeat(() => subject.load([second], file)))];
  const joinBoth = `select count(*) from ${first.name} a join ${second.name} b on a.uid = b.uid and a.v3 = b.v3`;
  yield ['Speed', 'Join of two tables', UNITS.time, median(await repeat(() => subject.count(joinBoth)))];
  for (const script of warmUp > 0 ? [INSERT, lookUp(rows)] : [])
    await subject.pgbench(script, CLIENTS, { duration: warmUp });
  yield ['Speed', 'Key lookups, 1 client', UNITS.rate, await rate(lookUp(rows), 1)];
  yield ['Speed', 'Durable inserts, 1 client', UNITS.rate, await rate(INSERT, 1)];

  yield ['Concurrency', `Up-to-date lookups, ${CLIENTS} clients`, UNITS.rate, await rate(lookUp(rows), CLIENTS)];
  const stale = await rate(lookUp(rows), CLIENTS, { options: '-c stale_reads=on' });
  yield ['Concurrency', `Lookups with \`stale_reads\`, ${CLIENTS} clients`, UNITS.rate, stale];
  const inserts = await repeat(() => subject.pgbench(INSERT, CLIENTS));
  yield ['Concurrency', `Durable inserts, ${CLIENTS} clients`, UNITS.rate, median(inserts.map(sum))];
  const shares = inserts.map((rates) => Math.min(...rates) / sum(rates));
  yield ['Concurrency', 'Share of those on the least served server', PERCENT, median(shares)];
  yield ['Concurrency', 'Three loads at once', UNITS.time, await subject.load([first, second, third], file)];
}

const data = new DataFiles(scratchDirectory());
const [accounts, accountsFile] = accountsTable(data, rows);
const files = { file: await data.genrand(rows), accounts, accountsFile };
const table = new Map();
const lab = await Lab.open();
try {
  for (const mode of Object.keys(MODES)) {
    console.error(`measuring ${mode} Mode`);
    const subject = await Subject.start(lab, mode);
    for await (const [group, title, unit, value] of measure(subject, files)) {
      if (!table.has(title)) table.set(title, { group, unit, values: [] });
      table.get(title).values.push(value);
    }
    await subject.deployment.disconnect();
    await subject.deployment.provision('down', '--purge');
  }
} finally {
  await lab.close();
}

const machine = `${cpus().length} cores of ${cpus()[0].model}`;
console.log(`Every container and client on ${machine}; ${rows.toLocaleString('en')} rows; ratios are to Native\n`);
console.log(`| | Work | ${Object.keys(MODES).join(' | ')} |\n|---|---|---|---|---|`);
for (const [title, { group, unit, values }] of table) {
  const ratioOf = (value, i) => (i === 0 || unit === PERCENT ? '' : ` (${(value / values[0]).toFixed(2)}x)`);
  console.log(
    `| ${group} | ${title} | ${values.map((value, i) => unit.format(value) + ratioOf(value, i)).join(' | ')} |`,
  );
}
