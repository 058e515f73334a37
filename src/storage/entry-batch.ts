import type { StorageClass } from '../types/data-type.js';
import type { BytesVector, Vector } from '../types/vector.js';

/** One field of a tree's records. */
export interface FieldSchema {
  readonly storageClass: StorageClass;
  /** The encoded field that stands in where a record or a segment is older than this field. Absent for null. */
  readonly fill?: Uint8Array;
}

/** Consecutive entries of a tree, by column. Its memory belongs to its producer, which reuses it for the next batch. */
export interface EntryBatch {
  readonly rowCount: number;
  /** Null only when the reader said that it had no use for them. */
  readonly keys: BytesVector | null;
  /** 1 for a tombstone, or null when there is none. A tombstone's fields are null. */
  readonly deleted: Uint8Array | null;
  /** The fields that were asked for, in the order asked. */
  readonly fields: readonly Vector[];
}

export const NO_ENTRIES: EntryBatch = { rowCount: 0, keys: null, deleted: null, fields: [] };

export interface KeyedBatch extends EntryBatch {
  readonly keys: BytesVector;
}
