import test from 'ava';
import pg from 'pg';
import { TINY } from '../../../support/engine.js';
import { POSTGRES_BIN, startPostgres } from '../../../support/postgres.js';
import { EFFORT, SEED } from '../../../support/random.js';
import { requires } from '../../../support/requires.js';
import { startServer } from '../../../support/server.js';
import { openSql } from '../../../support/sql.js';
import { playRound } from './round.js';

let server;
let oracle;

async function onServer(database) {
  await server.query(`create database ${database}`);
  return server.connect({ database });
}

/** An engine in which a few dozen rows make many blocks and segments, and every hash table spills. */
async function inMiniature() {
  const sql = await openSql({ tuning: TINY });
  sql.sessionHost.settings = { ...sql.sessionHost.settings, hashJoinBufferBytes: 512 };
  return {
    end: () => sql.close(),
    async query({ text, values, types }) {
      const { columns, rows, tag } = await sql.run(text, values).catch((error) => {
        throw Object.assign(error, { severity: 'ERROR', position: error.position?.toString() });
      });
      const parsers = columns.map(({ typeOid }) => types?.getTypeParser(typeOid) ?? String);
      return {
        fields: columns.map(({ name, typeOid }) => ({ name, dataTypeID: typeOid })),
        rows: rows.map((row) => row.map((value, i) => value && parsers[i](value))),
        rowCount: /\d$/.test(tag) ? Number(tag.split(' ').at(-1)) : null,
      };
    },
  };
}

const KINDS = {
  small: { connect: onServer, rounds: 2, rows: 40, spread: 7, statements: 250 },
  miniature: { connect: inMiniature, rounds: 1, rows: 60, spread: 9, statements: 200 },
  large: { connect: onServer, rounds: 1, rows: 5000, spread: 90, statements: 100, isLarge: true },
};

async function onOracle(database) {
  const connect = async (login) => {
    const client = new pg.Client({ ...oracle.connection, ...login });
    await client.connect();
    return client;
  };
  const admin = await connect();
  await admin.query(`create database ${database}`);
  await admin.end();
  return connect({ database });
}

if (requires({ PostgreSQL: POSTGRES_BIN })) {
  test.before(async () => {
    const starts = [startServer({ HASHJOIN_BUFFER_SIZE: 1 }), startPostgres({ fsync: 'off', jit: 'off' })];
    [server, oracle] = await Promise.all(starts);
  });
  test.after.always(() => Promise.all([server?.stop(), oracle?.stop()]));

  for (const [position, [name, kind]] of Object.entries(KINDS).entries()) {
    for (let round = 0; round < kind.rounds * EFFORT; round++) {
      const seed = (SEED * 10 + position) * 10_000 + round;
      test.serial(`random statements on ${name} tables agree with PostgreSQL (round ${seed})`, async (t) => {
        const [jaguar, postgres] = await Promise.all([kind.connect(`round${seed}`), onOracle(`round${seed}`)]);
        t.teardown(() => Promise.all([jaguar.end(), postgres.end()]));
        const { differences, answersWithRows } = await playRound({ jaguar, postgres }, seed, kind);
        if (differences.length > 0) t.fail(differences.join('\n\n'));
        else t.true(answersWithRows > kind.statements / 4, 'the statements should not be mostly errors or empty');
      });
    }
  }
}
