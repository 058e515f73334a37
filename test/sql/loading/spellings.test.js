import { BASIC, loads, refuses } from '../../support/load-cases.js';

const fileOf = (values) => `id\tv\n${values.map((value, id) => `${id}\t${value}\n`).join('')}`;

/** Declares a test that each spelling, given as `[written, value]`, is read as its value. */
function reads(title, type, spellings, options = {}) {
  const rows = spellings.map(([, value], id) => [id, value]);
  const file = fileOf(spellings.map(([written]) => written));
  loads(title, `id int key, v ${type}`, file, rows, { notice: /separator tab/, ...options });
}

// Numbers.

const PRICES = 'id int key, v numeric(12.3)';
refuses('1.234 is ambiguous among semicolons', PRICES, 'id;v\n1;999\n2;1.234\n', '22P02', /^line 3, .*decimal point/);
loads(
  'a later number settles 1.234 among semicolons',
  PRICES,
  'id;v\n1;1.234\n2;0.5\n',
  [
    [1, '1.234'],
    [2, '0.500'],
  ],
  {
    notice: /semicolon/,
  },
);
refuses('one mark groups all the digits of a number', PRICES, fileOf(['1.234 567']), '22P02', /is not a number/);
reads('a mark after grouped digits is the decimal one', 'numeric(12.3)', [['1\u202f234,567', '1234.567']]);
reads('an integer may have an exponent', 'bigint', [
  ['1e+05', 100000],
  ['-1.234e+07', -12340000],
  ['1.0E3', 1000],
]);
for (const value of ['1.23457E+15', '1.25e1', '1e-2']) {
  refuses(`${value} is not taken for an integer`, 'id int key, v bigint', fileOf([value]), '22P02', /not an integer/);
}

// Nulls.

reads('a cell of no-break spaces has no number', 'int', [
  ['\u00a0', null],
  [' \u00a0 ', null],
  ['\u00a07', 7],
]);
loads(
  'the text for null may be quoted or padded where it cannot be a value',
  BASIC,
  'id,t,n\n1,"NA","NA"\n2,NA, NA \n',
  [
    [1, 'NA', null],
    [2, null, null],
  ],
  { null: 'NA' },
);
reads(
  'quotes keep a number that also stands for null',
  'int',
  [
    ['-1', null],
    ['"-1"', -1],
  ],
  { null: '-1' },
);

// Dates.

reads('an offset from GMT counts eastwards', 'timestamptz', [
  ['2025-03-31 14:30 GMT+2', '2025-03-31 12:30:00+00'],
  ['2025-03-31T14:30:15 UTC-05:00', '2025-03-31 19:30:15+00'],
  ['31 Mar 2025 2:30 PM GMT+5:30', '2025-03-31 09:00:00+00'],
  ['Mon Mar 31 2025 14:30:15 GMT+0200 (Central European Summer Time)', '2025-03-31 12:30:15+00'],
  ['2025-03-31 14:30 Etc/GMT+2', '2025-03-31 16:30:00+00'],
]);
reads('a year that comes first may be followed in many ways', 'timestamp', [
  ['2025-Mar-31', '2025-03-31 00:00:00'],
  ['2025. 03. 31.', '2025-03-31 00:00:00'],
  ['2025年3月31日 14:30', '2025-03-31 14:30:00'],
  ['2025-03-31 2:30:00 p.m.', '2025-03-31 14:30:00'],
  ['2025-03-31 14:30:15,125', '2025-03-31 14:30:15.125'],
]);
const DAYS = 'id int key, v date';
for (const value of ['31/03/25', '31-MAR-25']) {
  refuses(`${value} needs the order even if bad rows are skipped`, DAYS, fileOf([value]), '22007', /add "date order/, {
    onError: 'skip',
  });
}
for (const text of ['00/00/00', '96-9-03-29', '1.2.10.4', '5 Mar 24 or so']) {
  loads(`${text} is only a bad value`, DAYS, fileOf([text]), [], { onError: 'skip', notice: /skipped 1 bad row/ });
}
