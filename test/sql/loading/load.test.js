import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import iconv from 'iconv-lite';
import { openEngine } from '../../support/engine.js';
import { inBulk, TestTable } from '../../support/loading.js';
import { requires } from '../../support/requires.js';

const host = await openEngine();
test.after.always(() => host.close());

/** Every case runs as a small load, and cut into tiny chunks and pieces on its way through the sort. */
const WAYS = [{}, { sizes: inBulk(7), pieceBytes: 3 }, { sizes: inBulk(4096) }];
const BASIC = 'id int key, t text, n int';

/** Declares a test that a file gives these rows, and notices that match `notice`, or none. */
function loads(title, definition, file, rows, { notice, ...options } = {}) {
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

function refuses(title, definition, file, code, message, options = {}) {
  test(title, async (t) => {
    for (const way of WAYS) {
      const table = await TestTable.create(host.engine, definition);
      await t.throwsAsync(table.load(file, options, way), { code, message });
      t.deepEqual(table.rows(), []);
      t.is(table.columnNames.length, definition.split(', ').length);
    }
  });
}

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

// Files as people save them.

const CLEAN = 'id,t,n\n1,"Zoë, €5",2\n2,b,3\n';
const SAVED = {
  'a byte-order mark': [`\ufeff${CLEAN}`, /UTF-8 with a byte-order mark/],
  'UTF-16': [iconv.encode(CLEAN, 'utf16le', { addBOM: true }), /UTF-16LE with/],
  'big-endian UTF-16 and no mark': [iconv.encode(CLEAN, 'utf16be'), /UTF-16BE$/],
  'Windows-1252': [iconv.encode(CLEAN, 'cp1252'), /Windows-1252 \(as "1,"Zoë.* on line 2/],
  gzip: [gzipSync(CLEAN), /gzip/],
  'two gzip members of UTF-16': [
    Buffer.concat([`\ufeff${CLEAN.slice(0, 9)}`, CLEAN.slice(9)].map((part) => gzipSync(Buffer.from(part, 'utf16le')))),
    /gzip, encoding UTF-16LE/,
  ],
  CRLF: [CLEAN.replaceAll('\n', '\r\n')],
  CR: [CLEAN.replaceAll('\n', '\r')],
  'no final newline': [CLEAN.trimEnd()],
  tabs: ['id\tt\tn\n1\tZoë, €5\t2\n2\tb\t3\n', /separator tab/],
  semicolons: ['id;t;n\n1;Zoë, €5;2\n2;b;3\n', /separator semicolon/],
  "Excel's line for the separator": ['sep=:\nid:t:n\n1:Zoë, €5:2\n2:b:3\n', /separator ':'/],
  'a title': [`Report on "ids; 2025\nID,17\n,,\n${CLEAN}`, /3 lines above the header/],
  'blank and empty rows': ['id,t,n\n\n1,"Zoë, €5",2\n  \n,,\n"","",""\n2,b,3\n\n', /5 blank rows/],
  'a separator after each row': [CLEAN.replaceAll('\n', ',\n')],
  'spaces after separators': ['id, t, n\n1, "Zoë, €5", 2\n2, b, 3\n', /spaces after each separator/],
};
for (const [form, [file, notice]] of Object.entries(SAVED)) {
  loads(
    `a file with ${form} gives the same rows`,
    BASIC,
    file,
    [
      [1, 'Zoë, €5', 2],
      [2, 'b', 3],
    ],
    { notice },
  );
}
loads('a header in Windows-1252 names its columns', 'größe int key', iconv.encode('Größe\n1\n', 'cp1252'), [[1]], {
  notice: /Windows-1252/,
});
loads('a stated encoding is used', BASIC, iconv.encode('id,t\n1,Москва\n', 'cp1251'), [[1, 'Москва', null]], {
  encoding: 'windows-1251',
});
loads(
  'a stated separator, null and number of lines to skip are used',
  BASIC,
  'id t n\nn id t\nNA 1 "NA"\n',
  [[1, 'NA', null]],
  { separator: 'space', null: 'NA', skipLines: 1 },
);
refuses(
  'another script is not taken for Windows-1252',
  BASIC,
  iconv.encode('id,t\n1,Москва\n', 'cp1251'),
  '22021',
  /^line 2: .*add the file's encoding/,
);
refuses(
  'a mix of encodings names both lines',
  BASIC,
  Buffer.concat([Buffer.from('id,t\n1,é\n2,b\n'), iconv.encode('3,é\n', 'cp1252')]),
  '22021',
  /^line 4: "3,é" is not UTF-8, but "1,é" on line 2 is/,
);
refuses(
  'a stated encoding refuses what it cannot decode',
  BASIC,
  iconv.encode('id,t\n1,é\n', 'cp1252'),
  '22021',
  /^line 2, column "t"/,
  { encoding: 'utf-8' },
);
refuses(
  'UTF-16 that stops in a character is refused',
  BASIC,
  Buffer.from('\ufeffid,t\n1,ab', 'utf16le').subarray(0, -1),
  '22021',
  /^line 2/,
);
refuses('gzip that is cut short is refused', BASIC, gzipSync(CLEAN).subarray(0, -6), '22P04', /damaged or cut short/);
refuses(
  'gzip with rows after its end is refused',
  BASIC,
  Buffer.concat([gzipSync(CLEAN), Buffer.from('3,c,4\n')]),
  '22P04',
  /damaged/,
);
refuses('a workbook is named for what it is', BASIC, 'PK\x03\x04abcdef', '22P04', /zip archive or a workbook/);

for (const options of [
  { encoding: 'klingon' },
  { encoding: 'hex' },
  { separator: ',,' },
  { separator: '"' },
  { quote: 'ab' },
  { dateOrder: 'dym' },
  { decimal: ';' },
]) {
  refuses(`the option ${JSON.stringify(options)} is refused`, BASIC, CLEAN, '22023', /./, options);
}

// Spellings.

const PRICES = 'id int key, p numeric(9.3)';
const DAYS = 'id int key, d date';
loads(
  'decimal commas are read, also where only a later row explains them',
  PRICES,
  'id;p\n1;1,234\n2;7\n3;-1.234,5\n4;1 000,25\n',
  [
    [1, '1.234'],
    [2, '7.000'],
    [3, '-1234.500'],
    [4, '1000.250'],
  ],
  { notice: /decimal comma \(as "-1.234,5" on line 4/ },
);
loads('commas group digits in a file with decimal points', PRICES, 'id,p\n1,"1,234"\n2,0.5\n3,1.250\n4,−1e2\n', [
  [1, '1234.000'],
  [2, '0.500'],
  [3, '1.250'],
  [4, '-100.000'],
]);
loads('a whole number may have a fraction of zeros', BASIC, 'id,n\n1.0, 12.00 \n', [[1, null, 12]]);
loads(
  'a stated decimal mark settles a number',
  PRICES,
  'id;p\n1;1,234\n2;1.234\n',
  [
    [1, '1.234'],
    [2, '1234.000'],
  ],
  { decimal: 'comma', separator: ';' },
);
refuses(
  '1,234 alone is ambiguous',
  PRICES,
  'id,p\n1,5\n2,"1,234"\n',
  '22P02',
  /^line 3, column "p": "1,234" is ambiguous.*"decimal comma" or "decimal point"/,
);
refuses(
  '1.234 is ambiguous beside decimal commas, also before them',
  PRICES,
  'id;p\n1;1.234\n2;0,5\n',
  '22P04',
  /"0,5" has a decimal comma, but "1.234" on line 2/,
);
refuses('a fraction is never rounded into an integer', BASIC, 'id,n\n1,2.5\n', '22P02', /"2.5" is not an integer/);
loads(
  'a later date shows the order of earlier ones',
  DAYS,
  'id,d\n1,03/04/2025\n2,5.5.2025\n3,25-12-2025\n',
  [
    [1, '2025-04-03'],
    [2, '2025-05-05'],
    [3, '2025-12-25'],
  ],
  { notice: /date order dmy \(as "25-12-2025" on line 4/ },
);
loads(
  'an earlier date shows the order of later ones',
  DAYS,
  'id,d\n1,12/25/2025\n2,3/4/2025\n',
  [
    [1, '2025-12-25'],
    [2, '2025-03-04'],
  ],
  { notice: /date order mdy/ },
);
loads(
  'a stated order settles dates, and their two-digit years',
  DAYS,
  'id,d\n1,03/04/25\n2,3-Apr-99\n',
  [
    [1, '2025-04-03'],
    [2, '1999-04-03'],
  ],
  { dateOrder: 'dmy' },
);
loads(
  'dates that can mean only one day need no option',
  DAYS,
  'id,d\n1,2025/4/3\n2,3 Apr 2025\n3,"Thursday, April 3rd, 2025"\n4,20250403\n',
  [1, 2, 3, 4].map((id) => [id, '2025-04-03']),
);
loads(
  'times may be on the twelve-hour clock',
  'id int key, at timestamp',
  'id,at\n1,1/31/2025 12:05 AM\n2,2025-01-31 1:05:09 pm\n3,2025-01-31T13:05:09\n',
  [
    [1, '2025-01-31 00:05:00'],
    [2, '2025-01-31 13:05:09'],
    [3, '2025-01-31 13:05:09'],
  ],
  { notice: /mdy/ },
);
refuses(
  '03/04/2025 alone is ambiguous',
  DAYS,
  'id,d\n1,2025-01-01\n2,03/04/2025\n',
  '22007',
  /^line 3, column "d": "03\/04\/2025" is ambiguous.*date order dmy/,
  { onError: 'skip' },
);
refuses(
  'dates in both orders are refused',
  DAYS,
  'id,d\n1,13/01/2025\n2,01/13/2025\n',
  '22P04',
  /has the day first, but "01\/13\/2025" on line 3/,
);
refuses('a day that does not exist is refused', DAYS, 'id,d\n1,31/02/2025\n', '22008', /"31\/02\/2025" is not a date/);
refuses('a serial number is not taken for a date', DAYS, 'id,d\n1,45321\n', '22007', /"45321" is not a date/);
loads(
  'booleans have many spellings',
  'id int key, b boolean',
  'id,b\n1,TRUE\n2,No\n3,y\n4,0\n5,WAHR\n6,faux\n',
  [...'tftftf'].map((b, i) => [i + 1, b]),
);
loads(
  'integers keep all 64 bits',
  'k bigint key, v bigint',
  'k,v\n9223372036854775807,-9007199254740993\n-999999999999999999,1\n-256,0\n0,-1\n',
  [
    ['-999999999999999999', 1],
    [-256, 0],
    [0, -1],
    ['9223372036854775807', '-9007199254740993'],
  ],
);

// Public data.

const CSV_DATA = process.env.JAGUAR_TEST_DATA && join(process.env.JAGUAR_TEST_DATA, 'csv');
if (requires({ JAGUAR_TEST_DATA: CSV_DATA })) {
  const spectrum = join(CSV_DATA, 'csv-spectrum');
  for (const name of readdirSync(spectrum).filter((file) => file.endsWith('.csv'))) {
    const expected = JSON.parse(readFileSync(join(spectrum, name.replace('.csv', '.json')), 'utf8'));
    const definition = Object.keys(expected[0])
      .map((column) => `${column} text`)
      .join(', ');
    loads(
      `csv-spectrum's ${name} comes back cell for cell`,
      definition,
      readFileSync(join(spectrum, name)),
      expected.map(Object.values),
    );
  }

  test('world-cities.csv comes back cell for cell', async (t) => {
    const file = readFileSync(join(CSV_DATA, 'world-cities.csv'), 'utf8');
    const cellsOf = (line) =>
      [...`${line},`.matchAll(/"([^"]*)",|([^,]*),/g)].map((cell) => cell[1] ?? (cell[2] || null));
    const expected = file
      .trimEnd()
      .split(/\r?\n/)
      .slice(1)
      .map(cellsOf)
      .sort((a, b) => a[3] - b[3]);
    const table = await TestTable.create(host.engine, 'name text, country text, subcountry text, geonameid int key');
    t.deepEqual(await table.load(file), { count: 34032, notices: [] });
    t.is(JSON.stringify(table.rows()), JSON.stringify(expected));
  });
}
