import type { FieldSchema, KeyedBatch } from './entry-batch.js';
import type { SegmentInfo } from './segment-info.js';

export interface RunWriter {
  /** Keys must rise strictly, across batches too. Large batches are encoded where they lie, with no copy. */
  append(batch: KeyedBatch): void;
  /** Resolves once every segment is synced. */
  finish(): Promise<SegmentInfo[]>;
  /** Deletes what was written. */
  abandon(): void;
}

export interface SegmentStore {
  /** Writes one sorted run as segments of bounded size. */
  createRun(fields: readonly FieldSchema[]): RunWriter;
  /** Deletes segments that were never committed. It does not fail: recovery removes what it misses. */
  discard(segments: readonly SegmentInfo[]): void;
}
