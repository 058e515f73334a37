import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import { openOracle } from '../../support/oracle.js';
import { POSTGRES_BIN } from '../../support/postgres.js';
import { EFFORT, Random, SEED } from '../../support/random.js';
import { requires } from '../../support/requires.js';
import { fill, NESTABLE, OTHERS, quote, sampleLiteral, TYPES } from './samples.js';

const COLUMNS = Object.keys(TYPES).filter((type) => type !== 'span');
const ROW_COUNT = 240;

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  let oracle;

  test.before(async () => {
    oracle = await openOracle();
    const random = new Random(SEED);
    const rows = Array.from({ length: ROW_COUNT }, (_, id) => {
      const values = COLUMNS.map((type) => sampleLiteral(random, type, id < ROW_COUNT / 2 ? 0.01 : 0.25));
      return `(${id}, ${values})`;
    });
    await oracle.prepare(
      `create table t (id int primary key, ${COLUMNS.map((type) => `c_${type} ${TYPES[type][0]}`)})`,
    );
    await oracle.prepare(`insert into t values ${rows}`);
  });
  test.after.always(() => oracle?.close());

  /** The queries on which the two disagree, and how many gave rows. */
  async function compare(queries, agree = isDeepStrictEqual) {
    const differences = [];
    let answered = 0;
    for (const sql of queries) {
      const { expected, actual } = await oracle.both(sql);
      if (actual.rows !== undefined) answered++;
      if (!agree(expected, actual)) differences.push(JSON.stringify({ sql, expected, actual }));
    }
    return { differences, answered };
  }

  for (const zone of ['UTC', 'America/New_York']) {
    test.serial(`every function gives PostgreSQL's type, value or error, in the zone ${zone}`, async (t) => {
      const random = new Random(SEED + zone.length);
      await oracle.prepare(`set time zone '${zone}'`);
      const templates = [...Object.values(NESTABLE).flat(), ...OTHERS];
      const queries = templates.flatMap((template) =>
        Array.from(
          { length: 6 * EFFORT },
          () => `select ${fill(random, template, (type) => sampleLiteral(random, type))}`,
        ),
      );
      const { differences, answered } = await compare(queries);
      t.deepEqual(differences, []);
      t.true(answered > queries.length * 0.7);
    });
  }

  function nested(random, type, depth) {
    if (type === 'span') return sampleLiteral(random, type, 0.5);
    if (depth === 0 || !(type in NESTABLE) || random.chance(0.2)) return `c_${type}`;
    return `(${fill(random, random.pick(NESTABLE[type]), (hole) => nested(random, hole, depth - 1))})`;
  }

  function someRows(random) {
    const first = random.below(ROW_COUNT);
    return `id between ${first} and ${first + random.pick([0, 3, 20])}`;
  }

  /** SQL leaves open the order in which parts are evaluated, so one may meet a bad value that the other never does. */
  const agreeUnlessDataFails = (expected, actual) =>
    isDeepStrictEqual(expected, actual) || [expected, actual].some(({ code }) => code?.startsWith('22'));

  test.serial('nested expressions over columns agree with PostgreSQL, as values and as filters', async (t) => {
    const random = new Random(SEED);
    const queries = Array.from({ length: 400 * EFFORT }, () => [
      `select ${nested(random, random.pick(Object.keys(NESTABLE)), 3)} from t where ${someRows(random)} order by id`,
      `select id from t where ${someRows(random)} and ${nested(random, 'bool', 3)} order by id`,
    ]).flat();
    const { differences, answered } = await compare(queries, agreeUnlessDataFails);
    t.deepEqual(differences, []);
    t.true(answered > queries.length * 0.7);
  });

  /** Floats are given an order, because that decides how their sum is rounded. */
  const AGGREGATES = [
    ...[
      'count(*)',
      'count({any})',
      'count(distinct {bool})',
      'count(*) filter (where {bool})',
      'sum({exact}) filter (where {bool})',
    ],
    ...[
      'sum({exact})',
      'sum({real} order by id)',
      'sum({double} order by id)',
      'avg({exact})',
      'avg({real} order by id)',
      // PostgreSQL also sums the squares, and fails when they overflow.
      'avg({double} order by id) filter (where abs(c_double) < 1e150)',
      'sum({money} * {rate})',
      'sum({text})',
      'sum(case when {bool} then {decimal} when {bool} then 0 end)',
      'avg(coalesce({decimal}, 0))',
      'sum(c_stamp - c_date)',
      'avg(c_stamp - c_date)',
    ],
    ...[
      'min({exact})',
      'max({exact})',
      'min({string})',
      'max({string})',
      'min({time})',
      'max({time})',
      'max({double}) + 0',
      'max({bool})',
    ],
    ...['bool_and({bool})', 'bool_or({bool})', 'bit_and({whole})', 'bit_or({whole})', 'bit_xor({whole})'],
    ...[
      'variance({exact})',
      'var_pop({exact})',
      'stddev({exact})',
      'stddev_pop({exact})',
      'stddev({real} order by id)::real',
      'var_pop({real})::text::float8 > 1',
    ],
    ...['string_agg({string}, {short} order by id)', 'array_agg({same} order by id)'],
  ];

  test.serial("aggregates give PostgreSQL's type, value or error, whole and by group", async (t) => {
    const random = new Random(SEED);
    const queries = AGGREGATES.flatMap((template) =>
      Array.from({ length: 4 * EFFORT }, () => {
        const call = fill(random, template, (type) => nested(random, type, 0));
        const rows = random.pick([someRows(random), 'id < 0', `id < ${ROW_COUNT / 2}`]);
        return [
          `select ${call} from t where ${rows}`,
          `select id % 4, ${call} from t where ${rows} group by 1 order by 1`,
        ];
      }).flat(),
    );
    const { differences, answered } = await compare(queries);
    t.deepEqual(differences, []);
    t.true(answered > queries.length * 0.7);
  });

  test.serial('powers of two print, and zeros add up, as they do in PostgreSQL', async (t) => {
    const { differences, answered } = await compare([
      'select (2::float8 ^ n)::real, (-(2::float8 ^ n))::real from generate_series(-149, 127) n',
      "select sum(x), avg(x), sum(x::real) from (values ('-0'::float8), ('-0')) v (x)",
    ]);
    t.deepEqual(differences, []);
    t.is(answered, 2);
  });

  test.serial('arrays and intervals sort as they do in PostgreSQL', async (t) => {
    const keys = [
      'array[c_small, c_int]',
      'array[c_short]',
      'array[c_num]',
      "string_to_array(c_text, 'a')",
      'c_stamp - c_date',
    ];
    const { differences } = await compare(
      keys.map((key) => `select id from t where id < ${ROW_COUNT / 2} order by ${key}, id`),
    );
    t.deepEqual(differences, []);
  });

  function randomRegex(random, depth) {
    const atom = () =>
      depth > 0 && random.chance(0.3)
        ? `(?:${randomRegex(random, depth - 1)})`
        : random.pick(['a', 'b', 'é', '.', '[ab]', '[^a]', '\\w', '\\s']);
    const piece = () =>
      random.chance(0.15)
        ? random.pick(['^', '$', '\\y', '\\m'])
        : atom() + random.pick(['', '', '*', '+', '?', '{2}', '{1,2}']);
    const branch = () => Array.from({ length: 1 + random.below(3) }, piece).join('');
    return Array.from({ length: 1 + random.below(2) }, branch).join('|');
  }

  test.serial('random regular expressions match the same texts, and the same parts of them', async (t) => {
    const random = new Random(SEED);
    const queries = Array.from({ length: 150 * EFFORT }, () => {
      const pattern = quote(randomRegex(random, 2));
      return `select c_text ~ ${pattern}, c_text ~* ${pattern}, regexp_replace(c_text, ${pattern}, '<\\&>', 'g') from t where id < 40 order by id`;
    });
    const { differences, answered } = await compare(queries);
    t.deepEqual(differences, []);
    t.true(answered > queries.length * 0.7);
  });

  test.serial('parameters take the types that PostgreSQL infers', async (t) => {
    const cases = [
      ['select $1 + 1, $2 || $3, $4::date + 1, 1.5 * $5', ['41', 'a', 'b', '2024-02-28', '2.0']],
      ['select id from t where id = any($1) order by id', ['{3, 1, 999, null}']],
      ['select count(*) from t where c_short = any($1) or c_money > $2', ['{a,"",ab}', '100.005']],
      ['select count(*) from t where c_text like $1 and c_stamp < $2', ['a%', '2010-01-01']],
      ['select coalesce($1, 2.5), case when $2 then $3 else 0 end, length($4)', [null, 'yes', '7', 'é😀']],
      ['select $1 + 1', ['1.5']],
      ['select $1 + $2', ['1', '2']],
    ];
    for (const [sql, values] of cases) {
      const { expected, actual } = await oracle.both(sql, values);
      t.deepEqual(actual, expected, sql);
    }
  });
}
