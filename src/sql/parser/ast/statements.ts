import type { ColumnType, DataType } from '../../../types/data-type.js';
import type { CopyOption } from '../../loading/copy-options.js';
import type { LoadOptions } from '../../loading/load-options.js';
import type { Expression, Name, Positioned, QualifiedName } from './expressions.js';
import type { CommonTable, FromItem, Query, SelectItem, TableSource } from './queries.js';

export type Statement = Plannable | Explain | Load | Copy | Definition | Inquiry | Administration | SessionControl;

/** The statements that go through the planner. */
export type Plannable = Query | Insert | Update | Delete;

/** The keyword `default` where a column's value belongs. */
export interface DefaultValue extends Positioned {
  readonly kind: 'default';
}

export interface Insert extends Positioned {
  readonly kind: 'insert';
  /** `upsert into`, which replaces the row that has the same key. It never has `onConflict`. */
  readonly upsert: boolean;
  readonly target: TableSource;
  /** Empty when none are listed. */
  readonly columns: readonly Name[];
  /** A `with` before the statement is moved into its source. */
  readonly source: InsertRows | Query;
  readonly onConflict?: OnConflict;
  readonly returning: readonly SelectItem[];
}

/** A plain `values` list, its rows all of one length. `default values` is one row of length zero. */
export interface InsertRows extends Positioned {
  readonly kind: 'rows';
  readonly with: readonly CommonTable[];
  readonly rows: readonly (readonly (Expression | DefaultValue)[])[];
}

export interface OnConflict extends Positioned {
  readonly target?:
    | { readonly kind: 'columns'; readonly columns: readonly Name[] }
    | { readonly kind: 'constraint'; readonly constraint: Name };
  /** Absent for `do nothing`. With it there is always a target. */
  readonly update?: { readonly assignments: readonly Assignment[]; readonly where?: Expression };
}

/** `set (a, b) = (1, 2)` arrives as two. */
export interface Assignment {
  readonly column: Name;
  readonly value: Expression | DefaultValue;
}

export interface Update extends Positioned {
  readonly kind: 'update';
  readonly target: TableSource;
  readonly assignments: readonly Assignment[];
  readonly from: readonly FromItem[];
  readonly where?: Expression;
  readonly returning: readonly SelectItem[];
}

export interface Delete extends Positioned {
  readonly kind: 'delete';
  readonly target: TableSource;
  readonly using: readonly FromItem[];
  readonly where?: Expression;
  readonly returning: readonly SelectItem[];
}

export interface Explain {
  readonly kind: 'explain';
  readonly analyze: boolean;
  readonly statement: Plannable;
}

export interface Load {
  readonly kind: 'load';
  /** Absent for `load stdin`. */
  readonly path?: string;
  readonly table: QualifiedName;
  readonly options: LoadOptions;
}

export interface Copy {
  readonly kind: 'copy';
  readonly direction: 'from' | 'to';
  /** A query only with `to`. */
  readonly subject: Query | CopiedTable;
  /** Absent for `stdin` and `stdout`. */
  readonly path?: string;
  /** Unchecked. The old syntax arrives as the new: `csv` as `format csv`, `force quote *` as `force_quote *`. */
  readonly options: readonly CopyOption[];
}

export interface CopiedTable {
  readonly kind: 'table';
  readonly table: QualifiedName;
  /** Empty for all of them. */
  readonly columns: readonly Name[];
}

export type Definition =
  | CreateTable
  | CreateIndex
  | AlterTable
  | { readonly kind: 'dropTable' | 'dropIndex'; readonly names: readonly QualifiedName[]; readonly ifExists: boolean }
  | { readonly kind: 'truncate'; readonly names: readonly QualifiedName[] }
  | { readonly kind: 'createDatabase'; readonly name: string; readonly ifNotExists: boolean }
  | { readonly kind: 'dropDatabase'; readonly name: string; readonly ifExists: boolean }
  | { readonly kind: 'createUser'; readonly name: string; readonly ifNotExists: boolean; readonly options: UserOptions }
  /** Without a name it is the session's own user. */
  | { readonly kind: 'alterUser'; readonly name?: string; readonly options: UserOptions }
  | { readonly kind: 'dropUser'; readonly names: readonly string[]; readonly ifExists: boolean };

export interface CreateTable {
  readonly kind: 'createTable';
  readonly table: QualifiedName;
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnDefinition[];
  /** Those written on a column and the manual's `key:` are here too. */
  readonly constraints: readonly TableConstraint[];
}

export interface ColumnDefinition extends Name {
  readonly type: ColumnType;
  readonly notNull: boolean;
  readonly default?: { readonly expression: Expression; readonly text: string };
}

export interface TableConstraint extends Positioned {
  readonly kind: 'primaryKey' | 'unique';
  readonly name?: string;
  readonly columns: readonly Name[];
}

export interface CreateIndex {
  readonly kind: 'createIndex';
  readonly name?: Name;
  readonly table: QualifiedName;
  readonly unique: boolean;
  readonly ifNotExists: boolean;
  readonly columns: readonly IndexElement[];
}

export interface IndexElement extends Name {
  /** The manual repeats each column's type. */
  readonly type?: ColumnType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface AlterTable {
  readonly kind: 'alterTable';
  readonly table: QualifiedName;
  readonly ifExists: boolean;
  readonly actions: readonly TableAction[];
}

export type TableAction =
  | {
      readonly kind: 'addColumn';
      readonly column: ColumnDefinition;
      readonly constraints: readonly TableConstraint[];
      readonly ifNotExists: boolean;
    }
  | { readonly kind: 'addConstraint'; readonly constraint: TableConstraint }
  | { readonly kind: 'dropConstraint'; readonly constraint: Name; readonly ifExists: boolean }
  | { readonly kind: 'setDefault'; readonly column: Name; readonly default: ColumnDefinition['default'] }
  | { readonly kind: 'renameTable'; readonly to: Name }
  | { readonly kind: 'renameColumn'; readonly column: Name; readonly to: Name };

export interface UserOptions {
  readonly password?: string;
  readonly role?: 'admin' | 'user';
  readonly permission?: 'read' | 'write';
}

/** The statements that answer with a short list of rows, with no plan. */
export type Inquiry =
  | { readonly kind: 'showDatabases' | 'showUsers' | 'showProcesses' }
  | { readonly kind: 'showTables'; readonly database?: string }
  | { readonly kind: 'showIndexes'; readonly table?: QualifiedName }
  | { readonly kind: 'showCreateTable'; readonly table: QualifiedName }
  | { readonly kind: 'describe'; readonly relation: QualifiedName }
  | { readonly kind: 'help'; readonly topic?: string };

export type Administration =
  | { readonly kind: 'kill'; readonly processId: number; readonly queryOnly: boolean }
  /** `backup to stdout`. */
  | { readonly kind: 'backup' }
  /** `restore from stdin`. */
  | { readonly kind: 'restore'; readonly replace: boolean }
  /** `check database`. */
  | { readonly kind: 'check' }
  | {
      readonly kind: 'maintain';
      readonly action: 'checkpoint' | 'vacuum' | 'analyze';
      readonly tables: readonly QualifiedName[];
    };

export type SessionControl =
  | { readonly kind: 'begin'; readonly tag: 'BEGIN' | 'START TRANSACTION'; readonly modes: TransactionModes }
  | { readonly kind: 'commit' | 'rollback'; readonly chain: boolean }
  /** `forSession` is `set session characteristics as transaction`. */
  | { readonly kind: 'setTransaction'; readonly forSession: boolean; readonly modes: TransactionModes }
  /** The items of a list are joined by a comma and a space. Without a value it is `to default`. */
  | { readonly kind: 'set'; readonly name: string; readonly value?: string; readonly local: boolean }
  /** Without a name it is `all`. */
  | { readonly kind: 'showSetting' | 'reset' | 'deallocate' | 'close'; readonly name?: string }
  | { readonly kind: 'discard'; readonly what: 'all' | 'plans' | 'sequences' | 'temp' }
  | { readonly kind: 'use'; readonly database: string }
  | { readonly kind: 'unlisten' }
  | {
      readonly kind: 'prepare';
      readonly name: string;
      readonly types: readonly DataType[];
      readonly statement: Plannable;
    }
  | { readonly kind: 'execute'; readonly name: string; readonly arguments: readonly Expression[] }
  | { readonly kind: 'declare'; readonly name: string; readonly query: Query }
  /** `count` is Infinity for `all`. */
  | { readonly kind: 'fetch' | 'move'; readonly name: string; readonly count: number };

export interface TransactionModes {
  readonly isolation?: 'serializable' | 'repeatable read' | 'read committed' | 'read uncommitted';
  readonly readOnly?: boolean;
}
