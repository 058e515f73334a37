import { randomBytes } from 'node:crypto';
import { connect } from '#dist/client/client.js';
import { Queryable } from '#dist/client/queryable.js';
import { EmbeddedHost } from '#dist/embedded/embedded-host.js';
import { EmbeddedSession } from '#dist/embedded/embedded-session.js';
import { openEngine } from './engine.js';

/**
 * Points the suites that use `openSql` at a running deployment, as an admin:
 *
 *     JAGUAR_TEST_HOSTS=127.0.0.1:8888,127.0.0.1:8889 JAGUAR_TEST_PASSWORD=… npx ava test/sql/statements
 *
 * Connections go to the hosts in turn. JAGUAR_TEST_USER is `admin` unless it is set.
 */
const HOSTS = process.env.JAGUAR_TEST_HOSTS?.split(',');
const ADMIN = { user: process.env.JAGUAR_TEST_USER ?? 'admin', password: process.env.JAGUAR_TEST_PASSWORD };

/** A name that no other test on the same deployment has. */
export function uniqueName(prefix) {
  return `${prefix}_${randomBytes(5).toString('hex')}`;
}

/** One session. It has the client's `query` and `stream`, which give typed values, as `client`. */
export class Connection {
  /** Every notice so far. */
  notices = [];

  /** `openClient` is given the function that takes notices. */
  static async open(openClient) {
    const connection = new Connection();
    connection.client = await openClient((notice) => connection.notices.push(notice));
    return connection;
  }

  /** The last statement's `{ columns, rows, tag }`, and all of them as `results`. Values are text or null. */
  async run(sql, parameters = [], options = {}) {
    const results = [];
    let current = { columns: [], rows: [], copied: '' };
    await this.client.execute(sql, parameters, options, {
      columns(columns) {
        current.columns = columns;
      },
      row: (texts) => void current.rows.push(texts),
      copyData(bytes) {
        current.copied += bytes.toString();
      },
      complete(tag) {
        results.push({ ...current, tag });
        current = { columns: [], rows: [], copied: '' };
      },
    });
    return { ...(results.at(-1) ?? current), results };
  }

  async rows(sql, parameters) {
    return (await this.run(sql, parameters)).rows;
  }

  /** The first value of the first row. */
  async value(sql, parameters) {
    return (await this.rows(sql, parameters))[0]?.[0];
  }

  /** The error that the statement fails with. */
  error(sql, parameters, options) {
    return this.run(sql, parameters, options).then(
      () => Promise.reject(new Error(`did not fail: ${sql}`)),
      (error) => error,
    );
  }

  /** The SQLSTATE that the statement fails with. */
  async code(sql, parameters, options) {
    return (await this.error(sql, parameters, options)).code;
  }

  close() {
    return this.client.close();
  }
}

/**
 * A new, empty database and an admin's session on it, in this process unless JAGUAR_TEST_HOSTS is set.
 * Beyond a Connection's methods it has `database`, `connect({ user, password, database })` for more sessions,
 * and in this process `engineHost` and `sessionHost`. `close` ends them all.
 * The options are `openEngine`'s, and `inProcess` for a test that cannot run against a deployment.
 */
export async function openSql({ inProcess = false, ...engineOptions } = {}) {
  const isRemote = HOSTS !== undefined && !inProcess;
  const engineHost = isRemote ? undefined : await openEngine(engineOptions);
  const sessionHost = engineHost && new EmbeddedHost(engineHost.engine);
  const database = isRemote ? uniqueName('test') : 'test';
  const connections = [];

  let turn = 0;

  async function open(login) {
    const connection = await Connection.open((onNotice) =>
      isRemote
        ? connect({ hosts: HOSTS[turn++ % HOSTS.length], connectTimeoutMs: 60_000, ...ADMIN, ...login, onNotice })
        : new Queryable(new EmbeddedSession(sessionHost, login, onNotice)),
    );
    connections.push(connection);
    return connection;
  }

  const owner = await open({});
  if (!engineHost?.engine.catalog().database(database)) await owner.run(`create database ${database}`);
  const first = await open({ database });
  return Object.assign(first, {
    database,
    engineHost,
    sessionHost,
    connect: (login) => open({ database, ...login }),
    async close() {
      await Promise.all(connections.slice(1).map(({ client }) => client.close()));
      if (isRemote) await owner.run(`drop database if exists ${database} with (force)`);
      await owner.close();
      await engineHost?.close();
    },
  });
}

/** `openSql` for one test, closed when the test ends. */
export async function sqlFor(t, engineOptions) {
  const sql = await openSql(engineOptions);
  t.teardown(() => sql.close());
  return sql;
}
