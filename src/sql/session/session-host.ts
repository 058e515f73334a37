import type { SqlError } from '../../types/sql-error.js';
import type { Activity } from './session.js';

/** The server's configuration, as far as statements depend on it. */
export interface HostSettings {
  readonly hashJoinBufferBytes: number;
  /** Where each session's `statement_timeout` starts. Zero is no limit. */
  readonly statementTimeoutMs: number;
  /** Where `idle_in_transaction_session_timeout` starts. */
  readonly idleTransactionTimeoutMs: number;
  readonly loadDirectory: string | undefined;
  /** Why nothing may be written, such as a licence that has expired. Backups still run. */
  readonly writeRefusal: SqlError | undefined;
  /** Keys and values of the configuration, which admins can read with `show`. None may be secret. */
  readonly configuration: ReadonlyMap<string, string>;
}

export interface ProcessInfo extends Activity {
  readonly processId: number;
  readonly clientAddress: string;
}

/** What a session needs of the program that runs it. The session checks who may do what. */
export interface SessionHost {
  /** Read for every statement, so replace it to change a setting. */
  readonly settings: HostSettings;
  /** Every session of this server, on all threads. */
  processes(): Promise<ProcessInfo[]>;
  /** Cancels a session's statement and, unless `queryOnly`, closes its connection. False if there is none. */
  kill(processId: number, queryOnly: boolean): Promise<boolean>;
}

export interface Login {
  readonly processId: number;
  /** Already authenticated. Undefined for the owner of the files, who is an admin and no user of the catalog. */
  readonly user: string | undefined;
  /** Only an admin may leave it undefined, to manage databases and users. */
  readonly database: string | undefined;
  /** Settings from the startup message, without `user`, `database` and `options`. */
  readonly settings: ReadonlyMap<string, string>;
}
