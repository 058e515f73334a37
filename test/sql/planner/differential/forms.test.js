import { readFileSync } from 'node:fs';
import test from 'ava';
import pg from 'pg';
import { POSTGRES_BIN, startPostgres } from '../../../support/postgres.js';
import { requires } from '../../../support/requires.js';
import { startServer } from '../../../support/server.js';
import { compare } from './compare.js';

const STATEMENTS = readFileSync(new URL('forms.sql', import.meta.url), 'utf8')
  .split('\n')
  .filter((line) => line !== '' && !line.startsWith('--'));

const WITH_PARAMETERS = [
  'select $1',
  'select * from a where id = $1 and s like $2 limit $3 offset $4',
  'select * from b where x between $1 and $2 or s in ($3, $4) or a_id = any($5)',
  'select $1 + 1, $2::date, coalesce($3, n), $1 from a',
  'select * from a where $1 in (select id from b) and $2',
  'select id from a union select $1',
  'with unused as (select $1::int) select 1',
  'insert into b values ($1, $2, $3, $4) on conflict (id) do update set x = $5',
  'insert into b (id, s) select $1, $2',
  'update a set s = $2 where id = $1 returning $3',
  'select $2',
];

let server;
let oracle;
const clients = {};

/** The OIDs that a server infers for the parameters of a statement, or its SQLSTATE. */
function parameterTypesOf(client, text) {
  return new Promise((resolve) => {
    let types;
    client.query({
      submit(connection) {
        connection.once('parameterDescription', ({ dataTypeIDs }) => {
          types = dataTypeIDs;
        });
        connection.parse({ text });
        connection.describe({ type: 'S' });
        connection.sync();
      },
      handleRowDescription() {},
      handleError: (error) => resolve(error.code),
      handleReadyForQuery: () => resolve(types),
    });
  });
}

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  test.before(async () => {
    [server, oracle] = await Promise.all([startServer(), startPostgres()]);
    clients.jaguar = await server.connect();
    clients.postgres = new pg.Client(oracle.connection);
    await clients.postgres.connect();
  });
  test.after.always(async () => {
    await Promise.all(Object.values(clients).map((client) => client.end()));
    await Promise.all([server?.stop(), oracle?.stop()]);
  });

  test.serial('each form of statement gives the answer or the error that PostgreSQL gives', async (t) => {
    const differences = [];
    for (const sql of STATEMENTS) differences.push((await compare(clients, { sql })).difference);
    t.is(differences.filter(Boolean).join('\n'), '');
  });

  test.serial('parameters get the types that PostgreSQL infers', async (t) => {
    for (const text of WITH_PARAMETERS) {
      t.deepEqual(await parameterTypesOf(clients.jaguar, text), await parameterTypesOf(clients.postgres, text), text);
    }
  });
}
