import test from 'ava';
import { execa } from 'execa';
import { findProgram } from '../../support/find-program.js';
import { POSTGRES_BIN, startPostgres } from '../../support/postgres.js';
import { requires } from '../../support/requires.js';
import { startServer } from '../../support/server.js';

const SCHEMA = `
  create table orders (
    region varchar(8), id bigint, total numeric(12,2) not null default 0, rate numeric, paid boolean default false,
    note text, placed timestamptz(3), due date, seen timestamp, photo bytea, weight real, score float8, size smallint,
    primary key (id, region));
  create unique index orders_by_note on orders (note);
  create index "Orders by date" on orders (due desc, placed nulls first, size desc nulls last);
  create table "Odd ""name""" ("select" int, "é" text);`;

const PSQL = findProgram('psql', POSTGRES_BIN ? [POSTGRES_BIN] : []);

if (requires({ PostgreSQL: POSTGRES_BIN, psql: PSQL })) {
  let server;
  let postgres;

  async function psql({ host, port, user, password, database }, command, ...flags) {
    const env = { PGHOST: host, PGPORT: String(port), PGUSER: user, PGPASSWORD: password, PGDATABASE: database };
    const { all } = await execa(PSQL, ['-XA', ...flags, '-c', command], { env, all: true, reject: false });
    return all;
  }

  test.before(async () => {
    [server, postgres] = await Promise.all([startServer(), startPostgres()]);
    await psql(postgres.connection, 'create user admin superuser');
    await psql(postgres.connection, 'create database test');
    Object.assign(postgres.connection, { user: 'admin', database: 'test' });
    await Promise.all([server, postgres].map(({ connection }) => psql(connection, SCHEMA)));
    await server.query("create user tom password 'tom123'; alter user tom permission read");
    await server.query('create database other');
  });
  test.after.always(() => Promise.all([server?.stop(), postgres?.stop()]));

  async function assertSame(t, commands) {
    for (const command of commands) {
      const [actual, expected] = await Promise.all(
        [server, postgres].map(({ connection }) => psql(connection, command)),
      );
      t.notRegex(expected, /ERROR/);
      t.is(actual, expected, command);
    }
  }

  test.serial('psql lists and describes tables and indexes as it does for PostgreSQL', async (t) => {
    const lists = ['\\d', '\\dt', '\\dt ord*', '\\di', '\\dv', '\\ds', '\\df', '\\dT', '\\dp'];
    await assertSame(t, [
      ...lists,
      '\\d orders',
      '\\d public."Odd ""name"""',
      '\\d orders_pkey',
      '\\d "Orders by date"',
      '\\d nothing',
    ]);
  });

  test.serial('psql lists no objects of the kinds that Jaguar lacks', async (t) => {
    await assertSame(t, ['\\df+', '\\ddp', '\\drds', '\\des', '\\det', '\\dy', '\\dX', '\\dRs']);
  });

  test.serial('psql shows the tablespace, and the settings that a session has changed', async (t) => {
    t.regex(await psql(server.connection, '\\db+', '-t'), /^pg_default\|admin\|\|\|\|\d+ \w+\|$/);
    const changed = await psql(server.connection, '\\dconfig+', '-t', '-c', 'set stale_reads = on');
    t.regex(changed, /^stale_reads\|on\|bool\|user\|$/m);
    t.notRegex(changed, /hold_portals|server_version/);
  });

  test.serial("psql's completion of settings finds those that can be set, and time zones", async (t) => {
    await assertSame(t, [
      "select lower(name), vartype from pg_settings where context in ('user', 'superuser') and name ~ '^(server_|standard_|application_)' order by 1",
      "select val from (select name, unnest(enumvals) as val from pg_settings) s where name = 'search_path'",
      "select name from pg_catalog.pg_timezone_names() where lower(name) like 'europe/pa%' or name = 'UTC' order by 1",
    ]);
  });

  test.serial('information_schema holds what it holds in PostgreSQL', async (t) => {
    const inPublic = (view, rest = '') =>
      `select * from information_schema.${view} where table_schema = 'public' ${rest}`;
    await assertSame(t, [
      inPublic('tables', 'order by table_name'),
      inPublic('columns', 'order by table_name, ordinal_position'),
      inPublic('table_constraints', "and constraint_type = 'PRIMARY KEY'"),
      inPublic('key_column_usage', 'order by ordinal_position'),
      inPublic('constraint_column_usage', 'order by column_name'),
    ]);
  });

  test.serial('pg_catalog and its functions answer as they do in PostgreSQL', async (t) => {
    await assertSame(t, [
      "select * from pg_tables where schemaname = 'public' order by tablename",
      "select * from pg_indexes where schemaname = 'public' order by indexname",
      "select indexrelid::regclass, indkey, indkey[0], indoption from pg_index where indrelid = 'orders'::regclass order by indkey[0]",
      "select attname, attlen, atttypmod, atttypid::regtype from pg_attribute where attrelid = 'public.ORDERS'::regclass and attnum > 0 order by attnum",
      "select conname, conkey, pg_get_constraintdef(oid) from pg_constraint where connamespace = 'public'::regnamespace",
      `select oid, typname, typlen, typbyval, typtype, typcategory, typarray, typcollation, typinput = 'array_in'::regproc
       from pg_type where oid in (16, 17, 20, 21, 23, 25, 26, 700, 701, 1007, 1009, 1043, 1082, 1114, 1184, 1186, 1700) order by 1`,
      "select to_regclass('nothing'), to_regtype('character varying(3)[]'), 'int8'::regtype::oid, format_type(1700, 786438), current_schemas(true)",
      "select current_user, current_database(), current_schema, current_setting('nothing', true), set_config('application_name', 'x', false)",
    ]);
  });

  test.serial("psql's longer listings work, and show sizes that grow with the data", async (t) => {
    await server.query(
      "insert into orders (region, id, note) select 'eu', n, md5(n::text) from generate_series(1, 2000) n",
    );
    t.regex(
      await psql(server.connection, '\\dt+ orders', '-t'),
      /^public\|orders\|table\|admin\|permanent\|segments\|\d+ kB\|$/,
    );
    t.regex(await psql(server.connection, '\\di+ orders_by_note', '-t'), /\|btree\|\d+ kB\|$/);
    t.regex(await psql(server.connection, '\\l+ test', '-t'), /\|\d+ kB\|pg_default\|$/);
    t.regex(await psql(server.connection, '\\d+ orders'), /^total\|numeric\(12,2\)\|\|not null\|0\|extended\|/m);
    const sizes =
      "select pg_total_relation_size('orders') - pg_table_size('orders') - pg_indexes_size('orders') between -1 and 1";
    t.is(await psql(server.connection, sizes, '-t'), 't');
  });

  test.serial('an admin sees every database and user', async (t) => {
    t.regex(await psql(server.connection, '\\l', '-t'), /^other\|admin\|UTF8\|C\|C\|.*\ntest\|admin\|UTF8\|/);
    t.regex(
      await psql(server.connection, '\\du', '-t'),
      /^admin\|Superuser, Create role, Create DB\|.*\ntom\|\|[^\n]*$/,
    );
    t.is(await psql(server.connection, '\\dn', '-t'), 'public|admin');
  });

  test.serial('anyone else sees only their own user, database and sessions, and nobody sees a verifier', async (t) => {
    const tom = { ...server.connection, user: 'tom', password: 'tom123' };
    const admin = await server.connect();
    t.teardown(() => admin.end());
    const [{ oid }] = (await admin.query("select oid from pg_roles where rolname = 'admin'")).rows;
    const answers = {
      'select rolname from pg_roles': 'tom',
      'select usename from pg_user': 'tom',
      'select datname from pg_database': 'test',
      'select distinct usename from pg_stat_activity': 'tom',
      [`select pg_get_userbyid(${oid})`]: `unknown (OID=${oid})`,
      "select has_table_privilege('orders', 'select'), has_table_privilege('orders', 'insert')": 't|f',
    };
    for (const [sql, answer] of Object.entries(answers)) t.is(await psql(tom, sql, '-t'), answer);
    t.regex(await psql(server.connection, 'select * from pg_roles, pg_user', '-t'), /^(?!.*SCRAM).*tom/s);
  });
}
