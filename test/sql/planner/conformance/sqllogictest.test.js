import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { requires } from '../../../support/requires.js';
import { startServer } from '../../../support/server.js';
import { runScript } from './sqllogictest.js';

const CORPUS = join(process.env.JAGUAR_TEST_DATA ?? '', 'sqllogictest');
const MAX_FAILURES_SHOWN = 10;

let server;
let databases = 0;
test.before(async () => {
  server = await startServer();
});
test.after.always(() => server?.stop());

async function runInNewDatabase(text) {
  const database = `script${++databases}`;
  await server.query(`create database ${database}`);
  const client = await server.connect({ database });
  try {
    return await runScript(client, text);
  } finally {
    await client.end();
  }
}

test.serial('the runner reports wrong values, hashes and outcomes, and skips what is for other engines', async (t) => {
  const records = [
    "query IRT rowsort\nvalues (2.9, 1, null), (-1, 0.5, '')\n----\n-1\n0.500\n(empty)\n2\n1.000\nNULL",
    'query I nosort\nselect 1\n----\n1 values hashing to b026324c6904b2a9cb4b88d6d61c81d1',
    'query I nosort\nselect 2\n----\n1 values hashing to b026324c6904b2a9cb4b88d6d61c81d1',
    'query I nosort\nselect 2\n----\n3',
    'statement error\nselect 1',
    'statement ok\nselect nothing',
    'skipif postgresql # a comment\nstatement ok\nnonsense',
    'onlyif mysql\nhalt',
    'statement error\nnonsense',
    'halt',
    'statement ok\nnonsense',
  ];
  const { passed, failures } = await runInNewDatabase(records.join('\n\n'));
  t.deepEqual([passed, failures.length], [3, 4]);
});

if (requires({ 'the sqllogictest corpus under JAGUAR_TEST_DATA': existsSync(CORPUS) })) {
  for (const file of readdirSync(CORPUS, { recursive: true }).filter((name) => name.endsWith('.test'))) {
    test.serial(`every record of ${file} passes over the wire`, async (t) => {
      const { passed, failures } = await runInNewDatabase(readFileSync(join(CORPUS, file), 'utf8'));
      t.deepEqual(failures.slice(0, MAX_FAILURES_SHOWN), [], `${failures.length} records failed`);
      t.true(passed > 0);
    });
  }
}
