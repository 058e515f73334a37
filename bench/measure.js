import { isDeepStrictEqual } from 'node:util';
import { execa } from 'execa';
import { peakMemoryBytes, resetPeakMemory } from './processes.js';

const WARM_UP_MS = 2000;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function timed(action) {
  const startedAtMs = performance.now();
  const answer = await action();
  return { value: (performance.now() - startedAtMs) / 1000, answer };
}

/**
 * Runs every contender in turn, `runs` times over, so that a slow spell of the machine falls on all
 * alike. It fails unless all give the same answer.
 *
 * A contender has a `system`, perhaps a `label`, and `run`, which gives `{ value, answer }`. Its
 * `before` and `after` are not measured; what `after` returns is the answer when `run` gives none.
 */
export async function compare(contenders, runs) {
  const samples = contenders.map(() => []);
  let agreed;
  for (let round = 0; round < runs; round++) {
    for (const [i, { system, label = system.name, before, run, after }] of contenders.entries()) {
      await before?.();
      // Nobody is to pay for the pages that another left dirty.
      await execa('sync');
      resetPeakMemory(system.pids());
      const { value, answer: given } = await run();
      samples[i].push({ value, peakBytes: peakMemoryBytes(system.pids()) });
      const later = await after?.();
      const answer = given ?? later;
      agreed ??= { label, answer };
      if (!isDeepStrictEqual(answer, agreed.answer)) {
        throw new Error(
          `${label} answered ${JSON.stringify(answer)}, but ${agreed.label} ${JSON.stringify(agreed.answer)}`,
        );
      }
    }
  }
  return Object.fromEntries(
    contenders.map(({ system, label = system.name }, i) => [
      label,
      {
        value: median(samples[i].map(({ value }) => value)),
        peakBytes: Math.max(...samples[i].map(({ peakBytes }) => peakBytes)),
      },
    ]),
  );
}

/** Times one query on each system, once it has run it long enough to warm caches and compilers. `sql` may depend on the system. */
export async function compareQuery(systems, sql, runs) {
  const contenders = systems.map((system) => ({
    system,
    run: () => timed(() => system.query(sql[system.name] ?? sql.others ?? sql)),
  }));
  for (const { run } of contenders) {
    for (const endMs = performance.now() + WARM_UP_MS; performance.now() < endMs; ) await run();
  }
  return compare(contenders, 2 * runs + 1);
}

/** Times a load into a new table on each system. `keyed: false` in a contender leaves the key out. */
export function compareLoad(contenders, table, file, runs) {
  const { name, columns } = table;
  const summary = `select count(*), ${Object.keys(columns).map((column) => `min(${column}), max(${column})`)} from ${name}`;
  return compare(
    contenders.map(({ system, label, keyed = true }) => ({
      system,
      label,
      before: async () => {
        await system.query(`drop table if exists ${name}`);
        await system.settle();
      },
      run: () => timed(() => system.load(keyed ? table : { ...table, key: [] }, file)),
      after: () => system.query(summary),
    })),
    runs,
  );
}

/** Loads a table that is not being timed, and lets the system finish its housekeeping. */
export async function prepare(systems, table, file) {
  for (const system of systems) {
    await system.query(`drop table if exists ${table.name}`);
    await system.load(table, file);
    await system.settle(table.name);
  }
}

export async function drop(systems, ...names) {
  for (const system of systems) for (const name of names) await system.query(`drop table if exists ${name}`);
}
