// The syntax tree. Unquoted names are already in lower case.
//
// A `position` is one-based and counts UTF-16 units of the text that was parsed. Pass it as it is
// to a SqlError: the session turns it into characters on the way out.

export type * from './ast/expressions.js';
export type * from './ast/queries.js';
export type * from './ast/statements.js';
