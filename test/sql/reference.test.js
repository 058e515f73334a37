import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { sqlFor } from '../support/sql.js';
import { IS_UPDATING, replay, sessionsFrom } from '../support/transcript.js';

const PAGE = new URL('../../docs/sql.md', import.meta.url);

test('the examples in the SQL reference give the answers that it shows', async (t) => {
  const page = readFileSync(PAGE, 'utf8');
  const sessionNamed = sessionsFrom((await sqlFor(t)).connect);
  // Prose and examples alternate.
  const parts = page.split(/(?<=```sql\n)(.*?)(?=\n```)/s);
  for (let at = 1; at < parts.length; at += 2) parts[at] = await replay(parts[at], sessionNamed);
  if (IS_UPDATING) writeFileSync(PAGE, parts.join(''));
  t.true(parts.length > 10);
  t.is(parts.join(''), IS_UPDATING ? parts.join('') : page);
});
