import test from 'ava';
import { BASIC, host, loads, refuses } from '../../support/load-cases.js';
import { inBulk, TestTable } from '../../support/loading.js';

// Quotes.

loads('a leading apostrophe is data', BASIC, "id,t,n\n1,'s-Gravenzande,2\n", [[1, "'s-Gravenzande", 2]]);
loads('a quote or a backslash inside a field is data', BASIC, 'id,t,n\n1,12" pipe,2\n2,C:\\new\\,3\n', [
  [1, '12" pipe', 2],
  [2, 'C:\\new\\', 3],
]);
loads('"" is the empty string and nothing is null', BASIC, 'id,t,n\n1,"",\n2,,""\n', [
  [1, '', null],
  [2, null, null],
]);
loads('double quotes hold separators, line breaks and doubled quotes', BASIC, 'id,t,n\n1,"a,\r\n\n""b""",2\n2,"""",3', [
  [1, 'a,\r\n\n"b"', 2],
  [2, '"', 3],
]);
loads('single quotes around whole fields are taken off', BASIC, "id,t,n\n'1','a,b','2'\n2,'it''s',3\n3,'O'Neil',4\n", [
  [1, 'a,b', 2],
  [2, "it's", 3],
  [3, "O'Neil", 4],
]);
loads(
  'single quotes that the first row lacks are counted',
  BASIC,
  "id,t,n\n1,a,2\n2,'b',3\n3,'c','4'\n",
  [
    [1, 'a', 2],
    [2, 'b', 3],
    [3, 'c', 4],
  ],
  { notice: /single quotes off 3 fields/ },
);
loads(
  'two leading apostrophes on a line do not pair up',
  'a text key, b text, c text',
  "a,b,c\n's-Hertogenbosch,x,'t Zand\n's-Gravenhage,y,'z'\n",
  [
    ["'s-Gravenhage", 'y', 'z'],
    ["'s-Hertogenbosch", 'x', "'t Zand"],
  ],
  { notice: /off 1 field;/ },
);
loads('the option quote keeps single quotes', BASIC, "id,t,n\n1,'a',2\n", [[1, "'a'", 2]], { quote: '"' });
loads(
  'quote none keeps every quote',
  BASIC,
  'id,t,n\n1,"a,2\n2,"b",3\n',
  [
    [1, '"a', 2],
    [2, '"b"', 3],
  ],
  { quote: 'none' },
);
loads(
  'curly quotes count when they wrap the whole first row',
  BASIC,
  'id,t,n\n‘1’,‘a,b’,‘2’\n2,“c”,3\n',
  [
    [1, 'a,b', 2],
    [2, 'c', 3],
  ],
  { notice: /curly quotes/ },
);
loads('curly quotes around one name are data', BASIC, 'id,t,n\n1,‘Uyūn al Jiwā’,2\n', [[1, '‘Uyūn al Jiwā’', 2]]);
refuses(
  'a quote that is never closed names its line',
  BASIC,
  'id,t,n\n1,"never closed,2\n2,b,3\n3,c,4\n',
  '22P04',
  /^line 2: .*never closed.*nothing was loaded$/,
);
refuses(
  'so does one that a later quote seems to close',
  BASIC,
  'id,t,n\n1,"never closed,2\n2,"b",3\n',
  '22P04',
  /^line 2: .*never closed/,
);
refuses('text after a closing quote is refused', BASIC, 'id,t,n\n1,"a"b,2\n', '22P04', /^line 2: .*"a"b/);

// Bad rows.

refuses(
  'a number out of range names line, column and value',
  BASIC,
  'id,t,n\n1,a,3000000000\n',
  '22003',
  /^line 2, column "n": "3000000000" is out of range/,
);
refuses(
  'lines are counted through quoted breaks and blank rows',
  BASIC,
  'title\nid,t,n\n1,"a\nb\r\nc",2\n\n2,b,4o\n',
  '22P02',
  'line 7, column "n": "4o" is not an integer; nothing was loaded',
);
refuses(
  'a value is never cut to fit',
  'k char(3) key',
  'k\nééé\nabcd\n',
  '22001',
  /^line 3, column "k": "abcd" is too long for char\(3\)/,
);
refuses(
  'an integer has no more digits than its column',
  'k int(3) key',
  'k\n-999\n1000\n',
  '22003',
  /^line 3, column "k": "1000"/,
);
refuses('a key cannot be null', BASIC, 'id,t,n\n,a,2\n', '23502', /^line 2, column "id"/);
refuses(
  'a key cannot pass the limit on keys',
  'k text key',
  `k\n${'k'.repeat(9000)}\nb\n`,
  '54000',
  /^line 2: a key of 9001 bytes/,
);
refuses(
  'a short row is refused',
  BASIC,
  'id,t,n\n1,a\n',
  '22P04',
  /^line 2: the row has 2 fields where the header names 3: "1", "a"/,
);
refuses('a long row is refused', BASIC, 'id,t,n\n1,a,b,2\n', '22P04', /^line 2: the row has 4 fields/);
refuses('a value under no name is refused', BASIC, ',id,t\n,1,a\nx,2,b\n', '22P04', /^line 3: field 1 holds "x"/);
refuses('a zero byte is refused', BASIC, 'id,t,n\n1,a\0,2\n', '22021', /^line 2, column "t": "a\\0"/);
refuses(
  'a repeated key is named',
  'a int key, b text key',
  'a,b\n1,x\n2,y\n1,x\n',
  '23505',
  /^line 4: duplicate key \(a, b\)=\(1, x\)/,
);
loads(
  'on error skip reports each row that it leaves out',
  BASIC,
  'id,t,n\n1,a,x\n2,"b,2\n3,c,3\n4,d\n5,e,5\n',
  [
    [3, 'c', 3],
    [5, 'e', 5],
  ],
  { onError: 'skip', notice: /skipped 3 bad rows:\n {2}line 2, column "n": "x".*\n {2}line 3: .*\n {2}line 5: / },
);
loads(
  'on duplicate skip keeps the first row',
  BASIC,
  'id,t\n2,a\n1,b\n2,c\n2,d\n',
  [
    [1, 'b', null],
    [2, 'a', null],
  ],
  { onDuplicate: 'skip', notice: /skipped 2 rows.*\n {2}line 4: duplicate key \(id\)=\(2\).*\n {2}line 5/ },
);
loads(
  'on duplicate replace keeps the last row',
  BASIC,
  'id,t\n2,a\n1,b\n2,c\n2,d\n',
  [
    [1, 'b', null],
    [2, 'd', null],
  ],
  { onDuplicate: 'replace', notice: /replaced 2 rows/ },
);

// Headers.

loads('the header may have any order, case and spaces', BASIC, ' N ,"Id",T \n2,1, a \n', [[1, ' a ', 2]]);
loads(
  'a column that the file lacks gets its default, and an empty field does not',
  'id int key, t text default none, n int default 7',
  'id,n\n1,\n',
  [[1, 'none', null]],
);
loads(
  'a name that the table lacks becomes a text column',
  'uid char(16) key, addr char(16)',
  'uid,v1,V2\nk,a,007\n',
  [['k', null, 'a', '007']],
  { notice: /added 2 text columns to table "t": "v1", "v2"/ },
);
loads('a table with no key keeps the order of the file', 't text', 't\nc\na\nc\nb\n', [['c'], ['a'], ['c'], ['b']]);
loads('a header alone loads nothing', BASIC, 'id,t,n', []);
refuses(
  'strict refuses a name that the table lacks',
  BASIC,
  'id,extra\n1,a\n',
  '42703',
  /^line 1: .* no column "extra"/,
  { strict: true },
);
refuses('a failed load adds no column', BASIC, 'id,extra\nx,a\n', '22P02', /^line 2/);
refuses(
  'the header must name the key',
  BASIC,
  '1,a,2\n',
  '22P04',
  /^line 1: the header does not name the key column "id"/,
);
refuses('the header may name a column only once', BASIC, 'id,t,T\n1,a,b\n', '42701', /names "T" twice/);
refuses('an empty file is refused', BASIC, '\n', '22P04', /the file is empty/);

// Format V.

const V = { format: 'V' };
const PEOPLE = 'uid text key, name text, age int default 1';
loads('a row that is skipped for a zero byte adds no column', PEOPLE, 'a,town=x\0\nb,age=2\n', [['b', null, 2]], {
  ...V,
  onError: 'skip',
  notice: /^skipped 1 bad row:\s+line 1: "town=x\\0"/,
});
loads(
  'pairs come in any order, and may be left out',
  PEOPLE,
  'a,age=3,name=x=y\nb,Name =li\nc\nd,age=,name=""\n',
  [
    ['a', 'x=y', 3],
    ['b', 'li', 1],
    ['c', null, 1],
    ['d', '', null],
  ],
  V,
);
loads(
  'values of pairs may be quoted, and so may whole pairs',
  PEOPLE,
  `"a",name="x,\n""y"""\nb,"name=p,q"\n`,
  [
    ['a', 'x,\n"y"', 1],
    ['b', 'p,q', 1],
  ],
  V,
);
loads(
  "the manual's curly pairs load",
  'uid text key',
  '“abc”,phone=“138”,name=“lee”\n“mbc”,phone=“134”,name=“adam”\n',
  [
    ['abc', '138', 'lee'],
    ['mbc', '134', 'adam'],
  ],
  { ...V, notice: /curly quotes\n.*"phone", "name"/ },
);
loads(
  'a name whose accent composes only with the small letter is added once',
  'id int key',
  '1,J\u030c=a\n2,\u01f0=b\n',
  [
    [1, 'a'],
    [2, 'b'],
  ],
  { ...V, notice: /added 1 text column .*"\u01f0"/ },
);
test('a volatile default fills the rows that were parsed before a column was added', async (t) => {
  const table = await TestTable.create(host.engine, 'id int key, drawn int default volatile');
  const ids = ['2', '3', '4', '5', '6', '7', '8', '9'];
  const columnDefault = () => ({ isVolatile: true, evaluate: () => 7 });
  await table.load(`1,x=a\n${ids.join('\n')}\n`, V, { sizes: inBulk(7), columnDefault });
  t.deepEqual(table.rows(), [['1', '7', 'a'], ...ids.map((id) => [id, '7', null])]);
});
for (const [subject, definition, file, rows] of [
  ['a comma in the first key', PEOPLE, 'Li, Jo;age=3\n', [['Li, Jo', null, 3]]],
  ['decimal commas in the first key', 'x float8 key, y float8 key, n int', '1,5;2,5;n=3\n', [[1.5, 2.5, 3]]],
  ['an equals sign in the first key', PEOPLE, 'YQ==;age=3\n', [['YQ==', null, 3]]],
  ['what looks like a pair in a value', PEOPLE, 'a;name=x,age=3\n', [['a', 'x,age=3', 1]]],
  [
    'a table with no key',
    'name text, age int',
    'name=x\nname=y;age=3\n',
    [
      ['x', null],
      ['y', 3],
    ],
  ],
]) {
  loads(`${subject} does not hide the separator`, definition, file, rows, { ...V, notice: /separator semicolon/ });
}
loads('a bad first row does not hide the separator', PEOPLE, 'a;b;age=2\nc;age=3\n', [['c', null, 3]], {
  ...V,
  onError: 'skip',
  notice: /separator semicolon\nskipped 1 bad row/,
});
loads(
  'names first seen late are added in order',
  'a int key, b int key',
  '1;1\n1;2;y=p\n1;3;x=q;Y=r\n',
  [
    [1, 1, null, null],
    [1, 2, 'p', null],
    [1, 3, 'r', 'q'],
  ],
  { ...V, notice: /separator semicolon\n.*"y", "x"/ },
);
refuses(
  'a field that is not a pair is refused',
  PEOPLE,
  'a,name=x\nb,li\n',
  '22P04',
  /^line 2: "li" is not name=value/,
  V,
);
refuses('a pair may come only once', PEOPLE, 'a,age=1,age=2\n', '22P04', /^line 1: the row gives "age" twice/, V);
refuses('strict refuses a new pair', PEOPLE, 'a\nb,x=1\n', '42703', /^line 2: .* no column "x"/, {
  ...V,
  strict: true,
});
