// Operators, by precedence climbing.

import type { Expression } from '../ast.js';
import { wordSet } from '../keywords.js';
import type { TokenCursor } from '../token-cursor.js';
import { functionCall } from './calls.js';
import { parseParenthesizedItems, parsePrimary } from './primaries.js';
import { castTo, parseType } from './type-names.js';

/** PostgreSQL's levels, loosest first. */
const Level = {
  none: 0,
  or: 1,
  and: 2,
  not: 3,
  is: 4,
  comparison: 5,
  membership: 6,
  other: 7,
  sum: 8,
  product: 9,
  power: 10,
  timeZone: 11,
  collate: 12,
  sign: 13,
  postfix: 14,
} as const;

const MEMBERSHIP_WORDS = wordSet('between in like ilike similar');

const LEVELS = new Map<string, number>(
  Object.entries({
    or: Level.or,
    and: Level.and,
    'is isnull notnull': Level.is,
    '= <> < <= > >=': Level.comparison,
    'between in like ilike similar overlaps': Level.membership,
    '+ -': Level.sum,
    '* / %': Level.product,
    '^': Level.power,
    collate: Level.collate,
    ':: [': Level.postfix,
  }).flatMap(([keys, level]) => keys.split(' ').map((key) => [key, level] as const)),
);

/** The collations that order as Jaguar does, by bytes. */
const BYTE_COLLATIONS = wordSet('default C POSIX ucs_basic');

export function parseExpression(cursor: TokenCursor): Expression {
  const { kind, end } = cursor.token;
  // The items of long lists are mostly lone literals.
  const isLoneLiteral =
    (kind === 'number' || kind === 'string') && (cursor.text[end] === ',' || cursor.text[end] === ')');
  if (isLoneLiteral) return parsePrimary(cursor);
  return parseTighterThan(cursor, Level.none);
}

/** Stops before a comparison or a keyword operator, which may belong to the syntax around it. */
export function parseOperand(cursor: TokenCursor): Expression {
  return parseTighterThan(cursor, Level.membership);
}

export function parseWhere(cursor: TokenCursor): Expression | undefined {
  if (!cursor.accept('where')) return undefined;
  if (cursor.at('current', 'of')) throw cursor.unsupported('WHERE CURRENT OF');
  return parseExpression(cursor);
}

/** Reads the name after `collate`. */
export function parseCollation(cursor: TokenCursor): void {
  cursor.accept('pg_catalog', '.');
  if (!BYTE_COLLATIONS.has(cursor.token.value)) {
    throw cursor.unsupported(`the collation "${cursor.token.value}"`, 'Text is ordered by its bytes, as with "C".');
  }
  cursor.label();
}

function parseTighterThan(cursor: TokenCursor, floor: number): Expression {
  const outerHeight = cursor.enter();
  let left = parsePrefixed(cursor);
  for (let level = infixLevel(cursor); level > floor; level = infixLevel(cursor)) {
    left = parseInfix(cursor, left, level);
    cursor.grow();
  }
  cursor.leave(outerHeight);
  return left;
}

function infixLevel(cursor: TokenCursor): number {
  const { kind, key } = cursor.token;
  const level = LEVELS.get(key);
  if (level !== undefined) return level;
  if (kind === 'operator') return Level.other;
  if (kind !== 'word') return Level.none;
  if (key === 'not' && MEMBERSHIP_WORDS.has(cursor.peek().key)) return Level.membership;
  if (cursor.at('at', 'time')) return Level.timeZone;
  return cursor.at('operator', '(') ? Level.other : Level.none;
}

function parsePrefixed(cursor: TokenCursor): Expression {
  const { position } = cursor;
  const { kind, key } = cursor.token;
  if (cursor.accept('not')) return { kind: 'not', position, operand: parseTighterThan(cursor, Level.not) };
  if (key === '-' || key === '+') {
    cursor.advance();
    const operand = parseTighterThan(cursor, Level.sign);
    if (key === '+' || operand.kind !== 'number') return { kind: 'unary', position, operator: key, operand };
    return { kind: 'number', position, text: operand.text[0] === '-' ? operand.text.slice(1) : `-${operand.text}` };
  }
  if ((kind === 'operator' && !LEVELS.has(key)) || cursor.at('operator', '(')) {
    return { kind: 'unary', position, operator: parseOperator(cursor), operand: parseTighterThan(cursor, Level.other) };
  }
  return parsePrimary(cursor);
}

function parseInfix(cursor: TokenCursor, left: Expression, level: number): Expression {
  const { position } = cursor;
  switch (level) {
    case Level.or:
    case Level.and: {
      const kind = level === Level.or ? 'or' : 'and';
      const operands = [left];
      while (cursor.accept(kind)) operands.push(parseTighterThan(cursor, level));
      return { kind, position, operands };
    }
    case Level.is:
      return parseIs(cursor, left);
    case Level.membership:
      return parseMembership(cursor, left);
    case Level.timeZone:
      cursor.expect('at', 'time', 'zone');
      return functionCall('timezone', [parseTighterThan(cursor, level), left], position);
    case Level.collate:
      cursor.advance();
      parseCollation(cursor);
      return left;
    case Level.postfix:
      return parsePostfix(cursor, left);
    default:
      return parseBinary(cursor, left, level);
  }
}

function parseOperator(cursor: TokenCursor): string {
  if (!cursor.accept('operator', '(')) return cursor.advance().value;
  cursor.accept('pg_catalog', '.');
  if (cursor.token.kind !== 'operator') throw cursor.unexpected('Expected an operator.');
  const operator = cursor.advance().value;
  cursor.expect(')');
  return operator;
}

function parseBinary(cursor: TokenCursor, left: Expression, level: number): Expression {
  const { position } = cursor;
  if (cursor.at('=>')) throw cursor.unsupported('a named argument');
  const operator = parseOperator(cursor);
  if (atQuantifier(cursor)) return parseQuantified(cursor, left, operator, position);
  const right = parseTighterThan(cursor, level);
  if (level === Level.comparison && infixLevel(cursor) === level) throw cursor.unexpected();
  return { kind: 'binary', position, operator, left, right };
}

function atQuantifier(cursor: TokenCursor): boolean {
  return cursor.at('any') || cursor.at('some') || cursor.at('all');
}

function parseQuantified(cursor: TokenCursor, operand: Expression, operator: string, position: number): Expression {
  const quantifier = cursor.advance().key === 'all' ? 'all' : 'any';
  const inside = parseParenthesizedItems(cursor);
  if (!Array.isArray(inside)) {
    return { kind: 'quantifiedSubquery', position, operand, operator, quantifier, query: inside };
  }
  if (inside.length > 1) throw cursor.invalid(`${quantifier} takes one array or subquery`, inside[1].position);
  return { kind: 'quantifiedArray', position, operand, operator, quantifier, array: inside[0] };
}

function parseIs(cursor: TokenCursor, operand: Expression): Expression {
  const { position } = cursor;
  const { key } = cursor.advance();
  if (key !== 'is') return { kind: 'is', position, operand, test: 'null', negated: key === 'notnull' };
  const negated = cursor.accept('not');
  if (cursor.accept('distinct', 'from')) {
    return { kind: 'isDistinct', position, left: operand, right: parseTighterThan(cursor, Level.is), negated };
  }
  cursor.refuse({ document: 'IS DOCUMENT', normalized: 'IS NORMALIZED', json: 'IS JSON' });
  return { kind: 'is', position, operand, test: cursor.expectOneOf('null', 'true', 'false', 'unknown'), negated };
}

function parseMembership(cursor: TokenCursor, operand: Expression): Expression {
  const { position } = cursor;
  const negated = cursor.accept('not');
  cursor.refuse({ similar: 'SIMILAR TO', overlaps: 'OVERLAPS' });
  const { key } = cursor.advance();
  if (key === 'between') {
    const symmetric = cursor.acceptOneOf('symmetric', 'asymmetric') === 'symmetric';
    const low = parseOperand(cursor);
    cursor.expect('and');
    return { kind: 'between', position, operand, low, high: parseOperand(cursor), symmetric, negated };
  }
  if (key === 'in') {
    const inside = parseParenthesizedItems(cursor);
    if (Array.isArray(inside)) return { kind: 'inList', position, operand, items: inside, negated };
    const test: Expression = {
      kind: 'quantifiedSubquery',
      position,
      operand,
      operator: '=',
      quantifier: 'any',
      query: inside,
    };
    return negated ? { kind: 'not', position, operand: test } : test;
  }
  const ignoreCase = key === 'ilike';
  if (atQuantifier(cursor)) {
    return parseQuantified(cursor, operand, `${negated ? '!' : ''}~~${ignoreCase ? '*' : ''}`, position);
  }
  const pattern = parseOperand(cursor);
  const escapeCharacter = cursor.accept('escape') ? parseOperand(cursor) : undefined;
  return { kind: 'like', position, operand, pattern, escape: escapeCharacter, ignoreCase, negated };
}

function parsePostfix(cursor: TokenCursor, operand: Expression): Expression {
  const { position } = cursor;
  if (cursor.advance().key === '::') return castTo(parseType(cursor), operand, position);
  const slice = { ':': 'an array slice' };
  cursor.refuse(slice);
  const index = parseExpression(cursor);
  cursor.refuse(slice);
  cursor.expect(']');
  return { kind: 'subscript', position, array: operand, index };
}
