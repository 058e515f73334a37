/**
 * What no correct database could have done, given a `Workload`'s history and what a server holds at
 * the end. Each anomaly has a `kind` and the `operation` that shows it, if one does.
 */
export function checkHistory(history, contents) {
  return [
    ...checkWrites(history, contents),
    ...checkLooks(history, contents),
    ...checkNames(history, contents),
    ...checkBalances(history, contents),
    ...checkCounterTotal(history, contents),
    ...checkCounterOrder(history),
  ];
}

function* checkWrites(history, { rowCounts }) {
  for (const operation of history.filter(({ id }) => id !== undefined)) {
    const { id, rowCount, outcome } = operation;
    const found = rowCounts.get(id) ?? 0;
    if (found === 0 && outcome === 'done') yield { kind: 'lost write', operation };
    if (found > 0 && outcome === 'refused') yield { kind: 'refused write applied', operation };
    if (found > 0 && found < rowCount) yield { kind: 'half transaction', operation, found };
    if (found > rowCount) yield { kind: 'double apply', operation, found };
  }
}

/** A write that never appears is lost, which `checkWrites` reports. One that appears later was read stale. */
function* checkLooks(history, { rowCounts }) {
  const writes = new Map(history.map((operation) => [operation.id, operation]));
  for (const operation of history.filter(({ seen }) => seen !== undefined)) {
    const { id, rowCount: found } = operation.seen;
    const write = writes.get(id);
    if (found === 0 && write.endMs <= operation.startMs && rowCounts.has(id)) yield { kind: 'stale read', operation };
    if (found > 0 && found < write.rowCount) yield { kind: 'half transaction', operation };
    if (found > write.rowCount) yield { kind: 'double apply', operation };
  }
}

function* checkNames(history, { rowCounts }) {
  const inserts = history.filter(({ kind }) => kind === 'insert');
  const taken = new Set();
  for (const operation of inserts.filter(({ id }) => rowCounts.has(id))) {
    if (taken.has(operation.name)) yield { kind: 'broken uniqueness', operation };
    taken.add(operation.name);
  }
  for (const operation of inserts) {
    if (operation.code === '23505' && !taken.has(operation.name)) yield { kind: 'lost write', operation };
  }
}

function* checkBalances(history, contents) {
  for (const operation of history) if (operation.unbalanced?.length > 0) yield { kind: 'half transaction', operation };
  if (contents.unbalanced.length > 0) yield { kind: 'half transaction', accounts: contents.unbalanced };
}

function* checkCounterTotal(history, { counter }) {
  const count = (outcome) => history.filter((other) => other.kind === 'increment' && other.outcome === outcome).length;
  const [least, most] = [count('done'), count('done') + count('unknown')];
  if (counter < least) yield { kind: 'lost write', counter, least };
  if (counter > most) yield { kind: 'double apply', counter, most };
}

/** The counter is linearizable: nobody sees less than anyone had seen before they began, and no two increments meet. */
function* checkCounterOrder(history) {
  const operations = history.filter(({ value }) => value !== undefined);
  const ended = operations.toSorted((a, b) => a.endMs - b.endMs);
  const given = new Set();
  let [known, next] = [0, 0];
  for (const operation of operations.toSorted((a, b) => a.startMs - b.startMs)) {
    const { kind, value, startMs } = operation;
    while (ended[next].endMs < startMs) known = Math.max(known, ended[next++].value);
    if (kind === 'readCounter' && value < known) yield { kind: 'stale read', operation, known };
    if (kind !== 'increment') continue;
    if (value <= known || given.has(value)) yield { kind: 'lost write', operation, known };
    given.add(value);
  }
}

/** The longest that a client of `servers` kept trying to write without being served, among the waits that ended after `fromMs`. */
export function longestWaitMs(history, servers, writeKinds, fromMs) {
  const waitingSince = new Map();
  let longestMs = 0;
  for (const operation of history) {
    const { kind, server, startMs, endMs } = operation;
    if (!servers.includes(server) || !writeKinds.includes(kind)) continue;
    const client = `${server} ${kind}`;
    if (!waitingSince.has(client)) waitingSince.set(client, startMs);
    if (!wasServed(operation)) continue;
    if (endMs > fromMs) longestMs = Math.max(longestMs, endMs - Math.max(fromMs, waitingSince.get(client)));
    waitingSince.delete(client);
  }
  return longestMs;
}

/** Losing a race to another client is service too. */
function wasServed({ outcome, code }) {
  return outcome === 'done' || code === '23505' || code === '40001';
}
