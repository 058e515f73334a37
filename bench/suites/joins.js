import { manualTable } from '../data.js';
import { compareQuery, drop, prepare } from '../measure.js';

const AGGREGATES = 'count(*), min(t1.v1), max(t2.v2), max(t3.v3)';
export const WHOLE_JOIN = {
  Jaguar: `select ${AGGREGATES} join ( t1, t2, t3 )`,
  others: `select ${AGGREGATES} from t1 join t2 on t2.uid = t1.uid join t3 on t3.uid = t1.uid`,
};
export const FILTERED_COUNT = `select count(*) from t1 where v1 >= 'G' and v1 < 'T'`;

/** Writes one of t1, t2 and t3. Each is shifted by a tenth, so 80% of a table's keys are in all three. */
export function joinTable(data, number, rows) {
  const table = manualTable(`t${number}`);
  const shift = (number - 1) * Math.floor(rows / 10);
  return [
    table,
    data.write(table, rows, (i) => `${data.key(i + shift)},${data.text(16)},${data.text(16)},${data.text(16)}`),
  ];
}

/** The manual's join of three tables, and scans of one of them. */
export async function joins({ systems, data, rows, runs, report }) {
  const { jaguar, postgres, all } = systems;
  for (const number of [1, 2, 3]) await prepare(all, ...joinTable(data, number, rows));
  report.time('Whole three-table join with aggregates', await compareQuery(all, WHOLE_JOIN, runs));
  report.time('Filtered count', await compareQuery(all, FILTERED_COUNT, runs));

  const blocksRead = async (sql) => {
    const plan = (await jaguar.query(`explain analyze ${sql}`)).join('\n');
    return [...plan.matchAll(/blocks read[=:] ?(\d+)/gi)].reduce((total, [, count]) => total + Number(count), 0);
  };
  const [few, whole] = [await blocksRead('select * join ( t1, t2, t3 ) limit 10'), await blocksRead(WHOLE_JOIN.Jaguar)];
  report.fact('Blocks read by the join with `limit 10`', `${few} of ${whole}`);

  const sort = `select uid, v2, v3 from t1 order by v1, uid offset ${rows - 1}`;
  report.time('Sort larger than the memory budget', await compareQuery([jaguar, postgres], sort, 1));

  for (const system of [jaguar, postgres]) {
    await system.query(`update t1 set v1 = v2 where v3 < '6D'`);
    await system.settle('t1');
  }
  report.time(
    'The join after a tenth of a table was updated',
    await compareQuery([jaguar, postgres], WHOLE_JOIN, runs),
  );
  report.time('The count after a tenth was updated', await compareQuery([jaguar, postgres], FILTERED_COUNT, runs));
  await drop(all, 't1', 't2', 't3');
}
