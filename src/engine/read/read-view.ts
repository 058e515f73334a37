// What the engine offers for reading. Every call is synchronous and does a bounded amount of work.

import type { KeyRange } from '../../types/key-range.js';
import type { StoredValue, Value } from '../../types/value.js';
import type { BytesVector, Vector } from '../../types/vector.js';
import type { Index, Table } from '../catalog/schema.js';
import type { TreeLayout } from '../catalog/tree-layout.js';
import type { SharedLayer } from './layers.js';

/** The data as one statement sees it. It never changes, and is valid until its transaction ends. */
export interface ReadView {
  read(table: Table, index?: Index): TreeReader;
  /** These tables and their indexes as plain data for a pool task, which passes it to `openView`. */
  share(tables: readonly Table[]): SharedView;
}

export interface SharedView {
  readonly trees: ReadonlyMap<number, readonly SharedLayer[]>;
}

/** Columns are named by their position in the table, or by ROW_KEY or TREE_KEY. The layout must hold them. */
export interface TreeReader {
  readonly layout: TreeLayout;
  scan(options: ScanOptions): RowCursor;
  /** One row, with no vectors made. The result is as long as `columns`. */
  get(key: Uint8Array, columns: readonly number[]): Value[] | undefined;
  /** Looks up batches of keys. It is fastest when they come in order. */
  fetcher(columns: readonly number[]): RowFetcher;
  /** From the sparse indexes, so it is good to about a block for each range and run. */
  estimateRows(ranges: readonly KeyRange[]): number;
  /** Of its segments and, roughly, its share of the memtables. */
  sizeBytes(): number;
  /** Cuts ranges into consecutive pieces of roughly `rowsPerPiece` rows, for scanning in parallel or backwards. */
  split(ranges: readonly KeyRange[], rowsPerPiece: number): KeyRange[][];
}

export interface ScanOptions {
  /** Sorted, disjoint and not empty, as `normalizeRanges` leaves them. */
  readonly ranges: readonly KeyRange[];
  readonly columns: readonly number[];
  /** Lets the scan skip blocks by their minimum and maximum. It may still return rows outside the bounds. */
  readonly bounds?: readonly ColumnBounds[];
  /** For a scan that is likely to be repeated. Without it, every byte is read from its file and checked. */
  readonly usesCache?: boolean;
  /** Counts the work done, for `explain analyze`. */
  readonly statistics?: ScanStatistics;
}

/** Says that only rows whose column is not null and within these inclusive limits are wanted. Null is no limit. */
export interface ColumnBounds {
  readonly column: number;
  readonly min: StoredValue;
  readonly max: StoredValue;
}

export interface ScanStatistics {
  blocksRead: number;
  blocksSkipped: number;
}

/** Its vectors are reused by the next call to whatever made it, so copy what must last. */
export interface RowBatch {
  readonly rowCount: number;
  readonly columns: readonly Vector[];
}

/** Rows in key order. A cursor holds no resource, so it need not be closed. */
export interface RowCursor {
  /**
   * The next rows, or undefined at the end. Batches start at one block and grow to the configured
   * buffer. A batch is empty when a stretch held only deleted rows, so that the caller can pause.
   */
  next(): RowBatch | undefined;
  /** Makes later batches start at the first row whose key is at least `key`. It never moves backwards. */
  seek(key: Uint8Array): void;
  /** Begins again on other ranges, anywhere in the tree. It is cheaper than a new scan, which must grow new buffers. */
  restart(ranges: readonly KeyRange[]): void;
}

export interface RowFetcher {
  /** Looks up the first `count` keys. Row `i` of the result is for the key `found[i]`; absent keys have no row. */
  fetch(keys: BytesVector, count: number): RowBatch & { readonly found: Int32Array };
}
