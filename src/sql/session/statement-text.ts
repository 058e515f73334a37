import { SqlError, SqlState } from '../../types/sql-error.js';

const MAX_SHOWN_LENGTH = 1024;

/** A statement as others may see it. It need not parse, so all that follows a `password` that may set one is cut. */
export function shownText(text: string): string {
  const start = text.slice(0, MAX_SHOWN_LENGTH);
  const word = /password/i.exec(start);
  if (word === null || !/\b(user|role)\b|password\s*e?['‘’$]/i.test(start)) return start;
  return `${start.slice(0, word.index + word[0].length)} …`;
}

/** Gives anything thrown a SQLSTATE, and a position that counts the characters of `text` as clients do. */
export function errorForClient(thrown: unknown, text: string): SqlError {
  if (thrown instanceof RangeError && thrown.message.includes('call stack')) {
    return new SqlError(SqlState.statementTooComplex, 'stack depth limit exceeded', {
      hint: 'Simplify the statement.',
    });
  }
  const error = SqlError.from(thrown);
  const { position } = error.fields;
  if (position === undefined) return error;
  let pairs = 0;
  for (let at = 0; at < position - 1; at++) if ((text.charCodeAt(at) & 0xfc00) === 0xdc00) pairs++;
  return pairs === 0 ? error : new SqlError(error.code, error.message, { ...error.fields, position: position - pairs });
}
