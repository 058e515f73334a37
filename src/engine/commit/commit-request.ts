import type { SegmentInfo } from '../../storage/segment-info.js';
import type { CatalogChange } from '../catalog/catalog.js';

/** The most rows that go through the log in one commit. A larger transaction writes segments itself. */
export const MAX_LOGGED_ROWS_BYTES = 512 * 1024;

/** What a transaction asks the host to commit. Plain data. */
export interface CommitRequest {
  readonly snapshot: number;
  /** No commit up to this position wrote the same keys. It starts at the snapshot. */
  readonly checkedThrough: number;
  /** Sections of records, as the log holds them. Empty if there are runs. */
  readonly rows: Uint8Array;
  /** Absent from an ordinary commit, which can then share its log entry with others. */
  readonly structure?: StructuralChanges;
  /** Set if the snapshot may have been behind the log when it was taken. Then only rows may have been logged since. */
  readonly isSpeculative?: boolean;
  /** The reservation that the transaction runs under. Committing releases it. */
  readonly reservation?: string;
}

export interface StructuralChanges {
  /** Oldest first. */
  readonly runs: readonly { readonly treeId: number; readonly segments: readonly SegmentInfo[] }[];
  /** One for each object. `existed` says whether the snapshot had it. */
  readonly catalog: readonly { readonly change: CatalogChange; readonly existed: boolean }[];
  /** Trees that nobody may have written since the snapshot. */
  readonly unchangedTrees: readonly number[];
}

/** `unchecked` asks the transaction to check newer commits itself, as that takes reading which the host will not do. */
export type CommitOutcome = 'committed' | 'conflict' | 'unchecked';
