// COPY is compared with a real PostgreSQL, on the same bytes.

import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import test from 'ava';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { openEngine } from '../../support/engine.js';
import { inBulk, TestTable } from '../../support/loading.js';
import { POSTGRES_BIN, startPostgres } from '../../support/postgres.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { requires } from '../../support/requires.js';
import { startServer } from '../../support/server.js';

const AS_TEXT = { rowMode: 'array', types: { getTypeParser: () => (text) => text } };

const copyIn = (client, sql, data) => pipeline(Readable.from([Buffer.from(data)]), client.query(copyStreams.from(sql)));
const copyOut = (client, sql) => buffer(client.query(copyStreams.to(sql)));
const rowsOf = async (client, text) => (await client.query({ text, ...AS_TEXT })).rows;

function optionsSql(options) {
  const quoted = (value) => (Array.isArray(value) ? `(${value.join(', ')})` : `'${value.replaceAll("'", "''")}'`);
  return `(${Object.entries(options)
    .map(([name, value]) => `${name} ${quoted(value)}`)
    .join(', ')})`;
}

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  const [postgres, server, host] = await Promise.all([startPostgres(), startServer(), openEngine()]);
  const [theirs, ours] = [new pg.Client(postgres.connection), new pg.Client(server.connection)];
  await Promise.all([theirs.connect(), ours.connect()]);
  test.after.always(async () => {
    await Promise.all([theirs.end(), ours.end()]);
    await Promise.all([postgres.stop(), server.stop(), host.close()]);
  });
  const onBoth = (work) => Promise.all([work(ours), work(theirs)]);

  const PIECES = [
    'a',
    'bc',
    'é',
    'a longer piece of text',
    ' ',
    '"',
    '""',
    "'",
    '\\',
    '\\N',
    'N',
    '\\n',
    '\\101',
    '\\x4',
    '\\0',
    '.',
    '\\.',
    '\t',
    ',',
    '|',
    '\n',
    '\r',
  ];
  const DIALECTS = [
    { format: 'text' },
    { format: 'text', delimiter: '|', null: '', header: 'true' },
    { format: 'csv' },
    { format: 'csv', header: 'true', null: 'N', delimiter: '|' },
    { format: 'csv', quote: "'", escape: '\\' },
    { format: 'csv', null: 'a', force_null: ['a', 'b'], force_not_null: ['b'] },
  ];

  function randomInput(random, { format, header, delimiter = format === 'csv' ? ',' : '\t', quote = '"' }) {
    const lineEnd = random.pick(['\n', '\n', '\r\n', '\r']);
    const piece = () => PIECES[random.below(random.chance(0.7) ? 5 : PIECES.length)];
    const field = () => {
      const text = Array.from({ length: random.below(3) }, piece).join('');
      return format === 'csv' && random.chance(0.4) ? `${quote}${text}${quote}` : text;
    };
    const lines = Array.from({ length: 1 + random.below(5) }, () => `${field()}${delimiter}${field()}`);
    // PostgreSQL lets a quote that is left open in a header swallow the whole input. That is refused here.
    if (header) lines.unshift(`a${delimiter}b`);
    return lines.join(lineEnd) + (random.chance(0.8) ? lineEnd : '');
  }

  test.serial(
    'random text and CSV give the rows or the error that PostgreSQL gives, however they are cut',
    async (t) => {
      const random = new Random(SEED);
      const outcomes = { rows: 0, errors: 0 };
      await theirs.query('create table t (a text, b text)');
      for (let round = 0; round < 400 * EFFORT; round++) {
        const options = random.pick(DIALECTS);
        const input = randomInput(random, options);
        const faultOf = ({ code, message }) => (code === '22021' ? { code } : { code, message });
        await theirs.query('truncate t');
        const expected = await copyIn(theirs, `copy t from stdin ${optionsSql(options)}`, input).then(
          () => rowsOf(theirs, 'select * from t'),
          faultOf,
        );
        const table = await TestTable.create(host.engine, 'a text, b text');
        const way = round % 4 === 0 ? { sizes: inBulk(1 + random.below(20)), pieceBytes: 1 + random.below(9) } : {};
        const actual = await table.copy(input, options, way).then(() => table.rows(), faultOf);
        t.deepEqual(actual, expected, JSON.stringify({ input, options }));
        await table.drop();
        outcomes[Array.isArray(expected) ? 'rows' : 'errors']++;
      }
      t.true(outcomes.rows > 100 && outcomes.errors > 30, JSON.stringify(outcomes));
    },
  );

  test.serial('output is byte for byte what PostgreSQL writes, and reads back', async (t) => {
    const random = new Random(SEED);
    const columns =
      'id int primary key, a text, b bytea, n numeric(12,3), x double precision, d date, at timestamptz, yes boolean';
    await onBoth((client) => client.query(`create table source (${columns}); create table copy (${columns})`));
    for (let id = 0; id < 150; id++) {
      const text = Array.from({ length: random.below(4) }, () => random.pick([...PIECES, '\b', '\x01'])).join('');
      const others = [
        Buffer.from(text),
        id / 8,
        id * 1e19,
        `20${10 + (id % 80)}-02-28`,
        '2024-03-25 14:30:00.25+02',
        id % 2 === 0,
      ];
      const values = [id, ...[text, ...others].map((value) => (random.chance(0.1) ? null : value))];
      await onBoth((client) => client.query('insert into source values ($1, $2, $3, $4, $5, $6, $7, $8)', values));
    }
    const everything = await rowsOf(theirs, 'select * from source order by id');
    for (const options of [
      ...DIALECTS.slice(0, 5),
      { format: 'csv', force_quote: ['a'] },
      { format: 'text', delimiter: '-' },
      { format: 'binary' },
    ]) {
      for (const selected of ['a', '*']) {
        const sql = `copy (select ${selected} from source order by id) to stdout ${optionsSql(options)}`;
        const [actual, expected] = await onBoth((client) => copyOut(client, sql));
        t.is(actual.toString('latin1'), expected.toString('latin1'), sql);
        if (selected !== '*' || options.force_quote || options.null === '') continue;
        await ours.query('truncate copy');
        await copyIn(ours, `copy copy from stdin ${optionsSql(options)}`, actual);
        t.deepEqual(await rowsOf(ours, 'select * from copy order by id'), everything, sql);
      }
    }
  });

  const BINARY_HEADER = '5047434f50590aff0d0a000000000000000000';
  const CASES = [
    ['(id, n) from stdin', '1\t2\n2\t\\N\n'],
    ['from stdin csv header', 'anything\n1,a,2\n\\.\nignored\n'],
    ['from stdin (format csv, header match)', 'id,t,n\n1,a,2\n'],
    ['from stdin (format csv, header match)', 'id,n,t\n'],
    ['from stdin (header match)', 'id\tt\n'],
    ['from stdin (encoding latin1)', Buffer.from('1\tZo\xeb\t2\n', 'latin1')],
    ['from stdin', Buffer.from('1\tZo\xeb\t2\n', 'latin1')],
    ['from stdin', ''],
    ['from stdin', '1\ta\t2\r\n\\.\rx\r\n'],
    ['from stdin', '1\ta\t2\n2\tb\t4o\n'],
    ['from stdin', '1\ttoo long\t2\n'],
    ['from stdin', 'x\ta\n'],
    ['from stdin', '1\ta\t2\n\n'],
    ['from stdin', '\\N\ta\t2\n'],
    ['from stdin', '1\ta\t2\n1\tb\t3\n'],
    ['from stdin csv', '1,a,"1,234"\n'],
    ['from stdin csv', '1,a,""\n'],
    ['from stdin csv', '\ufeff1,a,2\n'],
    ['from stdin csv', '1,a,2\n2,"b\nc",x\n'],
    ['(id) from stdin binary', Buffer.from(`${BINARY_HEADER}00010000000400000007ffff`, 'hex')],
    ['(id) from stdin binary', Buffer.from(`${BINARY_HEADER}00020000000400000007ffff`, 'hex')],
    ['(id) from stdin binary', Buffer.from(`${BINARY_HEADER}000100000004000000`, 'hex')],
    ['(id) from stdin binary', Buffer.from(`${BINARY_HEADER}0001ffffffff`, 'hex')],
    ['from stdin binary', 'this is not the binary format'],
    ...[
      'format xml',
      "delimiter ',,'",
      "delimiter 'a'",
      "quote '\"'",
      "format csv, quote ','",
      "format csv, null ','",
      'format csv, force_quote *',
      'header 7',
      'format csv, format csv',
      'colour red',
      "format binary, null ''",
    ].map((options) => [`from stdin (${options})`, '']),
  ];

  for (const [i, [clause, data]] of CASES.entries()) {
    test.serial(
      `copy ${clause} with ${JSON.stringify(data.toString('latin1'))} does what PostgreSQL does`,
      async (t) => {
        const [actual, expected] = await onBoth(async (client) => {
          await client.query(`create table c${i} (id int primary key, t varchar(5) default 'none', n int)`);
          // PostgreSQL may go on to show the whole line, where there is no column to name.
          const faultOf = ({ code, message, where }) => ({
            code,
            ...(code !== '22021' && { message, where: where?.replace(/(line \d+): .*/s, '$1') }),
          });
          const fault = await copyIn(client, `copy c${i} ${clause}`, data).catch(faultOf);
          return { fault, rows: await rowsOf(client, `select * from c${i} order by id`) };
        });
        t.deepEqual(actual, expected);
      },
    );
  }
}
