import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { execa } from 'execa';
import { examplesOf, prepareClientExamples } from '../support/doc-examples.js';
import { POSTGRES_BIN, startPostgres } from '../support/postgres.js';
import { requires } from '../support/requires.js';
import { startServer } from '../support/server.js';

/** Debian's package serves the system's Python, which need not be the first on PATH. */
const python = ['python3', '/usr/bin/python3'].find(
  (program) => spawnSync(program, ['-c', 'import psycopg']).status === 0,
);

const VALUES = {
  boolean: [true, false],
  smallint: [-32768, 32767],
  integer: [-2147483648, 0],
  bigint: ['-9223372036854775808', 9007199254740993n],
  real: [1.1, Number.NaN],
  'double precision': [0.1, 1e300, Number.NEGATIVE_INFINITY],
  'numeric(12,3)': ['-10000.0005', 0],
  numeric: ['123456789012345678901234567890.00000000010', '1e-5'],
  'varchar(3)': ['é漢😀', ''],
  text: ['it\'s \\ "\n'],
  bytea: [Buffer.from([0, 255, 92]), Buffer.alloc(0)],
  date: ['0001-01-01', '1999-12-31'],
  timestamp: ['1969-07-20 20:17:40.123456'],
  timestamptz: [new Date('2038-01-19T03:14:08.001Z'), '2000-01-01 00:00:00+05:30'],
};

let server;
test.before(async () => {
  server = await startServer();
  await prepareClientExamples(server);
});
test.after.always(() => server?.stop());

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  test('node-postgres reads every type from Jaguar as it does from PostgreSQL, as text and as binary', async (t) => {
    const postgres = await startPostgres();
    const clients = [await server.connect(), await server.connect(postgres.connection)];
    t.teardown(async () => {
      await Promise.all(clients.map((client) => client.end()));
      await postgres.stop();
    });
    for (const [type, values] of Object.entries(VALUES)) {
      const [ours, theirs] = await Promise.all(
        clients.map(async (client) => {
          await client.query(`drop table if exists typed; create table typed (id int primary key, v ${type})`);
          for (const row of [...values, null].entries()) await client.query('insert into typed values ($1, $2)', row);
          const select = (binary) =>
            client.query({ text: 'select v from typed where id >= $1 order by id', values: [0], binary });
          return [await select(false), await select(true)].map(({ rows, rowCount, fields: [field] }) => {
            return {
              // Its binary dates carry methods of their own, which no two share.
              values: rows.map(({ v }) => (v instanceof Date ? v.getTime() : v)),
              rowCount,
              oid: field.dataTypeID,
              size: field.dataTypeSize,
              modifier: field.dataTypeModifier,
            };
          });
        }),
      );
      t.deepEqual(ours, theirs, type);
    }
  });
}

if (requires({ 'psycopg 3': python })) {
  test('psycopg sends and reads every type as text and as binary, pipelines and copies', async (t) => {
    const script = fileURLToPath(new URL('psycopg_check.py', import.meta.url));
    const { stderr } = await execa(python, ['-B', script], { env: server.env, reject: false });
    t.regex(stderr, /^Ran [1-9]\d* tests in .*\n\nOK$/m);
  });

  test('the documented Python example runs', async (t) => {
    const { stdout } = await execa(python, ['-c', examplesOf('clients.md', 'python')[0].replace('8888', server.port)]);
    t.is(stdout, 'Joe is 35');
  });
}
