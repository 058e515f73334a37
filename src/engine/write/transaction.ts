import type { SegmentInfo } from '../../storage/segment-info.js';
import type { Value } from '../../types/value.js';
import type { Catalog, CatalogChange } from '../catalog/catalog.js';
import type { Index, Table } from '../catalog/schema.js';
import type { ReadView } from '../read/read-view.js';

/** A value for each column of the table, each already fitting its column's type. */
export type Row = readonly Value[];

export interface StoredRow {
  /** The row's ROW_KEY. */
  readonly key: Uint8Array;
  readonly values: Row;
}

/**
 * A snapshot, and the changes made on top of it. Nobody else sees them before `commit`.
 *
 * A change that throws may have been made in part, so the transaction must then be rolled back.
 * Every `Table` passed in must come from the current `catalog`.
 */
export interface Transaction {
  /** With this transaction's own changes. */
  readonly catalog: Catalog;
  readonly hasChanges: boolean;

  /** The snapshot with the changes made so far. Later changes do not show in it, so take one for each statement. */
  view(): ReadView;

  // These keep indexes exact and enforce not-null (23502) and uniqueness (23505), against all changes so far.
  insert(table: Table, values: Row): void;
  /** `old` must be the row as it is now. The key columns may change. */
  update(table: Table, old: StoredRow, values: Row): void;
  delete(table: Table, old: StoredRow): void;
  /** The row that has the same key as `values`, or with `index` the same values in that unique index. */
  findDuplicate(table: Table, values: Row, index?: Index): StoredRow | undefined;
  /** Moves the changes to disk if they have outgrown their memory. Await it after every thousand rows or so. */
  spillIfLarge(): Promise<void>;

  /**
   * Takes over segments written in bulk for one tree, as its newest changes. They must be synced, sorted
   * and disjoint, and the caller answers for constraints and indexes. A rollback deletes them.
   */
  attachRun(table: Table, index: Index | undefined, segments: readonly SegmentInfo[]): Promise<void>;
  /** The first 10 bytes of hidden row ids for a bulk write. Six more, big-endian and never repeated, complete each. */
  newRowIdPrefix(): Uint8Array;

  /** An unused id for a database, user, table, index or tree. */
  newId(): number;
  /** The caller has checked names. A tree that no table or index refers to any longer is dropped. */
  changeCatalog(change: CatalogChange): void;
  /** Makes the commit fail if anyone else has written to the table since the snapshot, as an index build needs. */
  requireUnchanged(table: Table): void;

  /**
   * Resolves once the changes are durable, or fails with 40001 if another commit came first. Either
   * way the transaction has ended. An abort takes effect only while the commit still waits for its turn.
   */
  commit(signal?: AbortSignal): Promise<void>;
  /** Does nothing if the transaction has ended. */
  rollback(): void;
}
