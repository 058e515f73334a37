import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Expression, Statement } from './ast.js';
import { parseExpression as parseExpressionAt } from './grammar/expressions.js';
import { parseStatement } from './grammar/statements.js';
import { TokenCursor } from './token-cursor.js';

/** The statements of a text, which has none if it holds only semicolons and comments. */
export function parseStatements(text: string): Statement[] {
  const cursor = open(text);
  const statements = [];
  while (cursor.token.kind !== 'end') {
    if (cursor.accept(';')) continue;
    const outerHeight = cursor.enter();
    statements.push(parseStatement(cursor));
    cursor.leave(outerHeight);
    if (!cursor.atStatementEnd) throw cursor.unexpected();
  }
  return statements;
}

/** A lone expression, such as a column's default. */
export function parseExpression(text: string): Expression {
  const cursor = open(text);
  const expression = parseExpressionAt(cursor);
  if (cursor.token.kind !== 'end') throw cursor.unexpected();
  return expression;
}

function open(text: string): TokenCursor {
  const nul = text.indexOf('\0');
  if (nul >= 0) {
    throw new SqlError(SqlState.characterNotInRepertoire, 'SQL cannot hold the character zero', { position: nul + 1 });
  }
  return new TokenCursor(text);
}
