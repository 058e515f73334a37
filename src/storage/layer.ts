import type { ByteWriter } from '../types/byte-writer.js';
import { type Memory, memoryOf } from '../types/bytes.js';
import type { BytesVector } from '../types/vector.js';
import type { RankRange } from './block/rank.js';
import type { EntryBatch, FieldSchema } from './entry-batch.js';

/** A tree is a stack of layers, newest first. For each key, the newest layer that has an entry decides. */
export interface Layer {
  /**
   * Looks up the key at `start` to `end` of `key`. For a row, it appends the fields of `projection`
   * to `out` as a record's value. It may give other fields as null.
   */
  find(key: DataView, start: number, end: number, projection: Projection, out: ByteWriter): Finding;
  /** Where a layer has one, it is a faster way to find many keys. */
  groupFinder?(projection: Projection): GroupFinder;
  scan(request: ScanRequest): EntrySource;
  sizeBytes(): number;
  /** Entries from `start` up to `end`, roughly. Zero only if there is certainly none. */
  estimateEntries(start: Bound, end: Bound | null): number;
  /** Keys inside the range, in order, that lie about `entriesApart` apart. */
  sampleKeys(start: Bound, end: Bound | null, entriesApart: number): Uint8Array[];
}

export const MAX_GROUP_KEYS = 32;

export interface GroupFinder {
  /** Starts on keys `from` up to `to`, at most MAX_GROUP_KEYS. */
  begin(keys: BytesVector, from: number, to: number): void;
  /** As `Layer.find`, for one of those keys. */
  find(key: number, out: ByteWriter): Finding;
}

export type Finding = 'row' | 'tombstone' | 'absent';

/** Some of a tree's fields, in rising order. */
export interface Projection {
  readonly schema: readonly FieldSchema[];
  readonly fields: readonly number[];
}

export interface ScanRequest extends Projection {
  /** Without it, a batch that lies wholly inside the range may come with no keys. */
  readonly needsKeys: boolean;
  /** Whether chunks may come from the block cache and go into it. Without it, every byte is read from its file. */
  readonly usesCache?: boolean;
  readonly bufferBlocks: number;
  readonly bufferBytes: number;
  /** A block may be skipped if one of these fields has no rank in its range. */
  readonly ranks: readonly { readonly field: number; readonly range: RankRange }[];
  readonly statistics: { blocksRead: number; blocksSkipped: number };
}

export interface EntrySource {
  /**
   * The entries after the last batch, or undefined if none of them is below `end`. The source skips
   * ahead towards `start`, but a batch may overhang both limits. Neither limit moves back, except after `rewind`.
   */
  next(start: Bound, end: Bound | null): EntryBatch | undefined;
  /** Goes back to the first entry, keeping its buffers. */
  rewind(): void;
}

/** A key as the limit of a range. */
export type Bound = Memory;

export function boundOf(key: Uint8Array): Bound {
  // Node's pool makes this copy cheaper than asking a small array for its ArrayBuffer.
  return memoryOf(Buffer.from(key));
}
