// Matching one value holds up the other sessions of its thread, so its work is bounded.

import { SqlError, SqlState } from '../../../types/sql-error.js';

const MAX_PATTERN_LENGTH = 100_000;
export const MAX_MATCH_STEPS = 50_000_000;

export function checkPatternLength(pattern: string): void {
  if (pattern.length <= MAX_PATTERN_LENGTH) return;
  throw new SqlError(SqlState.programLimitExceeded, `a pattern cannot be longer than ${MAX_PATTERN_LENGTH} characters`);
}

export function matchTooCostly(): SqlError {
  return new SqlError(SqlState.programLimitExceeded, `matching one value took more than ${MAX_MATCH_STEPS} steps`, {
    hint: 'Use a simpler pattern, or match a part of the text.',
  });
}
