// The expressions that hold together without an operator.

import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import type { Case, Expression, Query } from '../ast.js';
import { FUNCTION_ONLY_WORDS } from '../keywords.js';
import { MAX_PARAMETERS } from '../limits.js';
import type { TokenCursor } from '../token-cursor.js';
import { parseCall, parseKeywordCall } from './calls.js';
import { parseExpression } from './expressions.js';
import { atQuery, atQueryContinuation, parseQuery } from './queries.js';
import { atTypedLiteral, castTo, parseType, typeAt } from './type-names.js';

export function parsePrimary(cursor: TokenCursor): Expression {
  const { position } = cursor;
  switch (cursor.token.kind) {
    case 'number':
      return { kind: 'number', position, text: cursor.advance().value };
    case 'string':
      return { kind: 'string', position, value: cursor.advance().value };
    case 'parameter':
      return parseParameter(cursor);
    case 'word':
      return parseKeywordPrimary(cursor) ?? parseKeywordCall(cursor) ?? parseNamed(cursor);
    case 'quotedName':
      return parseNamed(cursor);
  }
  if (cursor.at('?')) throw cursor.unexpected('Parameters are written $1, $2 and so on.');
  if (cursor.at('“'))
    throw cursor.unexpected("Write a string in 'single quotes', and a name in straight double quotes.");
  if (!cursor.at('(')) throw cursor.unexpected();
  const inside = parseParenthesizedItems(cursor);
  if (!Array.isArray(inside)) return { kind: 'scalarSubquery', position, query: inside };
  if (inside.length > 1) return { kind: 'row', position, items: inside };
  if (!cursor.accept('.')) return inside[0];
  cursor.refuse({ '*': 'expanding a record with .*' });
  return { kind: 'field', position, record: inside[0], name: cursor.label() };
}

/** A subquery or a list of expressions. `((select 1) + 2)` and `((select 1) union select 2)` begin alike. */
export function parseParenthesizedItems(cursor: TokenCursor): Query | Expression[] {
  return cursor.parenthesized(() => {
    if (atQuery(cursor)) return parseQuery(cursor);
    const items = cursor.list(parseExpression);
    const [first] = items;
    if (items.length > 1 || first.kind !== 'scalarSubquery') return items;
    return atQueryContinuation(cursor) ? parseQuery(cursor, first.query) : first.query;
  });
}

function parseParameter(cursor: TokenCursor): Expression {
  const { position } = cursor;
  const number = Number(cursor.advance().value);
  if (number < 1) throw new SqlError(SqlState.undefinedParameter, `there is no parameter $${number}`, { position });
  if (number > MAX_PARAMETERS) {
    throw new SqlError(SqlState.programLimitExceeded, `a statement can have at most ${MAX_PARAMETERS} parameters`, {
      position,
      hint: 'Pass a long list as one array, as in "= any ($1)".',
    });
  }
  return { kind: 'parameter', position, index: number - 1 };
}

function parseKeywordPrimary(cursor: TokenCursor): Expression | undefined {
  const { position } = cursor;
  switch (cursor.token.key) {
    case 'null':
      cursor.advance();
      return { kind: 'null', position };
    case 'true':
    case 'false':
      return { kind: 'boolean', position, value: cursor.advance().key === 'true' };
    case 'case':
      return parseCase(cursor);
    case 'cast':
      cursor.advance();
      return cursor.parenthesized(() => {
        const operand = parseExpression(cursor);
        cursor.expect('as');
        return castTo(parseType(cursor), operand, position);
      });
    case 'array':
      cursor.advance();
      if (cursor.at('(')) return { kind: 'arraySubquery', position, query: cursor.parenthesized(parseQuery) };
      cursor.expect('[');
      cursor.refuse({ '[': 'an array of several dimensions' });
      return { kind: 'array', position, items: parseItemsUpTo(cursor, ']') };
    case 'exists':
      if (!cursor.at('exists', '(')) return undefined;
      cursor.advance();
      return { kind: 'exists', position, query: cursor.parenthesized(parseQuery) };
    case 'row':
      return cursor.accept('row', '(') ? { kind: 'row', position, items: parseItemsUpTo(cursor, ')') } : undefined;
    default:
      return undefined;
  }
}

function parseItemsUpTo(cursor: TokenCursor, closer: string): Expression[] {
  const items = cursor.at(closer) ? [] : cursor.list(parseExpression);
  cursor.expect(closer);
  return items;
}

function parseCase(cursor: TokenCursor): Case {
  const { position } = cursor;
  cursor.advance();
  const operand = cursor.at('when') ? undefined : parseExpression(cursor);
  const branches = [];
  do {
    cursor.expect('when');
    const when = parseExpression(cursor);
    cursor.expect('then');
    branches.push({ when, result: parseExpression(cursor) });
  } while (cursor.at('when'));
  const otherwise = cursor.accept('else') ? parseExpression(cursor) : undefined;
  cursor.expect('end');
  return { kind: 'case', position, operand, branches, otherwise };
}

/** A column, a call, or a string after the name of its type. */
function parseNamed(cursor: TokenCursor): Expression {
  const { position } = cursor;
  if (!cursor.atName && !(FUNCTION_ONLY_WORDS.has(cursor.token.key) && cursor.peek().key === '(')) {
    throw cursor.unexpected();
  }
  if (atTypedLiteral(cursor)) return parseTypedLiteral(cursor);
  let name = cursor.advance().value;
  let qualifier: string | undefined;
  for (let dots = 0; dots < 3 && cursor.accept('.'); dots++) {
    if (cursor.at('*')) throw notSupported(`"${name}.*" inside an expression`, { position });
    qualifier = name;
    name = cursor.label();
  }
  if (cursor.at('(')) return parseCall(cursor, { position, schema: qualifier, name });
  if (qualifier === 'pg_catalog' && cursor.token.kind === 'string') {
    return castTo(typeAt(position, name), parsePrimary(cursor), position);
  }
  return { kind: 'column', position, qualifier, name };
}

function parseTypedLiteral(cursor: TokenCursor): Expression {
  const { position } = cursor;
  const type = parseType(cursor);
  const textPosition = cursor.position;
  let value = cursor.string();
  if (type.kind === 'interval') {
    const unit = cursor.acceptOneOf('year', 'month', 'day', 'hour', 'minute', 'second');
    if (unit !== undefined) {
      if (cursor.at('to') || !/^\s*[+-]?\d+\s*$/.test(value))
        throw cursor.unsupported('an interval with a range of fields');
      value = `${value} ${unit}`;
    }
  }
  return castTo(type, { kind: 'string', position: textPosition, value }, position);
}
