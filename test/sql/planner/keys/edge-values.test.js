// A scan trusts its key ranges and drops the test, so they must agree with the comparison at every edge.
import test from 'ava';
import { sqlFor } from '../../../support/sql.js';

const quoted = (list) => list.split(' ').map((value) => `'${value}'`);
const FLOATS = quoted('NaN Infinity -Infinity 0 -0 0.1 16777216');
const AS_NUMBERS = ['0', '0.1', '0.105', '-1e30', '9223372036854775807', "'NaN'::float8", "'-0'::float8", '0.1::real'];
const INSTANTS = quoted('infinity -infinity 2000-01-01 1999-12-31T23:59:59.999999 2000-01-01T00:00:00.5');
const AS_INSTANTS = INSTANTS.flatMap((value) =>
  ['date', 'timestamp', 'timestamptz'].map((type) => `${value}::${type}`),
);

/** For each type, the values to store, and others to compare them with. */
const CASES = {
  'double precision': [FLOATS, AS_NUMBERS],
  real: [FLOATS, AS_NUMBERS],
  smallint: [quoted('-32768 0 32767'), AS_NUMBERS],
  bigint: [quoted('-9223372036854775808 0 9007199254740993 9223372036854775807'), AS_NUMBERS],
  'numeric(5,2)': [quoted('-999.99 0 0.1 0.11'), AS_NUMBERS],
  numeric: [quoted('-1e30 0.00 0.10 0.1 1e-30'), AS_NUMBERS],
  'varchar(2)': [["''", ...quoted('a ab é 😀')], quoted('abc a\uffff')],
  bytea: [quoted('\\x \\x00 \\x0001 \\x01 \\xff \\xffff'), []],
  boolean: [quoted('t f'), []],
  date: [INSTANTS, AS_INSTANTS],
  'timestamp(0)': [INSTANTS, AS_INSTANTS],
};

for (const [type, [stored, others]] of Object.entries(CASES)) {
  test.serial(`an index on ${type} finds the rows that a scan finds`, async (t) => {
    const sql = await sqlFor(t);
    const rows = [...stored, 'null'].map((value, id) => `(${id}, ${value}, ${value})`);
    await sql.run(`create table t (id int primary key, indexed ${type}, plain ${type}); insert into t values ${rows}`);
    await sql.run('create index up on t (indexed); create index down on t (indexed desc); checkpoint');
    for (const value of [...stored, ...others]) {
      const tests = [...['=', '<', '<=', '>', '>='].map((operator) => `${operator} ${value}`), `in (${value}, null)`];
      const ids = (source) => `select ${tests.map((each) => `array(select id from ${source} ${each} order by id)`)}`;
      const expected = await sql.rows(
        `select ${tests.map((each) => `coalesce(array_agg(id order by id) filter (where plain ${each}), '{}')`)} from t`,
      );
      for (const source of ['t where plain', 't use index(up) where indexed', 't use index(down) where indexed']) {
        t.deepEqual(await sql.rows(ids(source)), expected, `${source}, compared with ${value}`);
      }
    }
  });
}
