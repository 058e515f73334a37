import { compareQuery, drop, prepare } from '../measure.js';

const FACT = {
  name: 'fact',
  columns: { trxnid: 'bigint', prodid: 'integer', custid: 'integer', volume: 'integer' },
  key: ['trxnid'],
};
const PRODUCT = {
  name: 'product',
  columns: { prodid: 'integer', price: 'numeric(8,2)', producer: 'text' },
  key: ['prodid'],
};
const CUSTOMER = { name: 'customer', columns: { custid: 'integer', fname: 'text', region: 'text' }, key: ['custid'] };

/** The manual's star join and index join, and plain analytics on the same facts. */
export async function star({ systems, data, rows, runs, report }) {
  const peers = [systems.jaguar, systems.postgres, systems.duckdb].filter(Boolean);
  const [products, customers] = [Math.ceil(rows / 300), Math.ceil(rows / 30)];
  await prepare(
    peers,
    FACT,
    data.write(FACT, rows, (id) => `${id},${data.below(products)},${data.below(customers)},${data.below(100)}`),
  );
  await prepare(
    peers,
    PRODUCT,
    data.write(PRODUCT, products, (id) => `${id},${data.below(500)}.${10 + data.below(90)},maker ${data.below(50)}`),
  );
  await prepare(
    peers,
    CUSTOMER,
    data.write(CUSTOMER, customers, (id) => `${id},${data.text(10)},region ${data.below(10)}`),
  );

  const select = 'select producer, region, count(*), sum(volume * price)';
  const grouping = 'group by producer, region order by producer, region';
  const starJoin = {
    Jaguar: `${select} starjoin ( fact, product, customer ) ${grouping}`,
    others: `${select} from fact join product using (prodid) join customer using (custid) ${grouping}`,
  };
  report.time('Star join with grouping', await compareQuery(peers, starJoin, runs));
  const count = 'select count(*) from fact where volume between 20 and 60';
  report.time('Filtered count, on an integer', await compareQuery(peers, count, runs));
  const grouped = 'select custid, sum(volume) from fact group by custid order by 2 desc, 1 limit 10';
  report.time('The top ten of many groups', await compareQuery(peers, grouped, runs));

  const indexed = [systems.jaguar, systems.postgres];
  for (const system of indexed) {
    await system.query('create index fact_customer on fact (custid)');
    await system.settle('fact');
  }
  const indexJoin = {
    Jaguar: 'select count(*), max(fname) indexjoin ( index(fact_customer), customer )',
    others: 'select count(*), max(fname) from fact join customer using (custid)',
  };
  report.time('Index join', await compareQuery(indexed, indexJoin, runs));
  await drop(peers, 'fact', 'product', 'customer');
}
