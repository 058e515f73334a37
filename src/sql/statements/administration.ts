import { backUp } from '../../engine/backup/back-up.js';
import { checkDatabase } from '../../engine/backup/check-database.js';
import { restore } from '../../engine/backup/restore.js';
import type { Row } from '../../engine/write/transaction.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { QualifiedName } from '../parser/ast.js';
import { abortable } from './abortable.js';
import type { Demands } from './demands.js';
import { requireTable } from './relations.js';
import type { StatementContext } from './statement-context.js';
import { readFromClient, sendToClient } from './transfers.js';

/** Estimates come from the segments' own indexes and are never stale, so `analyze` finds nothing to do. */
export async function maintain(
  context: StatementContext,
  action: 'checkpoint' | 'vacuum' | 'analyze',
  tables: readonly QualifiedName[],
): Promise<void> {
  const { engine, signal } = context;
  for (const table of tables) requireTable(context, table);
  if (action !== 'analyze') await abortable(action === 'vacuum' ? engine.compact() : engine.flush(), signal);
}

export async function backUpToClient(context: StatementContext): Promise<void> {
  const { engine, client, signal } = context;
  requireOwnTransaction(context, 'BACKUP');
  client.startCopyOut('binary', 0);
  for await (const piece of backUp(engine, signal)) {
    const header = Buffer.from('d....');
    header.writeUInt32BE(piece.length + 4, 1);
    await sendToClient(context, Buffer.concat([header, piece]));
  }
  client.endCopyOut();
}

export function restoreFromClient(context: StatementContext, replace: boolean, demands: Demands): Promise<void> {
  const { engine, actor, signal } = context;
  requireOwnTransaction(context, 'RESTORE');
  // A restore commits a transaction of its own, so the session does not check the rights again for it.
  const beforeCommit = async (): Promise<void> => {
    await engine.catchUp();
    actor.checkUser(engine.catalog());
    actor.authorize(demands);
  };
  const options = { replace, keepUser: actor.userName, beforeCommit, signal };
  return restore(engine, readFromClient(context, 'binary', 0), options);
}

/** A row for each problem, and so none when all is well. */
export async function check({ engine, signal }: StatementContext): Promise<Row[]> {
  return (await checkDatabase(engine, signal)).map(({ object, problem }) => [object, problem]);
}

function requireOwnTransaction({ isAlone }: StatementContext, name: string): void {
  if (!isAlone) throw new SqlError(SqlState.activeSqlTransaction, `${name} cannot run inside a transaction block`);
}
