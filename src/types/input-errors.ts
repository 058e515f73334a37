import { SqlError, SqlState } from './sql-error.js';

const MAX_QUOTED_LENGTH = 200;

/** A user's text for a message, shortened so that a huge value does not make a huge error. */
export function quoted(text: string): string {
  return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text}"`;
}

export function invalidInput(typeName: string, text: string): SqlError {
  return new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type ${typeName}: ${quoted(text)}`);
}

export function divisionByZero(): SqlError {
  return new SqlError(SqlState.divisionByZero, 'division by zero');
}

export function outOfRange(message: string, detail?: string): SqlError {
  return new SqlError(SqlState.numericValueOutOfRange, message, detail === undefined ? {} : { detail });
}

export function invalidArgument(message: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message);
}

/** Whether a character code is white space as C has it. JavaScript's `trim` knows more kinds. */
export function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}

export function trimSpaces(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}
