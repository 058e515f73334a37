import { quoteLiteral } from '../sql/parser/quote.js';
import type { LocalConnection } from '../sql/session/local-connection.js';
import { SqlError, SqlState } from '../types/sql-error.js';
import { ADMIN_USER, DEFAULT_DATABASE, ensureAdminPassword } from './config/admin-password.js';
import type { Home } from './config/home.js';

/** Gives a catalog with no user its first database and its admin. Returns whether it had none. */
export async function createFirstAccounts(owner: LocalConnection, home: Home): Promise<boolean> {
  if ((await owner.query('show users')).rows.length > 0) return false;
  const password = quoteLiteral(ensureAdminPassword(home));
  await owner.query(`create database if not exists ${DEFAULT_DATABASE}`).catch(unlessAnotherServerWon);
  // One query is one transaction, so a crash cannot leave an admin without the role.
  await owner
    .query(`create user ${ADMIN_USER} password ${password}; alter user ${ADMIN_USER} role admin`)
    .catch(unlessAnotherServerWon);
  return true;
}

/** The servers of a new cluster all start at once. */
function unlessAnotherServerWon(error: unknown): void {
  const lost: string[] = [SqlState.duplicateDatabase, SqlState.duplicateObject, SqlState.serializationFailure];
  if (!(error instanceof SqlError && lost.includes(error.code))) throw error;
}
