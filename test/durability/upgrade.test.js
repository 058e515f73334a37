// What any release wrote must open in every later one. write-fixture.js made the fixtures.

import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { restore } from '#dist/engine/backup/restore.js';
import { scratchDirectory } from '../support/scratch.js';
import { sqlFor } from '../support/sql.js';

const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));

async function checkContents(t, sql, fixture) {
  const answers = readFileSync(join(fixture, 'answers.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);
  for (const { query, rows } of answers) t.deepEqual(await sql.rows(query), rows, query);
  t.deepEqual(await sql.rows('check database'), []);
  t.is(await sql.code('insert into no_key (n) values (1)'), '23505');
  t.like(sql.engineHost.engine.catalog().user('reader'), { role: 'user', permission: 'read' });
}

for (const name of readdirSync(FIXTURES).filter((entry) => entry.startsWith('format-'))) {
  const fixture = join(FIXTURES, name);

  test(`a data directory in ${name} opens whole, and is the same once rewritten`, async (t) => {
    const dataDirectory = scratchDirectory();
    cpSync(join(fixture, 'data'), dataDirectory, { recursive: true });
    const sql = await sqlFor(t, { dataDirectory });
    await checkContents(t, sql, fixture);
    await sql.run('vacuum');
    await checkContents(t, sql, fixture);
  });

  test(`a backup in ${name} restores whole, and one from the future is refused by name`, async (t) => {
    const sql = await sqlFor(t);
    const backup = readFileSync(join(fixture, 'backup'));
    await t.throwsAsync(restore(sql.engineHost.engine, [Buffer.from(backup).fill(99, 4, 5)]), {
      message: /backup format 99/,
    });
    await restore(sql.engineHost.engine, [backup]);
    await checkContents(t, sql, fixture);
  });
}
