import test from 'ava';
import { sharedServer, wireClient } from '../support/shared-server.js';
import {
  bind,
  close,
  describe,
  errorOf,
  execute,
  FLUSH,
  int32,
  parse,
  query,
  rowsOf,
  run,
  SYNC,
  tagsOf,
  typesOf,
} from '../support/wire-client.js';

const server = await sharedServer(
  {},
  `create table items (k int primary key, name text, price numeric(10, 2));
  insert into items select i, 'item ' || i, i * 1.25 from generate_series(1, 10) i`,
);

test('a prepared statement runs again and again', async (t) => {
  const client = await wireClient(t, server);
  t.is(typesOf(await client.exchange(parse('select name from items where k = $1', { name: 's' }), SYNC)), '1Z');
  for (const key of ['3', '7']) {
    const replies = await client.exchange(bind([key], { statement: 's' }), describe('P'), execute(), SYNC);
    t.is(typesOf(replies), '2TDCZ');
    t.deepEqual(rowsOf(replies), [[`item ${key}`]]);
  }
  t.is(typesOf(await client.exchange(close('S', 's'), close('S', 'never made'), SYNC)), '33Z');
  t.is(errorOf(await client.exchange(bind(['1'], { statement: 's' }), SYNC)).code, '26000');
});

test('one format code applies to every value, and several to one each', async (t) => {
  const client = await wireClient(t, server);
  await client.exchange(parse('select k, name, price from items where k between $1 and $2', { name: 's' }), SYNC);
  const valuesWith = async (resultFormats) => {
    const replies = await client.exchange(
      bind([int32(3), int32(3)], { statement: 's', formats: [1], resultFormats }),
      describe('P'),
      execute(),
      SYNC,
    );
    return [replies[1].columns.map(({ format }) => format), replies[2].values];
  };
  const binaryPrice = Buffer.from('000200000000000200031d4c', 'hex');
  t.deepEqual(await valuesWith([1]), [
    [1, 1, 1],
    [int32(3), Buffer.from('item 3'), binaryPrice],
  ]);
  t.deepEqual(await valuesWith([0, 0, 1]), [
    [0, 0, 1],
    [Buffer.from('3'), Buffer.from('item 3'), binaryPrice],
  ]);
  t.deepEqual(await valuesWith([]), [[0, 0, 0], ['3', 'item 3', '3.75'].map((text) => Buffer.from(text))]);
});

test('parameter types are inferred where not declared, and given back as declared', async (t) => {
  const client = await wireClient(t, server);
  const text = 'select k from items where k = $1 and price = $2 and name = $3 and name <> $4';
  const replies = await client.exchange(parse(text, { oids: [20, 0, 1042] }), describe('S'), SYNC);
  t.deepEqual(replies[1].oids, [20, 1700, 1042, 25]);
});

test('a null is accepted whatever its declared type', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table nulls (k int primary key, name text)');
  for (const [key, oid] of [26, 2950, 705].entries()) {
    const replies = await client.exchange(
      parse(`insert into nulls values (${key}, $1)`, { oids: [oid] }),
      bind([null], { formats: [1] }),
      execute(),
      SYNC,
    );
    t.deepEqual(tagsOf(replies), ['INSERT 0 1']);
  }
});

test('Describe gives NoData for a statement without rows, and columns for show, desc and help', async (t) => {
  const client = await wireClient(t, server);
  const described = async (text) =>
    typesOf(await client.exchange(parse(text), describe('S'), bind(), describe('P'), SYNC));
  for (const text of ['delete from items', 'begin', 'create table later (a int)', ''])
    t.is(await described(text), '1tn2nZ', text);
  for (const text of ['show tables', 'show timezone', 'desc items', 'help'])
    t.is(await described(text), '1tT2TZ', text);
  t.is(typesOf(await client.exchange(run(''), SYNC)), '12IZ');
});

test('a row limit suspends the portal, which goes on where it stopped', async (t) => {
  const client = await wireClient(t, server);
  await client.query('begin');
  const first = await client.exchange(parse('select k from items'), bind([], { portal: 'p' }), execute('p', 4), SYNC);
  t.is(typesOf(first), '12DDDDsZ');
  t.deepEqual(rowsOf(await client.exchange(run("select 'between'"), SYNC)), [['between']]);
  const rest = await client.exchange(execute('p', 4), execute('p', 4), SYNC);
  t.is(typesOf(rest), 'DDDDsDDCZ');
  t.is(rowsOf([...first, ...rest]).join(), '1,2,3,4,5,6,7,8,9,10');
  await client.query('commit');
  t.is(errorOf(await client.exchange(execute('p'), SYNC)).code, '34000');
});

test('a failed transaction refuses its portals, and describes only what gives no rows', async (t) => {
  const client = await wireClient(t, server);
  await client.query('begin');
  await client.exchange(parse('select k from items', { name: 's' }), bind([], { statement: 's', portal: 'p' }), SYNC);
  await client.query('select 1 / 0');
  for (const request of [execute('p'), describe('P', 'p'), describe('S', 's')])
    t.like(await client.exchange(request, SYNC), [{ code: '25P02' }, { status: 'E' }]);
  const replies = await client.exchange(parse('rollback'), describe('S'), bind(), describe('P'), execute(), SYNC);
  t.is(typesOf(replies), '1tn2nCZ');
});

test('after an error everything is discarded until Sync, and what came before is undone', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table batch (k int primary key)');
  const insert = (key) => run('insert into batch values ($1)', [key]);
  t.is(typesOf(await client.exchange(insert('1'), insert('one'), insert('2'), query('select 1'), SYNC)), '12C1EZ');
  t.is(typesOf(await client.exchange(insert('3'), insert('4'), SYNC)), '12C12CZ');
  t.deepEqual(rowsOf(await client.query('select * from batch')), [['3'], ['4']]);
});

test('Flush sends the answers so far and commits nothing', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table flushed (k int primary key)');
  t.is(typesOf(await client.send(run('insert into flushed values (1)'), FLUSH).until('C')), '12C');
  t.deepEqual(await server.query('select * from flushed'), []);
  t.is(typesOf(await client.exchange(SYNC)), 'Z');
  t.deepEqual(await server.query('select * from flushed'), [{ k: 1 }]);
});

test('ReadyForQuery does not overtake a commit that is still being written', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table ordered (k int primary key)');
  client.send(run('insert into ordered values (1)'), SYNC, SYNC, run('select * from ordered'), SYNC);
  t.deepEqual([await client.until('Z'), await client.until('Z'), await client.until('Z')].map(typesOf), [
    '12CZ',
    'Z',
    '12DCZ',
  ]);
});

test('a statement is planned again after DDL, and fails as pgjdbc expects if its columns changed', async (t) => {
  const client = await wireClient(t, server);
  await client.query('create table changing (k int primary key); insert into changing values (1)');
  await client.exchange(parse('select * from changing', { name: 's' }), SYNC);
  const again = () => client.exchange(bind([], { statement: 's' }), execute(), SYNC);
  await server.query('drop table changing; create table changing (k int primary key); insert into changing values (2)');
  t.deepEqual(rowsOf(await again()), [['2']]);
  await server.query('alter table changing add column v int');
  t.like(errorOf(await again()), { code: '0A000', routine: 'RevalidateCachedQuery' });
});

test('a Bind that does not fit its statement is refused, and fails the transaction', async (t) => {
  const client = await wireClient(t, server);
  await client.exchange(parse('select k, name, price from items where k = $1', { name: 's' }), SYNC);
  for (const [values, options, code] of [
    [[], {}, '08P01'],
    [['1'], { formats: [0, 0] }, '08P01'],
    [['1'], { resultFormats: [0, 0] }, '08P01'],
    [['1'], { formats: [2] }, '22023'],
    [['one'], {}, '22P02'],
    [[Buffer.of(1, 2, 3, 4, 5)], { formats: [1] }, '22P03'],
  ]) {
    await client.query('rollback; begin');
    const replies = await client.exchange(bind(values, { statement: 's', ...options }), execute(), SYNC);
    t.deepEqual([typesOf(replies), replies[0].code, replies[1].status], ['EZ', code, 'E']);
  }
});

test('the bytes of a type that Jaguar lacks are not taken for another type', async (t) => {
  const client = await wireClient(t, server);
  const uuid = bind([Buffer.alloc(16, 'a')], { formats: [1] });
  t.is(
    errorOf(await client.exchange(parse('select k from items where name = $1', { oids: [2950] }), uuid, SYNC)).code,
    '0A000',
  );
});
