// A small database with every type, encoding and kind of file. When a format gets a new version, add
// a fixture for it, and never change the old ones:
//
//     node test/durability/write-fixture.js test/fixtures/format-2

import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { backUp } from '#dist/engine/backup/back-up.js';
import { openSql } from '../support/sql.js';

const STATEMENTS = [
  `create user reader password 'a fixture'; alter user reader permission read`,
  `create table every_type ( key: id int(12), value: small smallint, whole int, big bigint, price float(8.2), wide numeric(30,5),
     free numeric, single real, dbl double precision, flag boolean, name char(20), note text, blob bytea, day date,
     moment timestamp, instant timestamptz )`,
  `insert into every_type select n, n % 7, n * 1000, 9223372036854775807 - n, n * 1.25, n * 1e20 / 3, n / 8.0, n / 4.0, sqrt(n),
     n % 2 = 0, 'city ' || n % 3, 'https://example.org/ünï/' || n * n, ('\\x00ff' || lpad(n::text, 4, '0'))::bytea, date '2000-01-01' - n,
     timestamp '2015-09-22 01:02:03.456789', timestamptz '1969-12-31 23:59:59+05:30' from generate_series(1, 60) n`,
  'insert into every_type (id) values (-1)',
  'create table every_key ( key: t text, i bigint, d date, f float, n numeric, b bytea, p numeric(6,2) )',
  `insert into every_key values ('é', -9223372036854775808, '1999-12-31', -0.5, -1.50, '\\x0001', 1.5), ('', 1, '2024-02-29', 'NaN', 0, '', -2)`,
  `create table no_key ( n int, s text not null default 'none' )`,
  `insert into no_key values (1, 'one'), (null, 'null'), (null, 'null')`,
  'create unique index no_key_n on no_key (n)',
  'create index every_type_name on every_type (name desc, dbl)',
  'checkpoint',
  'delete from every_type where id in (3, 4)',
  'alter table every_type add column later int default 7',
  'checkpoint',
  `update every_type set note = 'only in the log' where id = 5`,
  'delete from every_type where id = 6',
  'insert into no_key (n) values (2)',
  'create table after_checkpoint ( key: id int ); insert into after_checkpoint values (1)',
];

const QUERIES = [
  'select * from every_type',
  'select * from every_type where id = 7',
  `select id, dbl from every_type use index(every_type_name) where name = 'city 1' order by id`,
  'select * from every_key',
  `select p from every_key where (t, i, d, f, n, b, p) = ('é', -9223372036854775808, '1999-12-31', -0.5, -1.5, '\\x0001', 1.5)`,
  'select * from no_key',
  'select s from no_key use index(no_key_n) where n = 1',
  'select * from after_checkpoint',
];

async function writeFixture(directory) {
  mkdirSync(directory);
  const sql = await openSql({ dataDirectory: join(directory, 'data') });
  for (const statement of STATEMENTS) await sql.run(statement);
  const answers = [];
  for (const query of QUERIES) answers.push(`${JSON.stringify({ query, rows: await sql.rows(query) })}\n`);
  writeFileSync(join(directory, 'answers.jsonl'), answers.join(''));
  const pieces = [];
  for await (const piece of backUp(sql.engineHost.engine)) pieces.push(piece);
  writeFileSync(join(directory, 'backup'), Buffer.concat(pieces));
  await sql.engineHost.settle();
  await sql.close();
  rmSync(join(directory, 'data', 'lock'));
}

await writeFixture(process.argv[2]);
