import { rmSync } from 'node:fs';
import { compare, compareLoad, compareQuery, drop, prepare, timed } from '../measure.js';
import { cpuSeconds } from '../processes.js';
import { indexBuild } from './indexes.js';
import { FILTERED_COUNT, joinTable, WHOLE_JOIN } from './joins.js';

/** Jaguar against itself with ten times the rows, and how many cores it keeps busy. */
export async function growth({ systems: { jaguar }, data, rows, runs, report }) {
  async function measureAt(rowCount, runCount) {
    const [table, file] = joinTable(data, 1, rowCount);
    const load = await compareLoad([{ system: jaguar }], table, file, runCount);
    const loadCores = await coresUsed(jaguar, () => jaguar.load({ ...table, name: 'again' }, file));
    await drop([jaguar], 'again');
    rmSync(file);
    for (const number of [2, 3]) {
      const [other, otherFile] = joinTable(data, number, rowCount);
      await prepare([jaguar], other, otherFile);
      rmSync(otherFile);
    }
    const join = await compareQuery([jaguar], WHOLE_JOIN, runCount);
    const repeat = (sql) => async () => {
      for (let i = 0; i < 5; i++) await jaguar.query(sql);
    };
    const cores = [
      loadCores,
      await coresUsed(jaguar, repeat(FILTERED_COUNT)),
      await coresUsed(jaguar, repeat(WHOLE_JOIN.Jaguar)),
    ];
    const index = await compare([indexBuild(jaguar)], runCount);
    await drop([jaguar], 't1', 't2', 't3');
    return { works: { load: load.Jaguar, 'index build': index.Jaguar, join: join.Jaguar }, cores };
  }

  const small = await measureAt(rows, runs);
  const large = await measureAt(10 * rows, 1);
  for (const [work, { value, peakBytes }] of Object.entries(large.works)) {
    const factor = (value / small.works[work].value).toFixed(1);
    report.fact(
      `Ten times the rows: ${work}`,
      `${value.toFixed(1)} s, ${factor}x the time, in ${Math.round(peakBytes / 2 ** 20)} MB`,
    );
  }
  report.fact(
    'Cores that the server keeps busy in that load, scan and join',
    large.cores.map((count) => count.toFixed(1)).join(', '),
  );
}

async function coresUsed({ server }, action) {
  const before = cpuSeconds(server.pid);
  const { value } = await timed(action);
  return (cpuSeconds(server.pid) - before) / value;
}
