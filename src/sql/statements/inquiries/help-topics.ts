export interface HelpTopic {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  /** The indented lines after `Examples:` are statements, and a test parses them. */
  readonly text: string;
}

export const HELP_TOPICS: readonly HelpTopic[] = [
  {
    name: 'use',
    aliases: [],
    summary: 'how to use databases',
    text: `
use DATABASE;
Changes this session to another database.
Examples:
  use test;`,
  },
  {
    name: 'desc',
    aliases: ['describe'],
    summary: 'how to describe tables',
    text: `
desc TABLE;  desc INDEX;
Lists the columns, each with its type, its place in the key and its default.
Examples:
  desc people;`,
  },
  {
    name: 'show',
    aliases: [],
    summary: 'how to show tables',
    text: `
show tables [from DATABASE];  show indexes [from TABLE];  show create table TABLE;
show databases;  show users;  show processlist;  show SETTING;  show all;
Only admins see users, other databases and other people's sessions.
Examples:
  show tables;
  show indexes from people;`,
  },
  {
    name: 'create',
    aliases: [],
    summary: 'how to create tables',
    text: `
create table [if not exists] TABLE ( key: COLUMN TYPE, ... [, value: COLUMN TYPE, ...] );
create table [if not exists] TABLE ( COLUMN TYPE [primary key] [not null] [unique] [default VALUE], ... );
create database [if not exists] DATABASE;
Rows are kept in the order of their key, and no two share one. See also: help types, help index, help user.
Examples:
  create table people ( key: uid char(16), value: addr char(32), age int(3) );
  create table sales ( shop int, day date, total numeric(12,2) not null, primary key (shop, day) );`,
  },
  {
    name: 'insert',
    aliases: ['upsert'],
    summary: 'how to insert data',
    text: `
insert into TABLE [( COLUMN, ... )] { values ( VALUE, ... ), ... | QUERY }
    [on conflict [( COLUMN, ... )] { do nothing | do update set COLUMN = VALUE, ... }] [returning ...];
upsert into TABLE ...;
Inserting a key that exists is an error. An upsert replaces that row.
Examples:
  insert into people ( uid, addr, age ) values ( 'Joe', '123 A Street, CA', 35 );
  upsert into people values ( 'Joe', '9 B Avenue, CA', 36 );
  insert into people values ( 'Joe', null, 37 ) on conflict (uid) do update set age = excluded.age;`,
  },
  {
    name: 'load',
    aliases: [],
    summary: 'how to batch load data',
    text: `
load file PATH into TABLE [format H|V] [OPTION ...];
jag and the other Jaguar clients send the file from your machine. In psql, use \\copy.
Format H, the default: a header line names the columns. Format V: the keys, then name=value pairs.
A bad row fails the whole load. A column that the table lacks is added as text.
Options: strict, on duplicate skip|replace, on error skip, encoding NAME, separator 'C'|tab,
quote 'C'|none, date order dmy|mdy|ymd, decimal comma|point, null 'TEXT', skip N lines.
Examples:
  load file /tmp/3M.txt into people format H;
  load file 'my sales.csv' into sales separator ';' date order dmy on duplicate replace;`,
  },
  {
    name: 'select',
    aliases: ['query'],
    summary: 'how to select data',
    text: `
[with NAME as ( QUERY ), ...]
select [distinct] EXPRESSION [as NAME], ... from TABLE [use index(INDEX)], ... [where CONDITION]
    [group by ...] [having CONDITION] [union | intersect | except QUERY] [order by ...] [limit N] [offset N];
A condition on the leading columns of a key or an index reads only the rows that it names.
Examples:
  select * from people where uid between 'A' and 'K' limit 10;
  select age, count(*) from people group by age order by 2 desc;`,
  },
  {
    name: 'update',
    aliases: [],
    summary: 'how to update data',
    text: `
update TABLE set COLUMN = VALUE, ... [from TABLE, ...] [where CONDITION] [returning ...];
Key columns can be updated too. Without "where", every row is.
Examples:
  update people set age = age + 1 where uid = 'Joe';`,
  },
  {
    name: 'delete',
    aliases: ['truncate'],
    summary: 'how to delete data',
    text: `
delete from TABLE [using TABLE, ...] [where CONDITION] [returning ...];
truncate TABLE, ...;
Without "where", every row is deleted. Truncate does that without reading them.
Examples:
  delete from people where uid = 'Joe';
  truncate people;`,
  },
  {
    name: 'join',
    aliases: ['starjoin', 'indexjoin'],
    summary: 'how to join two or more tables',
    text: `
select ... join ( HOST, TABLE, ... ) ...;               each table's keys are among the host's keys
select ... starjoin ( FACT, DIMENSION, ... ) ...;       each dimension's keys are columns of the fact table
select ... indexjoin ( index(INDEX), TABLE, ... ) ...;  each table's keys are among the index's columns
select ... from TABLE [left | right | full | cross] join TABLE on CONDITION ...;
The first three are inner joins that match columns by name.
Examples:
  select * join ( t1, t2, t3 ) limit 10;
  select fact.volume, product.name starjoin ( fact, product ) where product.price > 100;
  select * indexjoin ( index(table1_index), tab2, tab3 );`,
  },
  {
    name: 'drop',
    aliases: [],
    summary: 'how to drop a table completely',
    text: `
drop table [if exists] TABLE, ...;  drop index [if exists] INDEX, ...;
drop database [if exists] DATABASE;  drop user [if exists] USER, ...;
A table goes with its rows and indexes, and a database with its tables.
Examples:
  drop table if exists people;`,
  },
  {
    name: 'index',
    aliases: ['indexes'],
    summary: 'how to query by columns that are not the key',
    text: `
create [unique] index [if not exists] INDEX on TABLE ( COLUMN [TYPE] [desc] [nulls first|last], ... );
Queries use an index when it helps. "use index(INDEX)" after the table forces it.
Examples:
  create index people_addr on people ( addr );
  select * from people use index(people_addr) where addr >= '9';`,
  },
  {
    name: 'alter',
    aliases: [],
    summary: 'how to change a table',
    text: `
alter table TABLE add [column] COLUMN TYPE [not null] [default VALUE];
alter table TABLE add { primary key | unique } ( COLUMN, ... );  alter table TABLE drop constraint NAME;
alter table TABLE alter COLUMN { set default VALUE | drop default };
alter table TABLE rename [COLUMN] to NAME;
Examples:
  alter table people add column active boolean not null default true;`,
  },
  {
    name: 'types',
    aliases: ['type'],
    summary: 'what a column can hold',
    text: `
Text:      char(N) and varchar(N) hold at most N characters, never padded or cut; text has no limit
Integers:  smallint, int, bigint; int(N) is a bigint of at most N digits
Decimals:  numeric(P,S) and float(P.S) are exact, with P digits, S of them after the point
Floats:    real, double precision, float
Time:      date, timestamp, timestamptz
Others:    boolean, bytea
Examples:
  create table scores ( key: uid int(16), value: score float(16.3), city char(32), at timestamptz );`,
  },
  {
    name: 'transaction',
    aliases: ['transactions', 'begin', 'commit', 'rollback'],
    summary: 'how to make several changes as one',
    text: `
begin [read only];  commit;  rollback;
A transaction reads one snapshot. If two change the same row, the later commit fails with 40001: run it again.
The server does that by itself for a statement outside a transaction.
Examples:
  begin; update accounts set n = n - 5 where id = 1; update accounts set n = n + 5 where id = 2; commit;`,
  },
  {
    name: 'explain',
    aliases: [],
    summary: 'how to see what a statement will do',
    text: `
explain [analyze] STATEMENT;
Shows the join methods, indexes and key ranges. With "analyze" it runs the statement, and counts rows and blocks.
Examples:
  explain analyze select * from people where uid >= 'J';`,
  },
  {
    name: 'copy',
    aliases: ['export'],
    summary: "how to import and export in PostgreSQL's formats",
    text: `
copy TABLE [( COLUMN, ... )] from stdin [with ( format csv, header, ... )];
copy { TABLE | ( QUERY ) } to stdout [with ( format csv, header, ... )];
Unlike load, it guesses nothing about the data.
Examples:
  copy people to stdout with ( format csv, header );`,
  },
  {
    name: 'set',
    aliases: ['settings', 'reset'],
    summary: "how to change this session's settings",
    text: `
set [local] SETTING = VALUE;  reset SETTING;  reset all;
"show all" lists them.
Examples:
  set statement_timeout = '30s';
  set time zone 'Europe/Paris';`,
  },
  {
    name: 'user',
    aliases: ['users', 'password'],
    summary: 'how to manage users',
    text: `
create user USER password 'TEXT' [role admin|user] [permission read|write];
alter user USER [password 'TEXT'] [role admin|user] [permission read|write];
Only admins manage users, but anyone can change their own password. Changes also reach open sessions.
Examples:
  create user tom password 'a long secret' permission read;
  alter user current_user password 'another secret';`,
  },
  {
    name: 'admin',
    aliases: ['kill', 'processlist', 'backup', 'restore', 'check', 'vacuum', 'checkpoint'],
    summary: 'how to watch and look after the server',
    text: `
show processlist;  kill query ID;  kill ID;
"kill query" stops a session's statement, and "kill" also closes its connection.
check database;  verifies every checksum and every index
checkpoint;      writes recent changes to segment files
vacuum;          also merges segment files. Both happen by themselves too
For backups, run "jadmin backup" and "jadmin restore".
Examples:
  kill query 12;`,
  },
];
