import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { requires } from '../requires.js';
import { until } from '../server.js';
import { CONTAINER_NEEDS, Lab } from './lab.js';

/** Long enough for every other container suite to have its turn first, and for the images to be built. */
const OPEN_TIMEOUT_MS = 60 * 60_000;

/**
 * Opens a lab for the tests of this file, as `t.context.lab`, and says whether they can run. They share
 * it, so they are serial. `options` are those of `Lab.open`, and `needs` adds to those of `requires`.
 */
export function useLab(options = {}, needs = {}) {
  if (!requires({ ...CONTAINER_NEEDS, ...needs })) return false;
  let lab;
  test.serial.before(async (t) => {
    t.timeout(OPEN_TIMEOUT_MS);
    lab = await Lab.open(options);
    t.context.lab = lab;
  });
  test.after.always(() => lab?.close());
  return true;
}

/** Loads two tables from files with jag, as a user would. `countJoined` then gives `JOINED_ROWS`. */
export async function loadTwoTables(deployment) {
  for (const [table, step] of [
    ['evens', 2],
    ['thirds', 3],
  ]) {
    const file = deployment.path(`${table}.txt`);
    writeFileSync(file, `uid,v\n${Array.from({ length: 30_000 }, (_, i) => `${i * step},row ${i}\n`).join('')}`);
    await deployment.sql(
      `create table ${table} ( key: uid int(9), value: v char(16) ); load file '${file}' into ${table}`,
    );
  }
}

export const JOINED_ROWS = 10_000;

export async function countJoined(deployment, ...jagArguments) {
  return Number(await deployment.sql('select count(*) join ( evens, thirds )', ...jagArguments));
}

/** When each of a host's running containers was started, by name. */
export async function startTimes(host) {
  const ids = (await host.docker('ps', '--quiet')).split('\n');
  const lines = await host.docker('inspect', '--format={{.Name}} {{.State.StartedAt}}', ...ids);
  return Object.fromEntries(lines.split('\n').map((line) => line.slice(1).split(' ')));
}

/** Waits for a condition that is costly to ask about, and slow to come true on a loaded machine. */
export function eventually(condition) {
  return until(async () => (await condition()) || (await sleep(500)), 300_000);
}
