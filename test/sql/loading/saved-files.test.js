import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import iconv from 'iconv-lite';
import { BASIC, host, loads, refuses } from '../../support/load-cases.js';
import { TestTable } from '../../support/loading.js';
import { requires } from '../../support/requires.js';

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
loads(
  'a byte that Windows-1252 leaves unassigned is kept',
  BASIC,
  Buffer.from('id,t\n1,d\xe9j\xe0 \x81\n', 'latin1'),
  [[1, 'déjà \u0081', null]],
  { notice: /Windows-1252/ },
);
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
  { encoding: 'cp:1252' },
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
