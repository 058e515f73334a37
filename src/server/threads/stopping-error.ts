import { SqlError, SqlState } from '../../types/sql-error.js';

/** Our client tells this from `kill` by its words, and moves to another server. */
export function serverStoppingError(): SqlError {
  return new SqlError(SqlState.adminShutdown, 'terminating connection because the server is stopping');
}
