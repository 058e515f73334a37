import { SqlError, SqlState } from '../types/sql-error.js';

/** For an append that failed in a way that may yet leave its entry in the log. */
export function unknownOutcome(cause: string): SqlError {
  return new SqlError(SqlState.statementCompletionUnknown, `the outcome of the commit is unknown: ${cause}`, {
    hint: 'It has taken effect wholly or not at all. Look at the data before you repeat it.',
  });
}

export function isOutcomeUnknown(error: unknown): boolean {
  return error instanceof SqlError && error.code === SqlState.statementCompletionUnknown;
}
