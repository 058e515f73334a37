// A subquery that depends on no row runs ahead of the rows, but its error counts only if a row needs its value.

import { SqlError } from '../../../types/sql-error.js';
import { type Call, contains, type Expression, type Parameter } from '../expression.js';
import { define, type FunctionDefinition } from './definition.js';

/** The parser refuses a zero byte, even in a quoted name, so no statement can call it and forge an error. */
export const OUTCOME = '\0outcome';

/** Whether the values that were met caused the error, and not a cancel, a limit or a fault of the server. */
export function isDataError(error: unknown): error is SqlError {
  return error instanceof SqlError && /^2[12]/.test(error.code);
}

/** An error as the text of a parameter, in which form it reaches pool threads too. */
export function failureText({ code, message, fields }: SqlError): string {
  return JSON.stringify({ code, message, fields });
}

/** `value`, or the error that `failure` holds if that is not null. */
export function outcomeOf(value: Parameter, failure: Parameter): Call {
  return { kind: 'call', name: OUTCOME, overload: 0, type: value.type, args: [value, failure] };
}

export function hasOutcome(expression: Expression): boolean {
  return contains(expression, (node) => node.kind === 'call' && node.name === OUTCOME);
}

export const OUTCOME_FUNCTION: FunctionDefinition = define(
  OUTCOME,
  ['any', 'text'],
  ([first]) => first,
  (value, failure) => {
    if (failure !== null) throw SqlError.fromData(JSON.parse(failure));
    return value;
  },
  { acceptsNulls: true },
);
