import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { AGGREGATES } from '#dist/sql/expressions/aggregates/definitions.js';
import { FUNCTION_DEFINITIONS } from '#dist/sql/expressions/functions/registry.js';
import { SYSTEM_FUNCTIONS } from '#dist/sql/system/system-functions.js';
import { sqlFor } from '../../support/sql.js';
import { IS_UPDATING, replay } from '../../support/transcript.js';

const PAGE = new URL('../../../docs/functions.md', import.meta.url);

test('the examples in the reference give the answers shown', async (t) => {
  const sql = await sqlFor(t);
  const page = readFileSync(PAGE, 'utf8');
  const parts = [];
  for (const part of page.split('\n```')) parts.push(await replay(part, () => sql));
  const replayed = parts.join('\n```');
  if (IS_UPDATING) writeFileSync(PAGE, replayed);
  t.is(replayed, page);
});

test('the reference names every function but those that only drivers call', (t) => {
  const page = readFileSync(PAGE, 'utf8');
  const definitions = [...FUNCTION_DEFINITIONS, ...AGGREGATES].filter(
    (definition) => !SYSTEM_FUNCTIONS.includes(definition),
  );
  const names = definitions.flatMap((definition) => definition.names).filter((name) => /^[a-z]/.test(name));
  t.deepEqual(
    names.filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});
