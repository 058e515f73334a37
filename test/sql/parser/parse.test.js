import test from 'ava';
import { MAX_NESTING, MAX_TOKENS, MAX_TREE_HEIGHT } from '#dist/sql/parser/limits.js';
import { parseExpression, parseStatements } from '#dist/sql/parser/parse.js';
import { quoteIdentifier, quoteLiteral } from '#dist/sql/parser/quote.js';
import { HELP_TOPICS } from '#dist/sql/statements/inquiries/help-topics.js';

const one = (text) => parseStatements(text)[0];
const shapeOf = (node) => JSON.parse(JSON.stringify(node, (key, value) => (key === 'position' ? undefined : value)));

function failure(text) {
  try {
    parseStatements(text);
  } catch (error) {
    return error;
  }
  throw new Error(`parsed: ${text.slice(0, 80)}`);
}

test('operators bind as they do in PostgreSQL', (t) => {
  for (const [bare, grouped] of [
    ['a or b and not c = d', 'a or (b and (not (c = d)))'],
    ['a + b * c ^ d', 'a + (b * (c ^ d))'],
    ['a - b - c', '(a - b) - c'],
    ['a || b + c', 'a || (b + c)'],
    ['a = b is null', '(a = b) is null'],
    ['a = b like c', 'a = (b like c)'],
    ['not a between b and c and d', '(not (a between b and c)) and d'],
    ['- a::int', '-(a::int)'],
    ['- a * b', '(- a) * b'],
    ['a = not b or c', '(a = (not b)) or c'],
    ['a+-b', 'a + (-b)'],
  ]) {
    t.deepEqual(shapeOf(parseExpression(bare)), shapeOf(parseExpression(grouped)), bare);
  }
});

test('intersect binds tighter than union, and a limit belongs to the whole', (t) => {
  const grouped = '(select 1 union (select 2 intersect select 3)) except select 4 limit 1';
  t.deepEqual(
    shapeOf(one('select 1 union select 2 intersect select 3 except select 4 limit 1')),
    shapeOf(one(grouped)),
  );
});

test('a join that awaits its condition nests to the right', (t) => {
  const grouped = 'select * from a join (b join c on x) on y';
  t.deepEqual(shapeOf(one('select * from a join b join c on x on y')), shapeOf(one(grouped)));
});

test('a text of only semicolons and comments has no statement', (t) => {
  for (const text of ['', ' ; ;', '-- ping', '/* ping */;', '\ufeff\u00a0']) t.deepEqual(parseStatements(text), []);
});

test('a curly quote opens a string, and is an ordinary character inside a straight one', (t) => {
  const values = ['‘a’', "’a'", '’a’', "'‘a’'", '‘a‘b’', '‘a’’b’', '‘’'].map((text) => parseExpression(text).value);
  t.deepEqual(values, ['a', 'a', 'a', '‘a’', 'a‘b', "a'b", '']);
});

test('quoted names and strings read back as they were', (t) => {
  for (const text of ['plain', 'Upper', 'select', 'a"b', "a'b", '’; drop table t; --', '\\', '1a', 'é', '$$']) {
    t.is(parseExpression(quoteIdentifier(text)).name, text);
    t.is(parseExpression(quoteLiteral(text)).value, text);
  }
});

test("the manual's words are no reserved words", (t) => {
  for (const word of 'key value name index host test use load file format help upsert starjoin indexjoin'.split(' ')) {
    const { columns } = one(`create table ${word} ( key: ${word} int, value: ${word} int )`);
    t.deepEqual(
      columns.map(({ name }) => name),
      [word, word],
    );
    const { body } = one(`select ${word} ${word} from ${word} ${word} use index(${word}) where ${word}.${word} = 1`);
    t.deepEqual([body.items[0].alias, body.from[0].alias.name, body.from[0].useIndex.name], [word, word, word]);
  }
});

test('float(P.S) reads its scale as digits, and not as a fraction', (t) => {
  t.like(one('create table t (a float(16.10))').columns[0].type, { kind: 'numeric', precision: 16, scale: 10 });
});

test('load takes a bare or quoted path, and its options in any order', (t) => {
  for (const [written, path] of [
    ['/tmp/3M.txt', '/tmp/3M.txt'],
    ['../a--b/*x.csv', '../a--b/*x.csv'],
    ["'my ''file''.csv'", "my 'file'.csv"],
    ['‘/tmp/a b’', '/tmp/a b'],
    ['"A b"', 'A b'],
  ]) {
    t.is(one(`load file ${written} into t format h;`).path, path);
  }
  const options =
    "on error skip skip 2 lines, strict encoding utf-16le separator tab date order dmy decimal ',' format V";
  t.deepEqual(one(`load stdin into t ${options} on duplicate replace quote none null 'NA'`).options, {
    onError: 'skip',
    skipLines: 2,
    strict: true,
    encoding: 'utf-16le',
    separator: 'tab',
    dateOrder: 'dmy',
    decimal: ',',
    format: 'V',
    onDuplicate: 'replace',
    quote: 'none',
    null: 'NA',
  });
  t.regex(failure('load stdin into t format H format V').message, /redundant/);
});

test("COPY's old syntax becomes the new", (t) => {
  t.deepEqual(
    one("copy t to stdout with csv header delimiter as ';' force quote a, b").options,
    one("copy t to stdout (format csv, header, delimiter ';', force_quote (a, b))").options,
  );
});

test('an error points at the token that is wrong', (t) => {
  for (const marked of [
    'select * ^form t',
    'select 1 +^',
    "select ^'open",
    'select 1; ^selec 2',
    'create table t (a int,^)',
    'select ^/* x',
    'create table t (a ^blob)',
  ]) {
    t.is(failure(marked.replace('^', '')).fields.position, marked.indexOf('^') + 1, marked);
  }
});

test('an error does not repeat a password that lacks its quotes', (t) => {
  t.notRegex(failure('create user tom password hunter2').message, /hunter2/);
});

test('valid PostgreSQL that Jaguar lacks is refused by name', (t) => {
  for (const [text, name] of [
    ['merge into t using u on true when matched then delete', 'MERGE'],
    ['create or replace function f() returns int as $$ $$', 'CREATE FUNCTION'],
    ['create materialized view v as select 1', 'MATERIALIZED VIEW'],
    ['drop schema s', 'DROP SCHEMA'],
    ['select a from t group by rollup (a)', 'ROLLUP'],
    ["select 'a' similar to 'b'", 'SIMILAR TO'],
    ['select a collate "fr_FR" from t', 'fr_FR'],
    ['select sum(a) over (rows unbounded preceding) from t', 'window frame'],
    ['select 1 into t', 'SELECT INTO'],
    ['with d as (delete from t) select 1', 'DELETE inside WITH'],
    ["select '{}'::jsonb", 'jsonb'],
    ["select b'01'", 'bit string'],
    ['create index on t using hash (a)', 'hash'],
    ['create table t (a int) partition by range (a)', 'partitioning'],
    ['alter table t alter a type text', 'ALTER COLUMN'],
    ['explain (format json) select 1', 'FORMAT'],
    ["copy t from program 'ls'", 'PROGRAM'],
    ['rollback to savepoint s', 'SAVEPOINT'],
    ['listen x', 'LISTEN'],
  ]) {
    const { code, message } = failure(text);
    t.true(code === '0A000' && message.includes(name), `${text}: ${code} ${message}`);
  }
});

test('every way of nesting is bounded', (t) => {
  const depth = MAX_NESTING * 40;
  for (const [start, open] of [
    ['select ', '('],
    ['', '('],
    ['select ', 'not '],
    ['select ', '- '],
    ['select ', 'f('],
    ['select ', 'case when '],
    ['select ', '(select '],
    ['select * from ', '('],
    ['select * from ', 'a join '],
    ['', 'with a as ('],
  ]) {
    t.is(failure(start + open.repeat(depth)).code, '54001', open);
  }
});

test('every way of chaining is bounded, also when chains are stacked', (t) => {
  for (const [start, link] of [
    ['select 1', ' + 1'],
    ['select 1', '::int'],
    ['select 1', ' is null'],
    ['select 1', ' union select 1'],
    ['select * from a', ' cross join a'],
    ['select * from a', ', a'],
  ]) {
    t.is(failure(start + link.repeat(MAX_TREE_HEIGHT + 1)).code, '54001', link);
    t.is(parseStatements(start + link.repeat(MAX_TREE_HEIGHT / 2)).length, 1, link);
  }
  const chain = ' + 1'.repeat(MAX_TREE_HEIGHT / 2);
  t.is(failure(`select ((1${chain})${chain})${chain}`).code, '54001');
});

test('lists and conjunctions may be long, up to the limit on tokens', (t) => {
  t.is(parseExpression(`a${' or a'.repeat(20_000)}`).operands.length, 20_001);
  t.is(parseStatements('select 1 + 1;'.repeat(5000)).length, 5000);
  t.is(failure(';'.repeat(MAX_TOKENS + 1)).code, '54000');
  t.is(failure(`select ${'a'.repeat(256)}`).code, '42622');
});

test('the examples in help are statements', (t) => {
  for (const { name, text } of HELP_TOPICS) t.true(parseStatements(text.split('Examples:')[1]).length > 0, name);
});

test('a long run of byte escapes keeps its characters whole', (t) => {
  for (const euro of ['\\xe2\\x82\\xac', '\\342\\202\\254']) {
    t.is(parseExpression(`E'${euro.repeat(3000)}'`).value, '€'.repeat(3000));
  }
});
