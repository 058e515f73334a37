import { statSync } from 'node:fs';
import { manualTable } from '../data.js';
import { compareLoad, drop, prepare } from '../measure.js';

const CITIES = ['Alameda', 'Berkeley', 'Cupertino', 'Daly City', 'Emeryville', 'Fremont', 'Gilroy', 'Hayward'];
const STATES = ['ordered', 'paid', 'shipped', 'delivered', 'returned'];

/** The manual's batch load, and the size of what it leaves. */
export async function load({ systems, data, rows, runs, report }) {
  const { jaguar, postgres, duckdb, all } = systems;
  const table = manualTable('loaded');
  const file = await data.genrand(rows);
  const contenders = all.map((system) => ({ system }));
  if (duckdb) contenders.unshift({ system: duckdb, label: 'DuckDB, no key', keyed: false });
  report.time('Durable keyed load', await compareLoad(contenders, table, file, runs));

  async function reportSize(title, { name }, path) {
    const sizes = { 'the text file': { value: statSync(path).size } };
    for (const system of [jaguar, postgres]) sizes[system.name] = { value: await system.sizeBytes(name) };
    report.size(title, sizes);
  }
  await reportSize('Size on disk', table, file);

  const orders = {
    name: 'orders',
    columns: { id: 'integer', day: 'date', city: 'text', state: 'text', price: 'numeric(8,2)' },
    key: ['id'],
  };
  const line = (id) =>
    `${id},2025-0${1 + data.below(9)}-1${data.below(10)},${CITIES[data.below(8)]},${STATES[data.below(5)]},${data.below(200)}.99`;
  const repetitive = data.write(orders, rows, line);
  await prepare([jaguar, postgres], orders, repetitive);
  await reportSize('Size on disk, repetitive data', orders, repetitive);
  await drop(all, table.name, orders.name);
}
