// Texts that people and drivers send, right and wrong, by type.

const split = (text) => text.trim().split(/\s*\n\s*|\s+;\s+/);

const INTEGERS = [
  ...split(`0 ; -0 ; +7 ; 007 ; 32767 ; 32768 ; -32768 ; -32769 ; 2147483647 ; -2147483648 ; 2147483648 ; 99999 ; 100000
    9007199254740991 ; 9007199254740993 ; 9223372036854775807 ; -9223372036854775808 ; 9223372036854775808
    00000000000000000000001 ; 1.0 ; 1e3 ; 4o ; - ; + ; --1 ; 1 2 ; 1_000 ; 0x10 ; ٣`),
  ...['', ' ', ' 12 ', '\t5\n', '\u00a05'],
];

const DECIMALS = [
  ...INTEGERS,
  ...split(`.5 ; 5. ; . ; -.5 ; -0.00 ; 0.005 ; -0.005 ; 0.004999 ; 999.994 ; 999.995 ; 1.50 ; 1E-3 ; 1.5e+2 ; 1e ; e1 ; 1.2.3 ; 1,5
    10000 ; 0.0001 ; 0.00001 ; 100000000.00000001 ; 1e40 ; 1e-40 ; 1e131072 ; 90071992547409.93 ; 0.1234567890123456789012345`),
];

const FLOATS = [
  ...DECIMALS,
  ...split(`NaN ; nan ; inf ; -Infinity ; +INF ; infinit ; 1e15 ; 123456789012345.6 ; 1e-4 ; 9.9e-5 ; 999999 ; 1e6 ; 1234567
    1e23 ; 8.41e21 ; 33554448 ; 16777217 ; 3.4028235e38 ; 3.5e38 ; 1e-45 ; 1e-46 ; 1.7976931348623157e308 ; 1e309 ; 5e-324 ; 1e-400 ; 0e999`),
].filter((text) => text !== '0x10');

const DATETIMES = [
  ...split(`2024-02-29 ; 2023-02-29 ; 1900-02-29 ; 2024-13-01 ; 2024-00-10 ; 0000-01-01 ; 0001-01-01 BC ; 4714-11-24 BC ; 4714-11-23 BC
    294276-12-31 23:59:59.999999 ; 294277-01-01 ; 5874897-12-31 ; 5874898-01-01 ; 12345-6-7 ; 2024-1-2 ; 20240102 ; 240102 ; 2024/01/02 ; 2024.01.02
    01/02/2024 ; 1/2/69 ; 1/2/70 ; 13/01/2024 ; 01-02-2024 ; January 8, 1999 ; Jan 8 1999 ; 8 jan 1999 ; 08-Jan-1999 ; 1999-Jan-08 ; Sept 3 2020
    Fri Jan 8 04:05:06 1999 PST ; Friday, 8 January 1999 4:05 PM ; 2024-01-02 12:00 am ; 2024-01-02 13:00 pm ; 2024-01-02 24:00:00 ; 2024-01-02 24:00:01
    2024-01-02 23:59:60 ; 2024-01-02 10:60 ; 2024-01-02 03:04 ; 2024-01-02T03:04:05 ; 2024-01-02t03:04:05z ; 20240102T030405 ; 2024-01-02 03:04:05.1
    2024-01-02 03:04:05.1234565 ; 2024-01-02 03:04:05.9999999 ; 1999-12-31 23:59:59.995 ; 2024-01-02 03:04:05Z ; 2024-01-02 03:04:05+02 ; 2024-01-02 03:04:05 -0800
    2024-01-02 03:04:05+05:30 ; 2024-01-02 03:04:05-04:56:02 ; 2024-01-02 03:04:05+16 ; 2024-01-02 +00 ; 2024-01-02 -05 ; 2024-01-02+01 ; 0044-03-15 BC +00
    0044-03-15 12:00:00+00 BC ; 2024-07-01 12:00 Europe/Paris ; 2024-07-01 12:00 america/port-au-prince ; 2024-07-01 12:00 Mars/Olympus ; 2024-07-01 12:00 UTC
    2024-07-01 12:00 EST ; 2024-07-01 12:00 GMT+3 ; 2024-03-10 02:30 ; 2024-11-03 01:30 ; 1800-01-01 00:00 ; 1714-08-01 12:00:00 ; 2285-06-04 23:47:34.740993
    epoch ; infinity ; -infinity ; 2024-01 ; 2024 ; 12:00 ; 2024-01-02 x ; soon ; 2024-01-02 03:04:05 06`),
  ...['', ' 2024-01-02 '],
];

const INTERVALS =
  split(`1 day ; 1 ; 1.5 ; -1.5 days ; 1 year 2 months 3 days 4 hours 5 minutes 6.789 seconds ; 1y 2mon 3d 4h 5m 6s ; 1.5 weeks ; 1.55 years
  2 decades 1 century 1 millennium ; 500 ms 20 us ; @ 1 hour ago ; 1-2 ; -1-2 ; 1-12 ; 3 4:05:06 ; -3 -4:05 ; 100:00 ; 1:60 ; 1 mon -1 day +02:00
  -1 mons +1 day -00:00:01 ; P1Y2M3DT4H5M6.5S ; P2W ; PT36H ; P ; 1 day 2 days ; day ; 1 fortnight ; 1 2 ; 2562047788 hours ; 1 day, 2 hours
  1:02.5 ; -1:02.5 ; 3 1:02.5 ; 60:02.5 ; 1:61.5 ; - 1 day ; 1 day - 2 hours ; + 1:02 ; 1 - 2 ; - - 1 day`);

const TEXTS = [
  '',
  'abc',
  'abcd',
  'abc   ',
  ' abc',
  'ééé',
  '😀😀😀',
  '😀😀😀 ',
  '😀😀😀😀',
  '\ufffd',
  'x'.repeat(62).concat('éé'),
];

export const INPUTS = {
  boolean: [
    ...split('t ; TRUE ; tr ; y ; yes ; on ; 1 ; f ; false ; n ; of ; off ; 0 ; o ; 2 ; truee ; 10'),
    '',
    ' true ',
  ],
  smallint: INTEGERS,
  integer: INTEGERS,
  bigint: INTEGERS,
  numeric: DECIMALS,
  'numeric(5,2)': DECIMALS,
  'numeric(18,2)': DECIMALS,
  'numeric(30,10)': DECIMALS,
  real: FLOATS,
  'double precision': FLOATS,
  text: TEXTS,
  'varchar(3)': TEXTS,
  name: TEXTS,
  bytea: ['', ...split(String.raw`\x ; \x00fF ; \x0 ; \xzz ; \x00 ff ; abc ; é ; a\\b ; \001\377 ; \400 ; a\b ; \X00`)],
  date: DATETIMES,
  timestamp: DATETIMES,
  'timestamp(2)': DATETIMES.filter((text) => !text.startsWith('294276')),
  timestamptz: DATETIMES,
  interval: INTERVALS,
  'integer[]': split('{} ; {1} ; { 1 , 2 } ; {1,NULL,"3"} ; {1,} ; {,} ; {1 ; 1 ; {a} ; {1}x'),
  'text[]': split(
    String.raw`{a b, c} ; {"",null,"null"} ; {"a,b","c\"d","e\\f"} ; {a\,b} ; {a\ } ; {"{"} ; {"a} ; {a"b"} ; {é,😀}`,
  ),
};
