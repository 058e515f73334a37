import { type SqlError, SqlState } from '../../../types/sql-error.js';
import type { StatementContext } from '../statement-context.js';

/** Throws the error or, if the statement said `if exists` or `if not exists`, gives it as a notice. */
export function failOrSkip(context: StatementContext, maySkip: boolean, error: SqlError): void {
  if (!maySkip) throw error;
  const isDuplicate = error.message.endsWith('already exists');
  context.notice(isDuplicate ? error.code : SqlState.successfulCompletion, `${error.message}, skipping`);
}
