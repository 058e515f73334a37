import { Random } from '../../../support/random.js';
import { compare, forJaguar } from './compare.js';
import { withParameters } from './expressions.js';
import { createIndex, createTable, randomSchema } from './schema.js';
import { Writes } from './writes.js';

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
  await clients.jaguar.query({ text: 'checkpoint' });
  await fillAll();
  for (const { table, index } of indexes.filter((each) => !early.includes(each))) await run(createIndex(table, index));
  await clients.postgres.query('analyze');
}

/** Loads random tables into two empty databases and runs random statements on both, up to a few differences. */
export async function playRound(clients, seed, size) {
  const random = new Random(seed);
  const differences = [];
  const run = async (statement) => {
    const { expected, difference } = await compare(clients, statement);
    // PostgreSQL refuses some full joins that we run.
    if (difference === undefined || expected.error === '0A000') return expected;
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
    if (random.chance(0.005)) await clients.jaguar.query({ text: random.pick(['checkpoint', 'vacuum']) });
  }
  for (const { name } of schema.tables) await run({ sql: `select * from ${name}` });
  return { differences, answersWithRows };
}
