import type { Batch, BatchStream } from '../executor/batch.js';
import { isStream, type Rows } from '../statements/statement-context.js';

/** Hands out a statement's rows a few at a time, for a portal with a row limit or a cursor. */
export class ResultReader {
  /** What is left of the last batch read. */
  private rest: Batch | undefined;
  private taken = 0;

  constructor(private readonly rows: Rows) {}

  /** The next `count` rows, or fewer at the end. Read them all before taking more. */
  take(count: number): Rows {
    if (isStream(this.rows)) return this.takeFrom(this.rows, count);
    const from = this.taken;
    this.taken = Math.min(from + count, this.rows.length);
    return this.taken - from === this.rows.length ? this.rows : this.rows.slice(from, this.taken);
  }

  private async *takeFrom(stream: BatchStream, count: number): BatchStream {
    for (let wanted = count; wanted > 0; ) {
      const batch = this.rest ?? (await stream.next()).value;
      if (batch === undefined) return;
      const size = Math.min(wanted, batch.count);
      this.rest =
        size < batch.count ? { ...batch, rows: batch.rows.subarray(size), count: batch.count - size } : undefined;
      wanted -= size;
      yield size < batch.count ? { ...batch, count: size } : batch;
    }
  }
}
