import test from 'ava';
import { openEngine } from './engine.js';
import { inBulk, TestTable } from './loading.js';

export const host = await openEngine();
test.after.always(() => host.close());

/** Every case runs as a small load, and cut into tiny chunks and pieces on its way through the sort. */
const WAYS = [{}, { sizes: inBulk(7), pieceBytes: 3 }, { sizes: inBulk(4096) }];
export const BASIC = 'id int key, t text, n int';

/** Declares a test that a file gives these rows, and notices that match `notice`, or none. */
export function loads(title, definition, file, rows, { notice, ...options } = {}) {
  test(title, async (t) => {
    for (const way of WAYS) {
      const table = await TestTable.create(host.engine, definition);
      const { notices } = await table.load(file, options, way);
      t.deepEqual(
        table.rows(),
        rows.map((row) => row.map((value) => (value === null ? null : String(value)))),
      );
      if (notice === undefined) t.deepEqual(notices, []);
      else t.regex(notices.join('\n'), notice);
    }
  });
}

export function refuses(title, definition, file, code, message, options = {}) {
  test(title, async (t) => {
    for (const way of WAYS) {
      const table = await TestTable.create(host.engine, definition);
      await t.throwsAsync(table.load(file, options, way), { code, message });
      t.deepEqual(table.rows(), []);
      t.is(table.columnNames.length, definition.split(', ').length);
    }
  });
}
