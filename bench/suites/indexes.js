import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { compare, compareQuery, drop, prepare, timed } from '../measure.js';
import { joinTable } from './joins.js';

export const CREATE_INDEX = 'create index t1_v2_v3 on t1 (v2, v3)';
const INDEX_RANGE = `select count(*), min(v1), max(v3) from t1 where v2 >= 'a0' and v2 < 'aK'`;

export function indexBuild(system) {
  return {
    system,
    before: () => system.query('drop index if exists t1_v2_v3').then(() => system.settle()),
    run: () => timed(() => system.query(CREATE_INDEX)),
  };
}

/** Building and using an index, exporting, and loading into a table that has rows and an index. */
export async function indexes({ systems, data, rows, runs, report }) {
  const pair = [systems.jaguar, systems.postgres];
  const [table, file] = joinTable(data, 1, rows);
  await prepare(pair, table, file);
  report.time('Two-column index build', await compare(pair.map(indexBuild), runs));
  report.time('Index range query, 0.5% of the rows', await compareQuery(pair, INDEX_RANGE, runs));

  const exported = join(data.directory, 'exported');
  const exporting = (system) => ({
    system,
    before: () => rmSync(exported, { force: true }),
    run: () => timed(() => system.psql('-o', exported, '-c', 'copy t1 to stdout').then(() => {})),
    after: () => statSync(exported).size,
  });
  report.time('Export as text, through psql', await compare(pair.map(exporting), runs));

  const more = data.write(
    { ...table, name: 'more' },
    rows / 3,
    (i) => `${data.key(rows + i)},${data.text(16)},${data.text(16)},${data.text(16)}`,
  );
  const appending = (system) => ({
    system,
    before: async () => {
      await prepare([system], table, file);
      await system.query(CREATE_INDEX);
      await system.settle();
    },
    run: () => timed(() => system.append('t1', more)),
    after: () => system.settle().then(() => system.query(INDEX_RANGE)),
  });
  report.time('Load of a third more into an indexed table', await compare(pair.map(appending), runs));
  await drop(pair, 't1');
}
