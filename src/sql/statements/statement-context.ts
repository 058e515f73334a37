import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Row } from '../../engine/write/transaction.js';
import type { IngestContext } from '../../ingest/ingest-context.js';
import type { SqlErrorFields, SqlStateCode } from '../../types/sql-error.js';
import type { BatchStream } from '../executor/batch.js';
import type { EvaluationContext } from '../expressions/context.js';
import type { SessionClient } from '../session/session-client.js';
import type { SessionHost } from '../session/session-host.js';
import type { Demands } from './demands.js';

/** Who runs a statement, and where. */
export interface Actor {
  /** Undefined for the owner of the files, who is no user of the catalog. */
  readonly userId: number | undefined;
  readonly userName: string;
  readonly isAdmin: boolean;
  /** Undefined while no database has been chosen. */
  readonly databaseName: string | undefined;
  /** Throws while no database has been chosen. */
  requireDatabaseId(): number;
  /** Takes up the user's rights from the engine's newest catalog. Throws if the user is gone. */
  checkUser(catalog: Catalog): void;
  authorize(demands: Demands): void;
}

/** What one run of a statement is given. The session has checked the statement's `Demands`. */
export interface StatementContext extends IngestContext {
  readonly actor: Actor;
  readonly host: SessionHost;
  /** For the COPY channels. Rows go back in the `Outcome`, and notices through `notice`. */
  readonly client: SessionClient;
  readonly evaluation: EvaluationContext;
  /** Whether the transaction holds this statement and no other. */
  readonly isAlone: boolean;
  notice(code: SqlStateCode, message: string, fields?: SqlErrorFields): void;
}

export type Rows = readonly Row[] | BatchStream;

export interface Outcome {
  /** The command tag. To `SELECT` and `FETCH` the session adds the number of rows that it sends. */
  readonly tag: string;
  readonly rows?: Rows;
}

export function isStream(rows: Rows): rows is BatchStream {
  return !Array.isArray(rows);
}
