import { bind, COPY_DONE, copyData, execute, parse, query, run, SYNC } from '../support/wire-client.js';

const MEGABYTE = 2 ** 20;

const listOf = (count, item, separator = ',') => Array.from({ length: count }, (_, i) => item(i)).join(separator);
const many = (count, item) => Array.from({ length: count }, (_, i) => item(i));
const columns = (count) => listOf(count, (i) => `c${i} int`);
const names = (count) => listOf(count, (i) => `c${i}`);
const text = (megabytes) => 'x'.repeat(megabytes * MEGABYTE);
const sql = (make) => (size) => [query(make(size))];
const synced = (make) => (size) => [...make(size), SYNC];

/** For each limit: a size just inside it, one past it, the refusal's code, and the messages for a size. */
export const LIMITS = {
  'tokens, in rows to insert': [
    249_000,
    251_000,
    '54000',
    sql((n) => `insert into t values ${listOf(n, (i) => `(${i},'a',1)`)}`),
  ],
  'tokens, in rows of one value': [
    499_000,
    501_000,
    '54000',
    sql((n) => `select count(*) from (values ${listOf(n, (i) => `(${i})`)}) v`),
  ],
  'tokens, in a list of keys': [
    999_000,
    1_001_000,
    '54000',
    sql((n) => `select * from t where k in (${listOf(n, (i) => 2 * i)})`),
  ],
  'conditions, in a list of pairs': [
    50_000,
    50_001,
    '54001',
    sql((n) => `select * from t where (k, n) in (${listOf(n, (i) => `(${i},1)`)})`),
  ],
  'conditions, in alternatives': [
    100_000,
    100_001,
    '54001',
    sql((n) => `select * from t where ${listOf(n, (i) => `k + n = ${i}`, ' or ')}`),
  ],
  'tokens, in queries': [990, 1010, '54000', sql((n) => `select ${listOf(1000, (i) => i)};`.repeat(n))],
  nesting: [240, 260, '54001', sql((n) => `select ${'abs('.repeat(n)}n${')'.repeat(n)} from t`)],
  'links in a chain': [990, 1010, '54001', sql((n) => `select n${'+n'.repeat(n)} from t`)],
  'the size of a plan': [
    12,
    30,
    '54001',
    sql(
      (n) =>
        `with c0 as (select k from t), ${listOf(n, (i) => `c${i + 1} as (select k from c${i} union all select k from c${i})`)} select * from c${n} limit 1`,
    ),
  ],
  'a name': [255, 256, '42622', sql((n) => `select 1 as ${'n'.repeat(n)}`)],
  'columns in a table': [
    1600,
    1601,
    '54011',
    sql(
      (n) =>
        `create table u (${columns(n)}); insert into u (c0) select generate_series(1, 10000); select * from u limit 1`,
    ),
  ],
  'columns in a key': [32, 33, '54011', sql((n) => `create table u (${columns(n)}, primary key (${names(n)}))`)],
  'indexes on a table': [
    256,
    257,
    '54000',
    sql(
      (n) =>
        `create table u (a int); ${listOf(n, (i) => `create index i${i} on u (a)`, ';')}; insert into u select generate_series(1, 100)`,
    ),
  ],
  'a default': [8190, 8191, '54000', sql((n) => `create table u (a text default '${'x'.repeat(n)}')`)],
  'a key': [
    8190,
    8200,
    '54000',
    sql((n) => `create table u (a text primary key); insert into u values (repeat('x', ${n}))`),
  ],
  'a row': [
    15.9,
    16.1,
    '54000',
    sql(
      (n) =>
        `create table u (a text, b text); insert into u select s, s from repeat('x', ${Math.round(n * MEGABYTE)}) s; select * from u`,
    ),
  ],
  'a value': [32, 33, '54000', sql((n) => `select upper(repeat('x', ${n * MEGABYTE}))`)],
  'items in an array': [
    1_000_000,
    1_000_001,
    '54000',
    sql((n) => `select * from t where k = any (string_to_array(repeat('1,', ${n - 1}) || 1, ',')::int[])`),
  ],
  'items in an array parameter': [
    1_000_000,
    15_000_000,
    '54000',
    synced((n) => [
      run('select * from t where k = any ($1)', [`{${n > 1e6 ? `${'1,'.repeat(n)}1` : listOf(n, (i) => i)}}`]),
    ]),
  ],
  'a statement': [
    31.9,
    32.1,
    '54000',
    sql((n) => `insert into t values (-1, '${text(n)}'); select s from t where k = -1`),
  ],
  'a statement of escapes': [15, 17, '54000', sql((n) => `select length(E'${'\\n'.repeat(n * MEGABYTE)}')`)],
  'a parameter': [31.9, 32.1, '54000', synced((n) => [run('insert into t values (-1, $1) returning s', [text(n)])])],
  'a row to load': [
    31.9,
    32.1,
    '54000',
    (n) => [query('copy t from stdin'), copyData(`-1\t${text(n)}\t1\n`), COPY_DONE],
  ],
  parameters: [
    65_535,
    65_536,
    '54000',
    synced((n) => [parse(`select * from t where k in (${listOf(n, (i) => `$${i + 1}`)})`)]),
  ],
  'prepared statements': [
    10_000,
    10_001,
    '54000',
    synced((n) => many(n, (i) => parse(`select * from t where n = ${i}`, { name: `s${i}` }))),
  ],
  'the text of prepared statements': [
    4,
    5,
    '54000',
    synced((n) => many(n, (i) => parse(`select * from t where n in (${'1,'.repeat(500_000)}${i})`, { name: `s${i}` }))),
  ],
  portals: [
    512,
    513,
    '54000',
    synced((n) => [
      parse('select * from t where n < 100 order by s'),
      ...many(n, (i) => [bind([], { portal: `p${i}` }), execute(`p${i}`, 1)]).flat(),
    ]),
  ],
};

export const SET_UP = `create table t (k int primary key, s text, n int);
  insert into t select -g, md5(g::text), g from generate_series(2, 5000) g`;
