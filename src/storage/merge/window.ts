import { compareBytes } from '../../types/bytes.js';
import type { BytesVector } from '../../types/vector.js';
import { NO_ENTRIES } from '../entry-batch.js';
import type { Bound, EntrySource } from '../layer.js';

const MAX_WALKED_ROWS = 32;

/** A position in one source: its current batch, of which rows `row` up to `limit` are unread and in range. */
export class Window {
  batch = NO_ENTRIES;
  row = 0;
  limit = 0;
  private start: Bound | undefined;
  private end: Bound | null | undefined;

  constructor(private readonly source: EntrySource) {}

  /** Present whenever the scan asked for keys. */
  get keys(): BytesVector {
    return this.batch.keys as BytesVector;
  }

  /** Moves to the range, reading at most one batch. `empty` means that it found nothing yet, but there may be more. */
  fill(start: Bound, end: Bound | null): 'ready' | 'empty' | 'ended' {
    if (start !== this.start || end !== this.end) this.trim(start, end);
    if (this.row === this.batch.rowCount) {
      const batch = this.source.next(start, end);
      if (batch === undefined) return 'ended';
      this.batch = batch;
      this.row = 0;
      this.trim(start, end);
    }
    if (this.row < this.limit) return 'ready';
    return this.row < this.batch.rowCount ? 'ended' : 'empty';
  }

  rewind(): void {
    this.source.rewind();
    this.batch = NO_ENTRIES;
    this.row = 0;
    this.limit = 0;
  }

  private trim(start: Bound, end: Bound | null): void {
    this.start = start;
    this.end = end;
    const { keys, rowCount } = this.batch;
    this.limit = rowCount;
    if (keys === null) return;
    this.row = firstRowReaching(keys, this.row, rowCount, start.view, 0, start.bytes.length);
    if (end !== null) this.limit = firstRowReaching(keys, this.row, rowCount, end.view, 0, end.bytes.length);
  }
}

/**
 * The first of rows `from` up to `to` whose key is at least the given one, or `to`. It gallops, so
 * the cost follows the distance moved: one comparison when sources interleave finely.
 */
export function firstRowReaching(
  { view, starts, ends }: BytesVector,
  from: number,
  to: number,
  key: DataView,
  keyStart: number,
  keyEnd: number,
): number {
  let low = from;
  if (keyEnd - keyStart >= 4) {
    // Over a short way, steps that the processor can predict beat leaps that it cannot.
    const word = key.getUint32(keyStart);
    const limit = Math.min(to, from + MAX_WALKED_ROWS);
    while (low < limit && ends[low] - starts[low] >= 4 && view.getUint32(starts[low]) < word) low++;
  }
  let high = low;
  for (let step = 1; high < to && compareBytes(view, starts[high], ends[high], key, keyStart, keyEnd) < 0; step *= 2) {
    low = high + 1;
    high = Math.min(to, high + step);
  }
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareBytes(view, starts[middle], ends[middle], key, keyStart, keyEnd) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
