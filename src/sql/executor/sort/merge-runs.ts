import { compareBytes } from '../../../types/bytes.js';
import type { StorageClass } from '../../../types/data-type.js';
import type { BytesVector } from '../../../types/vector.js';
import type { Batch, BatchStream } from '../batch.js';
import type { Runtime } from '../runtime.js';
import type { SpillRun } from '../spill/spill-run.js';
import { RowBuffer } from '../vectors/row-buffer.js';

/** The next row of one run. */
interface Head {
  readonly stream: BatchStream;
  /** Breaks ties, so that equal keys stay in the order in which they came. */
  readonly rank: number;
  batch: Batch;
  keys: BytesVector;
  row: number;
}

/** Merges runs that are sorted by their last column. `classes` may leave that column out, and so will the result. */
export async function* mergeRuns(
  runtime: Runtime,
  runs: readonly SpillRun[],
  classes: readonly StorageClass[],
): BatchStream {
  const heap: Head[] = [];
  for (const [rank, run] of runs.entries()) {
    const head = await nextHead(run.read(), rank);
    if (head !== undefined) heap.push(head);
  }
  heap.sort(compareHeads);
  const merged = new RowBuffer(classes);
  while (heap.length > 0) {
    if (takeRows(heap, merged, runtime.limits.batchRows)) {
      await runtime.pause();
      yield merged.batch();
      merged.clear();
    }
    const { stream, rank, batch, row } = heap[0];
    if (row < batch.count) continue;
    const head = (await nextHead(stream, rank)) ?? (heap.pop() as Head);
    if (heap.length > 0) siftDown(heap, head);
  }
  if (merged.count > 0) yield merged.batch();
}

async function nextHead(stream: BatchStream, rank: number): Promise<Head | undefined> {
  const { done, value: batch } = await stream.next();
  return done ? undefined : { stream, rank, batch, keys: batch.columns.at(-1) as BytesVector, row: 0 };
}

/** Moves the least rows to `merged` until it is full, which it reports, or the top of the heap has used its batch up. */
function takeRows(heap: Head[], merged: RowBuffer, batchRows: number): boolean {
  for (;;) {
    const head = heap[0];
    merged.appendRow(head.batch.columns, head.row++);
    const isFull = merged.fills(batchRows);
    if (head.row === head.batch.count) return isFull;
    siftDown(heap, head);
    if (isFull) return true;
  }
}

/** Replaces the top of the heap with `head`. */
function siftDown(heap: Head[], head: Head): void {
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && compareHeads(heap[child + 1], heap[child]) < 0) child++;
    if (compareHeads(head, heap[child]) < 0) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = head;
}

function compareHeads({ keys: a, row: i, rank: aRank }: Head, { keys: b, row: j, rank: bRank }: Head): number {
  return compareBytes(a.view, a.starts[i], a.ends[i], b.view, b.starts[j], b.ends[j]) || aRank - bRank;
}
