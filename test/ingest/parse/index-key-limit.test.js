import test from 'ava';
import { buildIndex } from '#dist/ingest/build-index.js';
import { host } from '../../support/load-cases.js';
import { inBulk, TestTable } from '../../support/loading.js';

const WAYS = [{}, { sizes: inBulk(2 ** 16) }];
const text = (length) => 'x'.repeat(length);

// A nullable part has a mark and a terminator. The key 1 takes two bytes, and a hidden one sixteen.
for (const [subject, definition, unique, longest, spell] of [
  ['an index', 'id int key, v text', false, 8188, text],
  ['a unique index', 'id int key, v text', true, 8190, text],
  ['an index of a table with no key', 'id int, v text', false, 8174, text],
  ['an index on a column of the key', 'id int key, v text key', false, 4094, text],
  ['an index on bytes that a key escapes', 'id int key, v bytea', false, 4094, (length) => `\\x${'00'.repeat(length)}`],
  ['an index on long numbers', 'id int key, v numeric', false, 8184, (length) => '7'.repeat(length)],
]) {
  test(`on error skip leaves out just the rows that are too long for ${subject}`, async (t) => {
    for (const way of WAYS) {
      const table = await TestTable.create(host.engine, definition);
      await table.addIndex(['v'], unique, buildIndex);
      const file = `id,v\n1,${spell(longest)}\n2,${spell(longest + 1)}\n3,${spell(1)}\n`;
      const { count, notices } = await table.load(file, { onError: 'skip' }, way);
      t.is(count, 2);
      t.regex(notices[0], /^skipped 1 bad row:\n {2}line 3, column "v": .* in the index "by_v" exceeds the limit/);
      t.deepEqual(
        table.rows(0).map(([id]) => id),
        ['3', '1'],
      );
    }
  });
}

test('a row that is too long for an index stops a load or a COPY at its line', async (t) => {
  for (const way of WAYS) {
    const table = await TestTable.create(host.engine, 'id int key, a text, b text');
    await table.addIndex(['a', 'b'], false, buildIndex);
    const rows = `1,a,b\n2,${text(4000)},${text(4500)}\n3,a,b\n`;
    await t.throwsAsync(table.load(`id,a,b\n${rows}`, {}, way), { code: '54000', message: /^line 3, column "b"/ });
    const { fields } = await t.throwsAsync(table.copy(rows, { format: 'csv' }, way), { code: '54000' });
    t.regex(fields.where, /^COPY t, line 2, column b/);
  }
});

test('a row that is too long for an index neither replaces another nor adds a column', async (t) => {
  for (const way of WAYS) {
    const table = await TestTable.create(host.engine, 'id int key, v text');
    await table.addIndex(['v'], false, buildIndex);
    await table.load(`1,v=a\n1,v=${text(9000)},w=b\n`, { format: 'V', onError: 'skip', onDuplicate: 'replace' }, way);
    t.deepEqual(table.rows(), [['1', 'a']]);
  }
});
