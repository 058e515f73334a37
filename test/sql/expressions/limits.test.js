import test from 'ava';
import { openSql } from '../../support/sql.js';

let sql;
test.before(async () => {
  sql = await openSql();
});
test.after.always(() => sql?.close());

test.serial('patterns on which a backtracking matcher would never finish are answered', async (t) => {
  const text = 'a'.repeat(3000);
  t.is(await sql.value('select $1 like $2', [text, `${'%a'.repeat(40)}b`]), 'f');
  for (const pattern of ['^(a+)+b', '(a|aa)*b', '(a*)*(a*)*b'])
    t.is(await sql.value('select $1 ~ $2', [text, pattern]), 'f');
});

test.serial('a long part that nearly matches everywhere is found', async (t) => {
  const part = "repeat('a', 200000) || 'b' || repeat('a', 200000)";
  const from = `from (select repeat('a', 1000000) || part || 'c' as whole, part from (select ${part} as part) p) s`;
  const calls = 'strpos(whole, part), position(part::bytea in whole::bytea), split_part(whole, part, 2)';
  t.deepEqual(await sql.rows(`select ${calls}, strpos(whole, part || 'a') ${from}`), [
    ['1000001', '1000001', 'c', '0'],
  ]);
});

test.serial('a template reads many names from a long text', async (t) => {
  t.is(
    await sql.value("select to_date('2024' || repeat('Dec', 1000000), 'YYYY' || repeat('Mon', 30000))"),
    '2024-12-01',
  );
});

test.serial('expressions that differ only in bytes that are not text are kept apart', async (t) => {
  const counts = String.raw`count(*) filter (where b = '\xff'), count(*) filter (where b = '\xfe')`;
  const from = String.raw`from (values ('\xff'::bytea), ('\xfe'), ('\xfe')) v(b)`;
  t.deepEqual(await sql.rows(`select ${counts} ${from}`), [['1', '2']]);
});

test.serial('arrays of equal numbers group and join as equal, however the numbers are written', async (t) => {
  const decimals = '(values (array[1.0]), (array[1.00]), (array[10.0]), (array[1.0, null]), (array[]::numeric[]))';
  t.is(await sql.value(`select count(distinct a) from ${decimals} v(a)`), '4');
  t.is(await sql.value(`select count(*) from ${decimals} v(a) join ${decimals} w(a) using (a)`), '7');
  t.is(await sql.value("select count(distinct a) from (values ('{0}'::float8[]), ('{-0}'), ('{1}')) v(a)"), '2');
});

test.serial('a unit is not mistaken for a property that every object has', async (t) => {
  t.is(await sql.code("select date_part('constructor', now())"), '22023');
});

test.serial('a match that would hold its thread for long is refused', async (t) => {
  t.is(await sql.code("select repeat('a', 1000000) like '%' || repeat('a', 50000) || 'b'"), '54000');
  t.is(await sql.code("select 'a' ~ '((a{200}){200}){200}'"), '2201B');
  t.is(await sql.code("select 'a' ~ (repeat('(', 5000) || repeat(')', 5000))"), '2201B');
});

test.serial('values too large to store are refused before they are made', async (t) => {
  const calls = [
    "repeat('ab', 2000000000)",
    "lpad('a', 2000000000)",
    "replace(repeat('a', 100000), 'a', repeat('b', 100000))",
    "format('%2000000000s', 'a')",
    "string_to_array(repeat(',', 1000000), ',')",
    "quote_literal(repeat('a', 32 * 1024 * 1024))",
    "quote_ident(repeat('A', 32 * 1024 * 1024))",
    "convert_to(repeat('a', 17000000), 'utf8')::text",
  ];
  for (const call of calls) t.is(await sql.code(`select ${call}`), '54000', call);
  for (const call of ['1e131072', '1e100000 * 1e100000', '10.0 ^ 1e9', 'exp(1e6)'])
    t.is(await sql.code(`select ${call}`), '22003', call);
});

test.serial('nesting a construct that repeats its operand is refused, not expanded', async (t) => {
  const nested = `${'('.repeat(60)}true${' between false and true)'.repeat(60)}`;
  t.is(await sql.code(`select ${nested}`), '54001');
});

test.serial('a branch that no row takes raises no error', async (t) => {
  const from = 'from generate_series(0, 3) n';
  t.is(await sql.value(`select sum(case when n = 0 then 0 else 6 / n end) ${from}`), '11');
  t.is(await sql.value(`select sum(case when n < 0 then 1 / 0 else coalesce(n, 1 / 0) end) ${from}`), '6');
  t.is(await sql.value(`select count(*) ${from} where n = 0 or 6 / n > 2`), '3');
  t.is(await sql.code(`select 6 / n ${from}`), '22012');
});

test.serial('the subject of a CASE is evaluated once for each row', async (t) => {
  const choice = "case floor(random() * 2) when 0 then 'heads' when 1 then 'tails' end";
  t.deepEqual(
    await sql.rows(
      `select count(side), count(distinct side) from (select ${choice} side from generate_series(1, 500)) s`,
    ),
    [['500', '2']],
  );
});

test.serial('the clock stands still within a transaction, and a prepared literal follows the time zone', async (t) => {
  t.is(
    await sql.value(
      "select now() = 'now'::timestamptz and current_date = 'today'::date and now() <= clock_timestamp()",
    ),
    't',
  );
  await sql.run("prepare noon as select extract(epoch from timestamptz '1970-01-01 12:00')::int");
  t.is(await sql.value('execute noon'), '43200');
  await sql.run("set time zone 'Asia/Tokyo'");
  t.is(await sql.value('execute noon'), '10800');
});

test.serial(
  'what PostgreSQL has and Jaguar lacks is refused by name, and a misspelling is not taken for it',
  async (t) => {
    t.like(await sql.error('select to_json(1)'), { code: '0A000', message: 'the function to_json is not supported' });
    for (const call of ["'aa' ~ '(a)\\1'", "to_char(now(), 'RM')", "to_char(1, 'RN')", "'{{1}}'::int[]"])
      t.is(await sql.code(`select ${call}`), '0A000', call);
    t.like(await sql.error("select lenght('a')"), {
      code: '42883',
      message: 'function lenght(unknown) does not exist',
    });
  },
);

test.serial('arrays of decimals with different scales join by value', async (t) => {
  const side = (type) => `(values ('{1.5}'::${type}[]), ('{15}'::${type}[]))`;
  for (const type of ['numeric', 'numeric(5,1)']) {
    const from = `from ${side('numeric(5,2)')} v(a) join ${side(type)} w(b) on a = b`;
    t.deepEqual(await sql.rows(`select a[1], b[1] = a[1] ${from} order by 1`), [
      ['1.50', 't'],
      ['15.00', 't'],
    ]);
  }
});
