import { createTableSql } from '../data.js';
import { compare, drop, prepare } from '../measure.js';

const SECONDS = 3;
const WARM_UP_SECONDS = 10;
const ACCOUNTS = {
  name: 'accounts',
  columns: { id: 'bigint', v1: 'varchar(16)', v2: 'varchar(16)', v3: 'varchar(16)' },
  key: ['id'],
};
export const EVENTS = { name: 'events', columns: { id: 'bigint', addr: 'varchar(32)' }, key: ['id'] };

/** Scripts for pgbench, which can draw only numbers. A repeated key among inserts is as good as impossible. */
export const INSERT = `\\set id random(1, 9000000000000000)\ninsert into events values (:id, '0123456789abcdef0123456789abcdef');\n`;
export const lookUp = (rows) => `\\set id random(0, ${rows - 1})\nselect * from accounts where id = :id;\n`;

export function accountsTable(data, rows) {
  return [ACCOUNTS, data.write(ACCOUNTS, rows, (id) => `${id},${data.text(16)},${data.text(16)},${data.text(16)}`)];
}

/** Single rows, through pgbench and jbench. */
export async function clients({ systems, data, rows, runs, report }) {
  const pair = [systems.jaguar, systems.postgres];
  await prepare(pair, ...accountsTable(data, rows));
  const lookups = [[lookUp(rows), 1]];
  const works = [
    ['Prepared key lookups, 4 clients', lookups, 'prepared', 4],
    ['Prepared key lookups, 32 clients', lookups, 'prepared', 32],
    ['Key lookups as simple queries, 32 clients', lookups, 'simple', 32],
    ['Durable inserts, 1 client', [[INSERT, 1]], 'prepared', 1],
    ['Durable inserts, 32 clients', [[INSERT, 1]], 'prepared', 32],
    [
      '20% inserts and 80% lookups, 32 clients',
      [
        [INSERT, 1],
        [lookUp(rows), 4],
      ],
      'prepared',
      32,
    ],
  ];
  for (const system of pair) await system.query(createTableSql(EVENTS));
  for (const [title, scripts, mode, clientCount] of works) {
    const contenders = (seconds) =>
      pair.map((system) => ({
        system,
        run: async () => ({ value: await system.pgbench({ scripts, mode, clients: clientCount, seconds }) }),
        after: () => system.settle().then(() => {}),
      }));
    await compare(contenders(WARM_UP_SECONDS), 1);
    report.rate(title, await compare(contenders(SECONDS), runs));
  }
  await drop(pair, 'accounts', 'events');

  const { server } = systems.jaguar;
  await server.run('jadmin', ['createuser', 'test:test'], { reject: true });
  const rates = [];
  for (const count of [1, 2, 4, 16]) {
    const { stdout } = await server.run('jbench', ['-r', '10000:0:40000', '-c', String(count), '--json'], {
      reject: true,
    });
    rates.push(`${count}: ${Math.round(JSON.parse(stdout).perSecond).toLocaleString('en')}/s`);
  }
  report.fact("`jbench` with the manual's mix, by number of clients", rates.join(', '));
}
