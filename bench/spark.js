// Times the same Spark jobs on Jaguar and on PostgreSQL: node bench/spark.js [ROWS] [ROUNDS]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileForSpark } from '../test/support/java.js';
import { startPostgres } from '../test/support/postgres.js';
import { scratchDirectory } from '../test/support/scratch.js';
import { startServer } from '../test/support/server.js';
import { median } from './measure.js';

const [rowCount = 3_000_000, rounds = 7] = process.argv.slice(2).map(Number);
/** The JVM compiles Spark and the drivers during these. */
const WARM_UP_ROUNDS = 2;
const POSTGRES_SETTINGS = {
  shared_buffers: '4GB',
  max_wal_size: '8GB',
  work_mem: '256MB',
  maintenance_work_mem: '1GB',
};
const JOBS = { filtered: 'A key filter that keeps 1% of the rows', whole: 'Every row' };

async function fill(client) {
  await client.query(
    'create table int10k (uid bigint, score numeric(16,3), city varchar(32), primary key (uid, score))',
  );
  await client.query(
    'insert into int10k select i, i % 100000 / 1000.0, $1::text || i % 997 from generate_series(1, $2::int) i',
    ['City ', rowCount],
  );
  await client.query('vacuum analyze');
  await client.query('checkpoint');
  await client.end();
}

function urlOf(scheme, { host, port, database, user }, password) {
  return `jdbc:${scheme}://${host}:${port}/${database}?${new URLSearchParams({ user, password })}`;
}

/** Spark opens a connection for each partition, so both servers must charge the same for a login. */
async function requirePassword(client, { dataDirectory }, password) {
  await client.query(`alter user postgres password ${client.escapeLiteral(password)}`);
  writeFileSync(join(dataDirectory, 'pg_hba.conf'), 'host all all 127.0.0.1/32 scram-sha-256\n');
  await client.query('select pg_reload_conf()');
  await client.end();
}

function report(output) {
  const runs = output.split('\n').map((line) => line.split(' '));
  console.log(`| Spark on ${rowCount} rows, median of ${rounds} | Jaguar | PostgreSQL | Ratio |\n|---|---|---|---|`);
  for (const [job, title] of Object.entries(JOBS)) {
    const ofJob = runs.filter(([name]) => name === job);
    const answers = new Set(ofJob.map(([, , , answer]) => answer));
    if (answers.size !== 1) throw new Error(`the answers to "${title}" differ: ${[...answers].join(' and ')}`);
    const [ours, theirs] = ['0', '1'].map((peer) => {
      const seconds = ofJob.filter((run) => run[1] === peer).map((run) => Number(run[2]));
      return median(seconds.slice(WARM_UP_ROUNDS));
    });
    console.log(`| ${title} | ${ours.toFixed(3)} s | ${theirs.toFixed(3)} s | ${(theirs / ours).toFixed(2)}x |`);
  }
}

const source = fileURLToPath(new URL('../clients/spark/SparkBench.scala', import.meta.url));
const runSpark = await compileForSpark('spark-bench', [source]);
const jaguar = await startServer();
const postgres = await startPostgres(POSTGRES_SETTINGS);
try {
  for (const { connection } of [jaguar, postgres]) await fill(await jaguar.connect(connection));
  const { password } = jaguar;
  await requirePassword(await jaguar.connect(postgres.connection), postgres, password);
  const urls = [urlOf('jaguar', jaguar.connection, password), urlOf('postgresql', postgres.connection, password)];
  const env = { JDBC_URLS: urls.join(' ') };
  const args = ['-Xmx4g', 'SparkBench', rowCount, WARM_UP_ROUNDS + rounds];
  report((await runSpark(args, { env, cwd: scratchDirectory() })).stdout);
} finally {
  await Promise.all([jaguar.stop(), postgres.stop()]);
}
