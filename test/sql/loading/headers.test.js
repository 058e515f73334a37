import test from 'ava';
import { BASIC, host, loads, refuses } from '../../support/load-cases.js';
import { TestTable } from '../../support/loading.js';

const TEXTS = 'k text key, v text';

// Rows are never taken for a title, nor for a header.

const SORTED = '1,a,2\n2,,\nid,t,n\n';
refuses('rows that were sorted above the header are not passed over', BASIC, SORTED, '22P04', /^line 3 .* line 1 /);
const WORDS = 'word,type\nfoo,noun\nname,noun\nbar,verb\n';
refuses('a row that holds a name is not the header', 'name text, kind text', WORDS, '22P04', /^line 3 /);
loads('the option skip says where the header is', TEXTS, 'a,b\nk,v\nc,d\n', [['c', 'd']], { skipLines: 1 });
for (const [subject, definition, file, row] of [
  ['does not fit the columns', 'id int key, t text', 'Exported,today\nid,t\n1,a\n', [1, 'a']],
  ['has a blank line below it', TEXTS, 'Exported,today\n\nk,v\n1,a\n', [1, 'a']],
  ['is padded with separators', TEXTS, 'Report,\nk,v\n1,a\n', [1, 'a']],
  ['is a sentence', TEXTS, 'Customers, as of May\nk,v\n1,a\n', [1, 'a']],
  ['is a comment', TEXTS, '# rows,today\nk,v\n1,a\n', [1, 'a']],
]) {
  loads(`a title that ${subject} is passed over`, definition, file, [row], { notice: /above the header/ });
}
refuses('a table with no key needs a header too', 'a text', 'x,y\nz,w\n', '22P04', /^line 1: .* names no column/);
loads('a stated header may have only new names', 'a text', 'x\nz\n', [[null, 'z']], { skipLines: 0, notice: /added/ });
for (const format of ['H', 'V']) {
  refuses(`format ${format} cannot skip more lines than there are`, BASIC, '1,t=a\n', '22P04', /ends within/, {
    format,
    skipLines: 2,
  });
}

loads('a row that repeats the header is a row', TEXTS, 'k,v\nk,v\n', [['k', 'v']]);

// Names.

loads('a name is matched without its invisible characters', BASIC, 'id\u200b,\u200et,n\n1,a,2\n', [[1, 'a', 2]]);
loads(
  'a wrapped caption gives a name on one line',
  'id int key',
  'id,"Unit\r\nprice",Net\u00a0sum\n1,a,b\n',
  [[1, 'a', 'b']],
  {
    notice: /"unit price", "net sum"/,
  },
);

test('a hint says what else a file seems to be', async (t) => {
  const table = await TestTable.create(host.engine, BASIC);
  for (const [file, hint] of [
    ['[\n{"id": 1}\n]\n', /JSON/],
    ['<?xml version="1.0"?>\n<rows/>\n', /XML/],
    ['1,t=a\n', /format V/],
    ['"id" "t"\n"1" "a"\n', /separator space/],
    ['id,t,n\n1,a,2\n(1 row)\n', /footer/],
    ['id,t,n\n1, "a,b",2\n', /space before it/],
    ['id\n1,5\n', /separator tab/],
  ]) {
    t.regex((await t.throwsAsync(table.load(file))).fields.hint, hint);
  }
});
