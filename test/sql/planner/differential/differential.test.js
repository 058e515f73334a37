import test from 'ava';
import pg from 'pg';
import { POSTGRES_BIN, startPostgres } from '../../../support/postgres.js';
import { EFFORT, Random, SEED } from '../../../support/random.js';
import { requires } from '../../../support/requires.js';
import { startServer } from '../../../support/server.js';
import { compare, forJaguar } from './compare.js';
import { withParameters } from './expressions.js';
import { createIndex, createTable, randomSchema } from './schema.js';
import { Writes } from './writes.js';

const SMALL = { rounds: 5, rows: 40, spread: 7, statements: 300 };
/** Enough rows for several blocks, for seeks to matter, and for hash tables to outgrow their buffer. */
const LARGE = { rounds: 1, rows: 6000, spread: 90, statements: 150, isLarge: true };

let server;
let oracle;

async function connectToNewDatabase(database) {
  const admin = new pg.Client(oracle.connection);
  await admin.connect();
  await Promise.all([admin.query(`create database ${database}`), server.query(`create database ${database}`)]);
  await admin.end();
  const postgres = new pg.Client({ ...oracle.connection, database });
  await postgres.connect();
  return { postgres, jaguar: await server.connect({ database }) };
}

/** Half the rows, and some indexes, come before a checkpoint and so lie in segments. The rest stay in the memtable. */
async function load(clients, random, schema, size, run) {
  const fillAll = async () => {
    for (const table of schema.tables) {
      const count = random.chance(0.05) ? 1 : size.rows / 2;
      await run(new Writes(random, schema, true).fill(table, count));
    }
  };
  const indexes = schema.tables.flatMap((table) => table.indexes.map((index) => ({ table, index })));
  const early = indexes.filter(({ index }) => index.unique || random.chance(0.5));
  for (const table of schema.tables) await run(createTable(table));
  for (const { table, index } of early) await run(createIndex(table, index));
  await fillAll();
  await clients.jaguar.query('checkpoint');
  await fillAll();
  for (const { table, index } of indexes.filter((each) => !early.includes(each))) await run(createIndex(table, index));
  await clients.postgres.query('analyze');
}

async function playRound(t, seed, size) {
  const random = new Random(seed);
  const clients = await connectToNewDatabase(`round${size.rows}_${seed}`);
  t.teardown(() => Promise.all([clients.jaguar.end(), clients.postgres.end()]));
  const differences = [];
  const run = async (statement) => {
    const { expected, difference } = await compare(clients, statement);
    if (difference === undefined) return expected;
    const text = `explain ${forJaguar(statement.sql)}`;
    const plan = await clients.jaguar
      .query({ text, values: statement.values, rowMode: 'array' })
      .catch(() => undefined);
    differences.push([difference, ...(plan?.rows.flat() ?? [])].join('\n'));
    return expected;
  };
  const schema = randomSchema(random, size.spread);
  await load(clients, random, schema, size, run);

  let answersWithRows = 0;
  for (let i = 0; i < size.statements && differences.length < 3; i++) {
    const maker = new Writes(random, schema, size.isLarge);
    const statement = random.chance(0.15) ? maker.write() : maker.query();
    if ((await run(withParameters(statement))).rowCount > 0) answersWithRows++;
    if (random.chance(0.005)) await clients.jaguar.query(random.pick(['checkpoint', 'vacuum']));
  }
  for (const { name } of schema.tables) await run({ sql: `select * from ${name}` });
  if (differences.length > 0) t.fail(differences.join('\n\n'));
  else t.true(answersWithRows > size.statements / 4, 'the statements should not be mostly errors or empty');
}

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  test.before(async () => {
    const starts = [startServer({ HASHJOIN_BUFFER_SIZE: 1 }), startPostgres({ fsync: 'off', jit: 'off' })];
    [server, oracle] = await Promise.all(starts);
  });
  test.after.always(() => Promise.all([server?.stop(), oracle?.stop()]));

  for (const [name, size] of Object.entries({ small: SMALL, large: LARGE })) {
    for (let round = 0; round < size.rounds * EFFORT; round++) {
      const seed = SEED * 10_000 + round;
      test.serial(`random statements on ${name} tables agree with PostgreSQL (round ${seed})`, playRound, seed, size);
    }
  }
}
