import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Outcome } from '../statements/statement-context.js';
import type { Dispatcher } from './dispatcher.js';
import type { BoundPortal } from './portals.js';
import { sendRows } from './send-rows.js';
import type { Pending } from './session.js';
import type { SessionState } from './session-state.js';

/**
 * Runs a portal's statement, or resumes it, and sends up to `maxRows` of its rows, or all for zero.
 * `formats` is undefined in a simple query. `isLast` says that an implicit transaction ends after it.
 */
export function runPortal(
  dispatcher: Dispatcher,
  portal: BoundPortal,
  maxRows: number,
  formats: readonly number[] | undefined,
  isLast: boolean,
): Pending {
  const { state } = dispatcher;
  const { prepared, parameters } = portal;
  if (prepared.parsed === undefined) {
    state.client.empty();
    return undefined;
  }
  if (portal.outcome !== undefined) {
    if (portal.outcome.rows === undefined) {
      throw new SqlError(SqlState.objectNotInPrerequisiteState, 'the portal has already been run to its end');
    }
    // If it fails now, it must not stay to look as if it had no more rows.
    portal.isHeld = false;
    dispatcher.admit(prepared.parsed);
    state.identity.checkUser(state.engine.catalog());
    return deliver(state, portal, portal.outcome, maxRows, formats, false);
  }
  const { parsed } = prepared;
  portal.isDetached = maxRows > 0 && portal.name !== '' && parsed.statement.kind === 'query' && mayHold(state);
  const outcome =
    portal.isDetached && parsed.kind === 'database'
      ? dispatcher.runner.runDetached(prepared, parsed, parameters)
      : dispatcher.run(prepared, parsed, parameters, isLast);
  const endsQuery = isLast && formats === undefined;
  if (!(outcome instanceof Promise)) return start(state, portal, outcome, maxRows, formats, endsQuery);
  return outcome.then((done) => start(state, portal, done, maxRows, formats, endsQuery));
}

function mayHold({ settings, transaction }: SessionState): boolean {
  return settings.active.holdsPortals && transaction.status === 'idle' && !transaction.hasSnapshot;
}

function start(
  state: SessionState,
  portal: BoundPortal,
  outcome: Outcome,
  maxRows: number,
  formats: readonly number[] | undefined,
  endsQuery: boolean,
): Pending {
  state.transaction.portals.start(portal, outcome);
  return deliver(state, portal, outcome, maxRows, formats, endsQuery);
}

function deliver(
  state: SessionState,
  portal: BoundPortal,
  { tag, rows }: Outcome,
  maxRows: number,
  formats: readonly number[] | undefined,
  endsQuery: boolean,
): Pending {
  const { client, interruption, transaction } = state;
  const { columns } = portal;
  const end = endsQuery && transaction.status === 'idle' && transaction.hasChanges ? commitAndFinish : finish;
  if (rows === undefined || columns === undefined) return end(state, portal, tag, 0, 0);
  client.startRows(columns, formats);
  const sent = sendRows(client, portal.remainingRows.take(maxRows || Number.POSITIVE_INFINITY), interruption);
  if (typeof sent === 'number') return end(state, portal, tag, sent, maxRows);
  return sent.then((rowCount) => end(state, portal, tag, rowCount, maxRows));
}

/** A client takes the last tag of a simple query to mean that all of it is committed. */
async function commitAndFinish(state: SessionState, portal: BoundPortal, tag: string, rowCount: number): Promise<void> {
  const { interruption, transaction } = state;
  interruption.throwIfCancelled();
  await transaction.commit(interruption.signal);
  interruption.release();
  finish(state, portal, tag, rowCount, 0);
}

function finish(
  { client, interruption }: SessionState,
  portal: BoundPortal,
  tag: string,
  rowCount: number,
  maxRows: number,
): undefined {
  // A cancel that came too late to stop the work still fails it, unless it has been committed.
  interruption.throwIfCancelled();
  const isSuspended = maxRows > 0 && rowCount === maxRows;
  portal.isHeld = isSuspended && portal.isDetached;
  if (isSuspended) client.suspended();
  else if (tag === 'SELECT') client.complete(rowCount === 1 ? 'SELECT 1' : `SELECT ${rowCount}`);
  else client.complete(tag === 'FETCH' ? `FETCH ${rowCount}` : tag);
}
