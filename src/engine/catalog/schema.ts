// The objects of the catalog. All are immutable plain data, kept as JSON in the log and in checkpoints.

import type { ColumnType } from '../../types/data-type.js';

export interface Database {
  /** Ids are unique across all kinds of object, and serve as OIDs. */
  readonly id: number;
  readonly name: string;
}

export interface User {
  readonly id: number;
  readonly name: string;
  /** `SCRAM-SHA-256$iterations:salt$storedKey:serverKey`, as PostgreSQL keeps it. */
  readonly verifier: string;
  readonly role: 'admin' | 'user';
  readonly permission: 'read' | 'write';
}

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly notNull: boolean;
  /** The SQL text of the default. The engine only keeps it. */
  readonly default?: string;
  /** For a column added later: its field in the rows written before, in base64. They hold null without it. */
  readonly fill?: string;
}

export interface IndexColumn {
  /** A position in the table's columns. */
  readonly column: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Index {
  readonly id: number;
  readonly name: string;
  readonly columns: readonly IndexColumn[];
  readonly unique: boolean;
  readonly treeId: number;
}

export interface Table {
  readonly id: number;
  readonly databaseId: number;
  readonly name: string;
  /** Columns are only ever added at the end, so a position names a column for good. */
  readonly columns: readonly Column[];
  /** Positions of the key columns, in key order. Empty when the table is keyed by a hidden row id. */
  readonly key: readonly number[];
  readonly indexes: readonly Index[];
  /** The sorted tree that holds the rows. Truncating a table gives it a new one. */
  readonly treeId: number;
}

export const MAX_COLUMNS = 1600;
