// A mixed workload, and a database on a simulated disk to run it on.

import { Queryable } from '#dist/client/queryable.js';
import { EmbeddedHost } from '#dist/embedded/embedded-host.js';
import { EmbeddedSession } from '#dist/embedded/embedded-session.js';
import { backUp } from '#dist/engine/backup/back-up.js';
import { checkDatabase } from '#dist/engine/backup/check-database.js';
import { restore } from '#dist/engine/backup/restore.js';
import { openEngine, TINY } from '../support/engine.js';
import { scratchDirectory } from '../support/scratch.js';
import { readTable } from '../support/tables.js';

const SCRATCH = scratchDirectory();
const NEVER_MS = 2 ** 24;

/** Makes time a count of the looks at the clock, so that time slices end at the same points in every run. */
export function freezeClock() {
  let nowMs = 0;
  performance.now = () => {
    nowMs += 1 / 16;
    return nowMs;
  };
}

/** Stops intervals from firing by themselves. Each call of the result fires those that are due half a second later. */
export function manualTimers() {
  const timers = new Set();
  let nowMs = 0;
  globalThis.setInterval = (fire, intervalMs) => {
    const timer = { fire, intervalMs, unref: () => timer };
    timers.add(timer);
    return timer;
  };
  globalThis.clearInterval = (timer) => timers.delete(timer);
  return () => {
    nowMs += 500;
    for (const { fire, intervalMs } of timers) if (nowMs % intervalMs === 0) fire();
  };
}

export async function openOn(disk, random, options = {}) {
  const host = await openEngine({
    directory: SCRATCH,
    dataDirectory: '/data',
    cacheBytes: 65536,
    tuning: { ...TINY, blockBytes: 1024, segmentBytes: 16384, tickMs: NEVER_MS },
    simulation: { fileSystem: disk, random: () => random.next() },
    ...options,
  });
  const sessions = new EmbeddedHost(host.engine);
  return {
    host,
    engine: host.engine,
    connect: (database) => new Queryable(new EmbeddedSession(sessions, { database })),
  };
}

/** Every table's definition and rows, by name. It fails if an index or a checksum is wrong. */
export async function contentsOf({ engine }, { verify = true } = {}) {
  const [fault] = verify ? await checkDatabase(engine) : [];
  if (fault) throw new Error(`${fault.object}: ${fault.problem}`);
  const contents = {};
  for (const { name, columns, indexes } of engine.catalog().data.tables) {
    contents[name] = { columns, indexes: indexes.map((index) => index.name), rows: await readTable(engine, name) };
  }
  return contents;
}

export const SET_UP = [
  'create table items ( key: id int, value: n int, s text )',
  'create table notes ( n int, s text )',
  'create unique index notes_n on notes (n)',
];

/** Steps that each make one commit at most. `sql` is a session, and `database` is what `openOn` gave. */
export function* workload(random, count) {
  let serial = 0;
  const indexes = [];
  const row = () => `(${random.below(3000)}, ${random.below(50)}, '${random.text(random.below(30))}')`;
  const rows = (most) => Array.from({ length: 1 + random.below(most) }, row);
  const statement = (text, options) => ({ name: text.slice(0, 60), run: (sql) => sql.query(text, [], options) });
  const kinds = [
    () => statement(`upsert into items (id, n, s) values ${row()}`),
    () => statement(`insert into items (id, n, s) values ${rows(40)} on conflict do nothing`),
    () => statement(`update items set n = n + 1 where id % ${2 + random.below(20)} = 0`),
    () => statement(`delete from items where n = ${random.below(50)}`),
    () => statement(`begin; insert into notes values (${++serial}, 'x'); update items set s = 'y' where n < 9; commit`),
    () => {
      const lines = Array.from({ length: 1500 }, () => `${random.below(3000)},${random.below(50)},${random.text(8)}`);
      const input = [Buffer.from(`id,n,s\n${lines.join('\n')}\n`)];
      return statement('load stdin into items on duplicate replace', { input });
    },
    () => {
      if (indexes.length === 2) return statement(`drop index ${indexes.shift()}`);
      indexes.push(`items_${++serial}`);
      return statement(`create index items_${serial} on items (${random.pick(['n', 's desc, n'])})`);
    },
    () =>
      statement(
        random.chance(0.7) ? `alter table items add column c${++serial} int default ${serial}` : 'truncate items',
      ),
    () => ({ name: 'flush', run: (_sql, { host }) => host.flush() }),
    () => ({ name: 'compact', run: (_sql, { host }) => host.compact() }),
  ];
  for (let step = 0; step < count; step++) yield (kinds[step] ?? random.pick(kinds))();
  yield {
    name: 'back up and restore',
    run: (_sql, { engine }) => restore(engine, backUp(engine), { replace: true }),
    isAlone: true,
  };
}
