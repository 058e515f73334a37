import { randomUUID } from 'node:crypto';
import type { RecordableHistogram } from 'node:perf_hooks';
import { CommandError } from '../../cli/support/command.js';
import { FIELD_BYTES, FIELD_LENGTH, RandomRows } from '../genrand/random-rows.js';

const OPERATIONS = ['insert', 'update', 'query'] as const;
export type Operation = (typeof OPERATIONS)[number];
export type PerOperation<T> = Readonly<Record<Operation, T>>;

/** `$1` is the key, and `$2` the address. */
export const STATEMENTS: PerOperation<string> = {
  insert: 'insert into jbench (uid, addr) values ($1, $2)',
  update: 'update jbench set addr = $2 where uid = $1',
  query: 'select uid, addr from jbench where uid = $1',
};

export const MAX_KNOWN_KEYS = 100_000;

/** One client's session. `run` resolves to the number of rows that the statement hit. */
export interface BenchSession {
  run(operation: Operation, parameters: readonly string[]): Promise<number>;
  close(): Promise<void> | void;
}

export interface Workload {
  /** For each client. */
  readonly counts: PerOperation<number>;
  /** Keys that are in the table. */
  readonly keys: string[];
  /** In nanoseconds. Every thread records into the same ones. */
  readonly latencies: PerOperation<RecordableHistogram>;
}

export function parseCounts(text: string): PerOperation<number> {
  const counts = /^(\d{1,12}):(\d{1,12}):(\d{1,12})$/.exec(text.trim())?.slice(1).map(Number);
  const hint = 'Write -r INSERTS:UPDATES:QUERIES, such as -r 2000:0:8000.';
  if (counts === undefined) throw new CommandError(`"${text}" is not three counts`, hint);
  if (counts.every((count) => count === 0)) throw new CommandError('all three counts are zero', hint);
  return { insert: counts[0], update: counts[1], query: counts[2] };
}

export function operationsIn(counts: PerOperation<number>): Operation[] {
  return OPERATIONS.filter((operation) => counts[operation] > 0);
}

/** Spreads each kind evenly through the run, by always taking the one that is least far along. Inserts go first. */
export function* interleave(counts: PerOperation<number>): Generator<Operation> {
  const done = { insert: 0, update: 0, query: 0 };
  for (;;) {
    let next: Operation | undefined;
    let least = 1;
    for (const operation of OPERATIONS) {
      const progress = done[operation] / counts[operation];
      if (progress < least) [next, least] = [operation, progress];
    }
    if (next === undefined) return;
    done[next]++;
    yield next;
  }
}

/** Runs the sessions side by side. The first failure stops them all. */
export async function runClients(
  sessions: readonly BenchSession[],
  { counts, keys, latencies }: Workload,
): Promise<void> {
  // A seed of its own keeps these keys apart from those of other threads and earlier runs.
  const rows = new RandomRows(randomUUID(), 3);
  const line = Buffer.alloc(3 * FIELD_BYTES);
  const view = new DataView(line.buffer, line.byteOffset, line.length);
  const field = (index: number): string =>
    line.toString('latin1', index * FIELD_BYTES, index * FIELD_BYTES + FIELD_LENGTH);
  const anyKeyIndex = (): number => Math.floor(Math.random() * keys.length);
  let rowNumber = 0;
  let failure: unknown;

  const parametersOf = (operation: Operation): string[] => {
    if (operation === 'query') return [keys[anyKeyIndex()]];
    rows.write(view, rowNumber++, 1);
    return [operation === 'insert' ? field(0) : keys[anyKeyIndex()], field(1) + field(2)];
  };
  const runClient = async (session: BenchSession): Promise<void> => {
    for (const operation of interleave(counts)) {
      if (failure !== undefined) return;
      const parameters = parametersOf(operation);
      const startedAt = performance.now();
      const rowCount = await session.run(operation, parameters);
      latencies[operation].record(Math.ceil((performance.now() - startedAt) * 1e6) || 1);
      if (rowCount !== 1) {
        const message = `the ${operation} of key ${parameters[0]} hit ${rowCount} rows, not 1`;
        throw new CommandError(message, 'Is something else changing the table jbench?');
      }
      if (operation === 'insert') keys[keys.length < MAX_KNOWN_KEYS ? keys.length : anyKeyIndex()] = parameters[0];
    }
  };
  await Promise.all(sessions.map((session) => runClient(session).catch((error) => (failure ??= error))));
  if (failure !== undefined) throw failure;
}
