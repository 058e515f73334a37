import test from 'ava';
import { openShop } from './plans.js';

let shop;
test.before(async () => {
  shop = await openShop();
});
test.after.always(() => shop?.close());

const hasShape = test.macro(async (t, query, shape) => t.deepEqual(await shop.shape(query), shape));
const joinsBy = test.macro(async (t, query, methods) => {
  t.deepEqual(
    (await shop.shape(query)).filter((title) => /Join$|^Subquery/.test(title)),
    methods,
  );
});
const MERGED = ['Merge Join', 'Merge Join', 'Table Scan on lines', 'Table Scan on shipments', 'Table Scan on orders'];

test.serial("the manual's join is a merge", hasShape, 'select * join (lines, shipments, orders)', MERGED);
test.serial(
  'JOIN ON over shared keys is the same merge',
  joinsBy,
  'select * from orders o join shipments s on s.id = o.id join lines l on l.id = s.id',
  MERGED.slice(0, 2),
);
test.serial(
  'a merge keeps the order of the key',
  hasShape,
  'select * join (orders, shipments) order by shipments.id limit 3',
  ['Limit', 'Merge Join', 'Table Scan on orders', 'Table Scan on shipments'],
);
test.serial(
  'a range on one key narrows the other side too',
  hasShape,
  'select * join (orders, shipments) where id < 90',
  ['Merge Join', 'Key Range Scan on orders', 'Key Range Scan on shipments'],
);
test.serial('an index join merges with the index', hasShape, 'select * indexjoin (index(orders_customer), customers)', [
  'Merge Join',
  'Index Scan using orders_customer on orders',
  'Table Scan on customers',
]);
test.serial(
  'a star join streams the fact table past hashed dimensions, the most selective first',
  hasShape,
  "select * starjoin (orders, products, customers) where city = 'city 1'",
  ['Hash Join', 'Hash Join', 'Table Scan on orders', 'Table Scan on customers', 'Table Scan on products'],
);
test.serial(
  'few rows look their partners up',
  hasShape,
  'select * from orders join customers using (customer) where id = 3',
  ['Lookup Join', 'Key Lookup on orders', 'Key Lookup on customers'],
);
test.serial(
  'a lookup can go through an index',
  hasShape,
  'select name, id from customers c left join orders o on o.customer = c.customer where c.customer in (1, 2)',
  ['Lookup Left Join', 'Key Range Scan on customers c', 'Index Lookup using orders_customer on orders o'],
);
test.serial(
  'the smaller side is hashed, wherever it is written',
  hasShape,
  "select * from products join orders on title = note || ''",
  ['Hash Join', 'Table Scan on orders', 'Table Scan on products'],
);
test.serial(
  'an equality shared by the branches of an OR is a join key',
  joinsBy,
  "select * from orders o, products p where (o.product = p.product and amount < 5) or (o.product = p.product and title = 'x')",
  ['Hash Join'],
);
test.serial(
  'a left join whose nulls are rejected is an inner join',
  joinsBy,
  "select * from orders left join shipments using (id) where carrier <> ''",
  ['Merge Join'],
);
test.serial(
  'a left join merges too',
  joinsBy,
  'select * from orders left join shipments using (id) where carrier is null',
  ['Merge Left Join'],
);

test.serial(
  'EXISTS is a semi join',
  joinsBy,
  'select * from orders o where exists (select 1 from shipments s where s.id = o.id)',
  ['Merge Semi Join'],
);
test.serial(
  'NOT EXISTS is an anti join',
  joinsBy,
  'select * from products p where not exists (select 1 from orders o where o.product = p.product)',
  ['Hash Anti Join'],
);
test.serial(
  'NOT IN is hashed, nulls and all',
  joinsBy,
  'select * from orders where product not in (select quantity from lines)',
  ['Hash In Join'],
);
test.serial(
  'IN on a key starts from the subquery',
  joinsBy,
  'select * from orders where id in (select quantity from lines where id = 7)',
  ['Lookup Join'],
);
test.serial(
  'a correlated aggregate is grouped once',
  joinsBy,
  'select (select count(*) from orders o where o.product = c.customer) from customers c',
  ['Hash Left Join'],
);
test.serial(
  'for one outer row it seeks instead',
  joinsBy,
  'select (select sum(amount) from orders o where o.customer = c.customer) from customers c where customer = 4',
  ['Subquery for Each Row'],
);
test.serial(
  'a scalar subquery by key is a left join',
  joinsBy,
  'select (select carrier from shipments s where s.id = o.id) from orders o',
  ['Merge Left Join'],
);
test.serial(
  'an uncorrelated subquery runs once and can give a key',
  hasShape,
  'select * from orders where id = (select sum(quantity) from lines)',
  ['Subquery Once for $1', 'Aggregate', 'Table Scan on lines', 'Key Range Scan on orders'],
);

test.serial(
  'EXISTS is a join in spite of a limit, an order or DISTINCT',
  joinsBy,
  'select * from products p where exists (select distinct amount + 1 from orders where product = p.product order by 1 limit 1)',
  ['Hash Semi Join'],
);

test.serial(
  'EXISTS is a join within CASE too',
  joinsBy,
  'select case when product < 5 then false else exists (select 1 from orders where product = p.product) end from products p',
  ['Hash Exists Join'],
);

test.serial('a key is not computed for a row that an earlier condition rules out', async (t) => {
  const join = 'products p left join orders o on p.product <> 0 and o.id = 100 / p.product';
  t.deepEqual(await shop.rows(`select count(*), count(o.id) from ${join}`), [['50', '49']]);
  for (const condition of ['id = 100 / p.product', 'customer in (100 / p.product, -1) and id < 200']) {
    const found = `select id from orders where p.product <> 0 and ${condition}`;
    t.is(await shop.value(`select count((${found})) from products p`), '49');
  }
});

test.serial('NOT IN of several columns searches row by row only for an operand with a null', async (t) => {
  const query = 'select count(*) from orders where (nullif(product, id), id) not in (select quantity, id from lines)';
  t.regex(await shop.explain(`analyze ${query}`), /Limit .*runs=49\b/);
});

test.serial('a subquery that is all that connects two tables is computed before they are joined', async (t) => {
  const query = `select count(*), min(o.id) from customers c
    join orders o on o.id = (select max(id) from orders where customer = c.customer)`;
  t.false((await shop.shape(query)).includes('Nested Loop Join'));
  t.deepEqual(await shop.rows(query), [['2000', '18001']]);
});

test.serial('a join by BETWEEN or OR reads only the key ranges that each row leaves', async (t) => {
  const answers = {
    'join orders o on o.id between p.product * 10 and p.product * 10 + 2': ['149', '149'],
    'left join orders o on o.id in (p.product - 40, p.product - 45) and o.id <> 9': ['53', '12'],
    "left join orders o on o.id = p.product or o.note = 'note ' || p.product * 2": ['99', '98'],
  };
  for (const [join, answer] of Object.entries(answers)) {
    const query = `select count(*), count(o.amount) from products p ${join}`;
    t.notRegex(await shop.explain(query), /Nested Loop|Table Scan on orders/);
    t.deepEqual(await shop.rows(query), [answer]);
  }
});
test.serial(
  'a small table is still tested pair by pair',
  joinsBy,
  'select * from products a join products b on b.product between a.product and a.product + 1',
  ['Nested Loop Join'],
);

test.serial('a subquery joined after a limit leaves the rows in order', async (t) => {
  const query =
    'select product, (select count(*) from lines where quantity = product) from products order by title limit 3';
  t.deepEqual((await shop.shape(query)).slice(0, 2), ['Sort', 'Hash Right Join']);
  t.deepEqual(
    (await shop.rows(query)).map(([product]) => product),
    ['0', '1', '10'],
  );
});

test.serial(
  'HASHJOIN_BUFFER_SIZE decides whether a dimension is hashed whole, or else partitioned or looked up',
  async (t) => {
    const query = 'select * starjoin (orders, customers)';
    t.is((await shop.shape(query))[0], 'Hash Join');
    const { settings } = shop.sessionHost;
    t.teardown(() => Object.assign(shop.sessionHost, { settings }));
    shop.sessionHost.settings = { ...settings, hashJoinBufferBytes: 2 ** 14 };
    t.is((await shop.shape(query))[0], 'Partitioned Hash Join');
    t.is((await shop.shape(`${query} where id < 100`))[0], 'Lookup Join');
    t.is((await shop.shape('select * starjoin (lines, orders)'))[0], 'Merge Join');
  },
);

test.serial('a join with a limit reads only its first blocks', async (t) => {
  const plan = await shop.explain('analyze select * join (lines, orders, shipments) limit 10');
  t.deepEqual(plan.match(/blocks read=\d+/g), Array(3).fill('blocks read=1'));
});

test.serial('sixty tables in a scrambled chain are joined with no cross product', async (t) => {
  const tables = Array.from({ length: 60 }, (_, i) => (i * 37) % 60);
  const links = tables.filter((i) => i > 0).map((i) => `p${i}.product = p${i - 1}.product + ${i % 2 ? 1 : -1}`);
  const query = `select count(*) from ${tables.map((i) => `products p${i}`).join(', ')} where ${links.join(' and ')}`;
  t.false((await shop.shape(query)).includes('Nested Loop Join'));
  t.is(await shop.value(query), '49');
});

test.serial('a statement that expands without end is refused', async (t) => {
  const levels = Array.from({ length: 40 }, (_, i) => `c${i + 1} as (select a.x from c${i} a, c${i} b)`);
  t.is(await shop.code(`with c0 as (select 1 x), ${levels.join(', ')} select * from c40`), '54001');
  const rows = levels.reduce((inner) => `((${inner}, 1) < (true, 2))`, 'id > 0');
  t.is(await shop.code(`select ${rows} from orders`), '54001');
});
