import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Index, Table } from '../../engine/catalog/schema.js';
import type { FormatSettings } from '../../types/format-settings.js';
import type { Interruptible } from '../../types/interrupts.js';
import type { Value } from '../../types/value.js';

export interface SettingInfo {
  readonly name: string;
  readonly value: string;
  readonly description: string;
  /** What can change it, in PostgreSQL's words: `set`, a reload of jaguar.conf, or nothing. */
  readonly context: 'user' | 'sighup' | 'internal';
  /** The value in a session that has not set it, if it has one there. */
  readonly initial: string | null;
}

/** A row of `pg_stat_activity`. */
export interface SessionActivity {
  readonly processId: number;
  readonly user: string;
  readonly database: string;
  readonly applicationName: string;
  readonly clientAddress: string | null;
  readonly state: string;
  readonly query: string;
  /** When the statement began, as `Date.now()` gives it. */
  readonly queryStartMs: number | null;
}

/** What functions and catalog tables may ask of the session. */
export interface SessionInfo {
  readonly user: string;
  /** As of now, and not of the transaction's snapshot. */
  readonly isAdmin: boolean;
  readonly database: string;
  readonly processId: number;
  /** The catalog as the running statement sees it. */
  catalog(): Catalog;
  /** Roughly what a table, or one of its indexes, takes on disk. */
  sizeBytesOf(table: Table, index?: Index): number;
  /** The settings that this user may see. */
  settings(): readonly SettingInfo[];
  /** As SET, or SET LOCAL. Returns the new value. */
  setSetting(name: string, value: string, isLocal: boolean): string;
  /** The sessions that this user may see. */
  activity(): readonly SessionActivity[];
}

/** What an expression is evaluated in. Without `session` and `owner`, and with its parameters in stored form, it is plain data. */
export interface EvaluationContext extends FormatSettings {
  /** Each has the type of its `parameter` node. They may change between one batch and the next. */
  readonly parameters: readonly Value[];
  /** As `Date.now()` gives them. */
  readonly transactionStartMs: number;
  readonly statementStartMs: number;
  /** Absent on pool threads, which are given only expressions that are `isParallelSafe`. */
  readonly session?: SessionInfo;
  /** What can stop the evaluation of a batch. */
  readonly owner?: Interruptible;
}

/** For evaluating what reads no context. */
export const NO_CONTEXT: EvaluationContext = {
  timeZone: 'UTC',
  parameters: [],
  transactionStartMs: 0,
  statementStartMs: 0,
};
