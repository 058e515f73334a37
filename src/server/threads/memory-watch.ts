import { getHeapStatistics } from 'node:v8';
import { collectGarbage, isMemoryShort, tidySoon } from '../../engine/threads/garbage.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { MEGABYTE } from '../configuration.js';

/** Garbage counts towards the heap, so at this size it is collected to learn what is really held. */
const SUSPECT_HEAP_BYTES = 480 * MEGABYTE;
/** Well short of the size at which the thread dies, and its other sessions with it. */
const MAX_HELD_HEAP_BYTES = 400 * MEGABYTE;
/** While memory is short, garbage is collected each time that the thread has grown by this much. */
const MAX_GROWTH_BYTES = 96 * MEGABYTE;

/** Keeps a huge statement from killing its thread, or the server. */
export class MemoryWatch {
  /** The least that the thread has taken since it last collected. */
  private leastBytes = 0;

  /** Call it while a statement holds the thread. Throws if the statement must give way. */
  check(): void {
    tidySoon();
    const before = measure();
    this.leastBytes = Math.min(this.leastBytes, before.totalBytes);
    const hasGrown = before.totalBytes > this.leastBytes + MAX_GROWTH_BYTES;
    if (before.heapBytes < SUSPECT_HEAP_BYTES && !(hasGrown && isMemoryShort())) return;
    collectGarbage();
    const after = measure();
    this.leastBytes = after.totalBytes;
    if (after.heapBytes < MAX_HELD_HEAP_BYTES) return;
    throw new SqlError(SqlState.outOfMemory, 'out of memory: the statement is too large to plan and run', {
      hint: 'Split it up, or keep its values in a table. Prepared statements take from the same memory.',
    });
  }
}

function measure(): { readonly heapBytes: number; readonly totalBytes: number } {
  const { used_heap_size: heapBytes, external_memory: bufferBytes } = getHeapStatistics();
  return { heapBytes, totalBytes: heapBytes + bufferBytes };
}
