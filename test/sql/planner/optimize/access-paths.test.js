import test from 'ava';
import { parseStatements } from '#dist/sql/parser/parse.js';
import { isOutgrown, planStatement } from '#dist/sql/planner/plan-statement.js';
import { openShop } from './plans.js';

let shop;
test.before(async () => {
  shop = await openShop();
});
test.after.always(() => shop?.close());

const hasShape = test.macro(async (t, query, shape, parameters) =>
  t.deepEqual(await shop.shape(query, parameters), shape),
);
const BY_CUSTOMER = ['Fetch Rows from orders', 'Index Scan using orders_customer on orders'];

test.serial('a false condition reads nothing', hasShape, 'select * from orders where 1=0', ['No Rows']);
test.serial('a false condition empties a join', hasShape, 'select * from orders join lines using (id) where 1=0', [
  'No Rows',
]);
test.serial(
  'a whole key is a lookup and nothing else',
  hasShape,
  "select amount + 1 from orders where id = $1 and note <> '' order by note limit 1",
  ['Key Lookup on orders'],
  [7],
);
test.serial('an update by key is a lookup', hasShape, 'update orders set amount = amount + 1 where id = 7', [
  'Key Lookup on orders',
]);
test.serial('a key prefix is a range', hasShape, 'select * from lines where id = 7', ['Key Range Scan on lines']);
test.serial(
  'a partition as Spark writes it is a range',
  hasShape,
  'select * from (select * from orders) x where id < 502 or id is null',
  ['Key Range Scan on orders'],
);
test.serial(
  'a constant of another numeric type is a range',
  hasShape,
  'select * from orders where id between 1.5 and 1.0E1',
  ['Key Range Scan on orders'],
);
test.serial(
  'an array parameter is a set of ranges',
  hasShape,
  'select * from orders where id = any($1)',
  ['Key Range Scan on orders'],
  ['{1,2}'],
);
test.serial('a selective test uses an index', hasShape, 'select * from orders where customer in (3, 900)', BY_CUSTOMER);
test.serial(
  'a range between parameters uses an index',
  hasShape,
  'select * from orders where customer between $1 and $2',
  BY_CUSTOMER,
  [1, 2],
);
test.serial(
  'a range that holds most rows does not',
  hasShape,
  'select * from orders where customer between 0 and 1900',
  ['Table Scan on orders'],
);
test.serial(
  'use index overrides the choice',
  hasShape,
  'select * from orders use index(orders_customer) where id = 3',
  BY_CUSTOMER,
);
test.serial(
  'an index that holds every column is not followed to the table',
  hasShape,
  'select id from orders where customer = 3',
  BY_CUSTOMER.slice(1),
);
test.serial('a LIKE prefix narrows a descending index', hasShape, "select id from orders where note like 'note 123%'", [
  'Index Scan using orders_note on orders',
]);
test.serial(
  'an OR over several trees unites them',
  hasShape,
  "select * from orders where customer = 3 or note = 'note 9' or id = 1",
  [
    'Filter',
    'Fetch Rows from orders',
    'Hash Aggregate',
    'Append',
    'Index Scan using orders_customer on orders',
    'Index Scan using orders_note on orders',
    'Key Range Scan on orders',
  ],
);
test.serial('the order of the key needs no sort', hasShape, 'select * from lines where id = 3 order by line', [
  'Key Range Scan on lines',
]);
test.serial(
  'the reverse order is a backward scan',
  hasShape,
  'select * from lines order by id desc, line desc limit 3',
  ['Limit', 'Table Scan Backward on lines'],
);
test.serial(
  'a limit makes an index worth following for its order',
  hasShape,
  'select * from orders order by customer, id limit 3',
  ['Limit', ...BY_CUSTOMER],
);
test.serial(
  'any other order with a limit keeps only the top rows',
  hasShape,
  'select * from orders order by amount limit 3',
  ['Limit', 'Top-N Sort', 'Table Scan on orders'],
);
test.serial('grouping by a key prefix streams', hasShape, 'select id, count(*) from lines group by id', [
  'Streaming Aggregate',
  'Table Scan on lines',
]);
test.serial('distinct over a key does nothing', hasShape, 'select distinct id, note from orders', [
  'Table Scan on orders',
]);
test.serial(
  'a condition reaches through a grouping',
  hasShape,
  'select * from (select id, sum(quantity) from lines group by id) g where id < 5',
  ['Streaming Aggregate', 'Key Range Scan on lines'],
);
test.serial(
  'a condition reaches into each branch of a union',
  hasShape,
  'with u as (select id from orders union all select id from shipments) select * from u where id = 5',
  ['Append', 'Key Lookup on orders', 'Key Lookup on shipments'],
);
test.serial(
  'a condition stays above a limit',
  hasShape,
  'select * from (select * from orders limit 5) x where id = 9',
  ['Filter', 'Limit', 'Table Scan on orders'],
);
test.serial('min and max of a key read the ends of the tree', hasShape, 'select min(id), max(id) from orders', [
  'Subquery Once for $1',
  'Limit',
  'Key Range Scan on orders',
  'Subquery Once for $3',
  'Limit',
  'Key Range Scan Backward on orders',
  'Values',
]);

test.serial('a test that the key ranges enforce is not made again', async (t) => {
  const plan = await shop.explain('select * from lines where id in (1, 5) and quantity > 1');
  t.regex(plan, /Key Range: id IN \(1, 5\)\n *Filter: \(lines.quantity > 1\)$/);
});

test.serial('block bounds skip the blocks that cannot match', async (t) => {
  const plan = await shop.explain('analyze select count(*) from orders where amount < 10');
  t.regex(plan, /Table Scan on orders .*\(actual rows=39 .*blocks read=1 blocks skipped=[1-9]/);
});

test.serial('a prepared statement is planned again when its table has outgrown the plan', async (t) => {
  await shop.run('create table growing (key: id int, value: v int, w int); create index growing_v on growing (v)');
  const context = () => ({
    catalog: shop.engineHost.engine.catalog(),
    databaseId: shop.engineHost.engine.catalog().database('test').id,
    parameterTypes: [],
    hashJoinBufferBytes: 2 ** 20,
  });
  const inSnapshot = (work) => shop.engineHost.engine.transact((transaction) => work(transaction.view()));
  const [query] = parseStatements('select * from growing where v > 0');
  const planned = await inSnapshot((view) => planStatement(query, { ...context(), view: () => view }));
  await shop.run('insert into growing values (0, 0, 0)');
  t.false(await inSnapshot((view) => isOutgrown(planned, view)));
  await shop.run('insert into growing select i, i, i from generate_series(1, 1000) i');
  t.true(await inSnapshot((view) => isOutgrown(planned, view)));
});
