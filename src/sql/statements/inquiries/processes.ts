import type { Row } from '../../../engine/write/transaction.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { ProcessInfo, SessionHost } from '../../session/session-host.js';
import type { Actor, StatementContext } from '../statement-context.js';

/** An admin sees every session, and any other user their own. */
export async function visibleProcesses(host: SessionHost, actor: Actor): Promise<ProcessInfo[]> {
  const processes = await host.processes();
  return processes
    .filter(({ user }) => actor.isAdmin || user === actor.userName)
    .sort((a, b) => a.processId - b.processId);
}

export async function listProcesses({ host, actor }: StatementContext): Promise<Row[]> {
  return (await visibleProcesses(host, actor)).map((process) => [
    process.processId,
    process.user,
    process.database,
    process.clientAddress,
    process.applicationName,
    process.state,
    Math.round(process.elapsedMs),
    process.statement,
  ]);
}

export async function kill({ host, actor }: StatementContext, processId: number, queryOnly: boolean): Promise<void> {
  const target = (await host.processes()).find((process) => process.processId === processId);
  if (target !== undefined && !actor.isAdmin && target.user !== actor.userName) {
    throw new SqlError(
      SqlState.insufficientPrivilege,
      "permission denied: only an admin may kill another user's session",
    );
  }
  if (target !== undefined && (await host.kill(processId, queryOnly))) return;
  throw new SqlError(SqlState.undefinedObject, `there is no session ${processId} on this server`, {
    hint: 'List the sessions with "show processlist".',
  });
}
