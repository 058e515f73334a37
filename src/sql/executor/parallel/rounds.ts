import type { TaskPool } from '../../../engine/tasks/task.js';
import type { KeyRange } from '../../../types/key-range.js';
import type { NodeStatistics } from '../../planner/plan.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import type { PieceOutput, PieceResult, PieceSetting } from './piece-job.js';
import { pieceTask } from './piece-task.js';

/** A piece's output, or its keys if the caller has to run it. */
export type PieceOutcome =
  | { readonly kind: 'done'; readonly output: PieceOutput }
  | { readonly kind: 'left over'; readonly ranges: readonly KeyRange[] };

type Round = Promise<PromiseSettledResult<PieceResult>[]>;

/**
 * Runs pieces on the pool, and gives their outcomes in order.
 *
 * In a round, a few tasks share out the next pieces among themselves, which keeps them all busy and spreads the cost
 * of starting one. Only one round runs ahead of the consumer, so a slow consumer holds the pool back. Rounds start with
 * `firstCount` pieces and double, so a consumer that stops early has wasted no more work than it used.
 */
export async function* runInRounds(
  setting: PieceSetting,
  pieces: readonly (readonly KeyRange[])[],
  { taskCount, firstCount }: { taskCount: number; firstCount: number },
  pool: TaskPool,
  runtime: Runtime,
): AsyncGenerator<PieceOutcome, void, undefined> {
  const stop = new AbortController();
  const abort = (reason: unknown): void => stop.abort(reason);
  const onCancel = (): void => abort(runtime.signal?.reason);
  const start = (from: number, count: number): Round => {
    const job = {
      ...setting,
      pieces: pieces.slice(from, from + count),
      nextPiece: new Int32Array(new SharedArrayBuffer(4)),
    };
    const length = Math.min(taskCount, job.pieces.length);
    const tasks = Array.from({ length }, () => pool.run(pieceTask, job, { signal: stop.signal }));
    for (const task of tasks) task.catch(abort);
    return Promise.allSettled(tasks);
  };

  runtime.signal?.throwIfAborted();
  runtime.signal?.addEventListener('abort', onCancel);
  let round: Round | undefined = start(0, firstCount);
  try {
    let done = 0;
    while (round !== undefined) {
      const settled: Awaited<Round> = await round;
      stop.signal.throwIfAborted();
      const results = settled.flatMap((task) => (task.status === 'fulfilled' ? [task.value] : []));
      for (const { statistics } of results) addStatistics(statistics, runtime);
      const outputs = results.flatMap((result) => [...result.outputs]).sort(([a], [b]) => a - b);
      const next = done + outputs.length;
      // Where one piece gave too much for a task, the rest are likely to.
      const goesOn = next < pieces.length && outputs.every(([, output]) => output !== undefined);
      round = goesOn ? start(next, 2 * Math.max(outputs.length, taskCount)) : undefined;
      for (const [, output] of outputs) {
        yield output === undefined ? { kind: 'left over', ranges: pieces[done] } : { kind: 'done', output };
        done++;
      }
    }
    for (const ranges of pieces.slice(done)) yield { kind: 'left over', ranges };
  } finally {
    runtime.signal?.removeEventListener('abort', onCancel);
    // The tasks read through the statement's snapshot, so they must have stopped before it ends.
    stop.abort();
    await round;
  }
}

function addStatistics(counted: ReadonlyMap<number, NodeStatistics> | undefined, runtime: Runtime): void {
  for (const [id, counters] of counted ?? []) {
    const totals = statisticsOf(runtime, { id });
    for (const name of Object.keys(counters) as (keyof NodeStatistics)[]) totals[name] += counters[name];
  }
}
