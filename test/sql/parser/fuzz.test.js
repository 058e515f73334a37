import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { parseStatements } from '#dist/sql/parser/parse.js';
import { HELP_TOPICS } from '#dist/sql/statements/inquiries/help-topics.js';
import { SqlError } from '#dist/types/sql-error.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { sqlFor } from '../../support/sql.js';

const SCRIPTS = new URL('../statements/scripts/', import.meta.url);
const scripts = readdirSync(SCRIPTS, { recursive: true })
  .filter((file) => file.endsWith('.txt'))
  .sort()
  .map((file) =>
    [...readFileSync(new URL(file, SCRIPTS), 'utf8').matchAll(/^[a-z]+> (.*;)$/gm)].map(([, text]) => text),
  );
const statements = [...scripts.flat(), ...HELP_TOPICS.map(({ text }) => text.split('Examples:')[1])];

const piecesOf = (text) => text.match(/'[^']*'|\w+|\S/gu);
const VOCABULARY = [
  ...new Set(statements.flatMap(piecesOf)),
  ...`' " $ $$ $a$ $0 $99999999999 e' \\ ‘ ’ “ – /* */ -- :: 1e 1e999 . .. 9223372036854775808 \ud800 😀 __proto__ constructor`.split(
    ' ',
  ),
];

function mutated(random, text) {
  const pieces = piecesOf(text);
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const at = random.below(pieces.length + 1);
    const other = piecesOf(random.pick(statements));
    const insertion = random.pick([[], [random.pick(VOCABULARY)], other.slice(random.below(other.length)).slice(0, 6)]);
    pieces.splice(at, random.below(2), ...insertion);
  }
  return pieces.join(random.chance(0.05) ? '' : ' ');
}

test('damaged statements parse, or fail with an error that points into them', (t) => {
  const random = new Random(SEED);
  const faults = [];
  let parsedCount = 0;
  for (let round = 0; round < 10_000 * EFFORT; round++) {
    const text = mutated(random, random.pick(statements));
    try {
      parseStatements(text);
      parsedCount++;
    } catch (error) {
      const isProper =
        error instanceof SqlError && error.fields.position >= 1 && error.fields.position <= text.length + 1;
      if (!isProper) faults.push(`${text}: ${error}`);
    }
  }
  t.deepEqual(faults.slice(0, 5), []);
  t.true(parsedCount > 1000);
});

test('damaged scripts never cause an internal error', async (t) => {
  const random = new Random(SEED);
  const faults = [];
  const sql = await sqlFor(t);
  const parses = (text) => {
    try {
      // These reach beyond the test's own database: to users, sessions and files.
      return parseStatements(text).every(({ kind }) => !/User|Database|kill|use|restore|backup|load/.test(kind));
    } catch {
      return false;
    }
  };
  for (let round = 0; round < 10 * EFFORT; round++) {
    for (const original of random.pick(scripts)) {
      const variants = Array.from({ length: 30 }, () => mutated(random, original)).filter(parses);
      for (const text of [original, ...variants]) {
        const error = await sql.run(text).then(
          () => undefined,
          (thrown) => thrown,
        );
        if (error?.code.startsWith('XX')) faults.push(`${text}: ${error.cause?.stack ?? error.message}`);
        if (sql.client.transactionStatus === 'failed') await sql.run('rollback');
      }
    }
    await sql.run('rollback; reset all; deallocate all');
    await sql.run('set default_transaction_read_only = off');
    for (const [table] of await sql.rows('show tables')) await sql.run(`drop table "${table.replaceAll('"', '""')}"`);
  }
  t.deepEqual(faults.slice(0, 5), []);
});
