// One database for tests of the shapes of plans.
import { openSql } from '../../../support/sql.js';

const SCHEMA = `
  create table orders (key: id int, value: customer int, product int, amount float(10.2), note text);
  create table shipments (key: id int, value: carrier text);
  create table lines (key: id int, line int, value: quantity int);
  create table customers (key: customer int, value: name text, city text);
  create table products (key: product int, value: title text);
  insert into orders select i, i % 2000, i % 50, i / 4.0, 'note ' || i from generate_series(1, 20000) i;
  insert into shipments select i, 'carrier ' || i % 7 from generate_series(1, 20000, 2) i;
  insert into lines select i / 2, i % 2, i % 9 from generate_series(2, 40001) i;
  insert into customers select i, 'name ' || i, 'city ' || i % 10 from generate_series(0, 1999) i;
  insert into products select i, 'title ' || i from generate_series(0, 49) i;
  create index orders_customer on orders (customer);
  create index orders_note on orders (note desc);`;

/** The connection, with `explain(query)` for the text of a plan and `shape(query)` for the titles of its nodes. */
export async function openShop() {
  const sql = await openSql();
  await sql.run(SCHEMA);
  await sql.run('checkpoint');
  const explain = async (query, parameters) => (await sql.rows(`explain ${query}`, parameters)).join('\n');
  const shape = async (query, parameters) => {
    const titles = (await explain(query, parameters)).matchAll(/^(?: *-> {2})?(\S.*?) {2}\(rows=/gm);
    return [...titles].map(([, title]) => title);
  };
  return Object.assign(sql, { explain, shape });
}
