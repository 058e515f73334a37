import { MAX_VALUE_BYTES } from '../../../storage/record.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';

/** Refuses, before it is made, a value that no row could hold. */
export function checkLength(length: number): void {
  if (length <= MAX_VALUE_BYTES) return;
  throw new SqlError(SqlState.programLimitExceeded, `a value cannot be longer than ${MAX_VALUE_BYTES} bytes`);
}

export function joinTexts(parts: readonly string[], separator = ''): string {
  checkLength(parts.reduce((length, part) => length + part.length + separator.length, -separator.length));
  return parts.join(separator);
}
