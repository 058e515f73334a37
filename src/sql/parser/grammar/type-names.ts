import { arrayOf, type ColumnType, type DataType } from '../../../types/data-type.js';
import { SqlError } from '../../../types/sql-error.js';
import { asColumnType, typeFromName } from '../../../types/type-names.js';
import type { Cast, Expression } from '../ast.js';
import { wordSet } from '../keywords.js';
import type { TokenCursor } from '../token-cursor.js';

/** The words that can continue a type's name, by its first word. */
const SECOND_WORDS = new Map([
  ['double', wordSet('precision')],
  ['character', wordSet('varying')],
  ['char', wordSet('varying')],
  ['bit', wordSet('varying')],
  ['timestamp', wordSet('with without')],
  ['time', wordSet('with without')],
]);

/** What tells `numeric(5, 2) '…'` from a call lies further ahead than the cursor looks. */
const MODIFIERS_BEFORE_LITERAL = /\(\s*\d+\s*(?:[,.]\s*\d+\s*)?\)\s*(?:'|with(?:out)?\s+time\b)/iy;

/** Whether this is `date '…'`, `timestamp with time zone '…'` or the like, and not a column or a call. */
export function atTypedLiteral(cursor: TokenCursor): boolean {
  const next = cursor.peek();
  if (next.key === '(') {
    MODIFIERS_BEFORE_LITERAL.lastIndex = next.start;
    return MODIFIERS_BEFORE_LITERAL.test(cursor.text);
  }
  return next.kind === 'string' || (next.kind === 'word' && SECOND_WORDS.get(cursor.token.key)?.has(next.key) === true);
}

export function parseType(cursor: TokenCursor): DataType {
  const { position } = cursor;
  const isQualified = cursor.accept('pg_catalog', '.');
  if (!cursor.atName) throw cursor.unexpected('Expected a type.');
  const { key, value } = cursor.advance();
  // Only the bare keyword is SQL's char. Otherwise it is the catalogs' type of one byte.
  let name = value === 'char' && (isQualified || key === '') ? '"char"' : value;
  const isTime = name === 'timestamp' || name === 'time';
  if (!isTime && SECOND_WORDS.get(key)?.has(cursor.token.key)) name += ` ${cursor.advance().key}`;
  const modifiers = cursor.at('(') ? parseModifiers(cursor) : [];
  if (isTime && (cursor.at('with', 'time') || cursor.at('without', 'time'))) {
    name += ` ${cursor.advance().key} time zone`;
    cursor.expect('time', 'zone');
  }
  const type = typeAt(position, name, modifiers);
  let isArray = cursor.accept('array');
  while (cursor.accept('[')) {
    if (!cursor.at(']')) cursor.wholeNumber();
    cursor.expect(']');
    isArray = true;
  }
  return isArray ? arrayOf(type) : type;
}

export function parseColumnType(cursor: TokenCursor): ColumnType {
  return withPosition(cursor.position, () => asColumnType(parseType(cursor)));
}

export function castTo(target: DataType, operand: Expression, position: number): Cast {
  return { kind: 'cast', position, operand, target };
}

export function typeAt(position: number, name: string, modifiers: readonly number[] = []): DataType {
  return withPosition(position, () => typeFromName(name, modifiers));
}

/** `(P)`, `(P, S)`, or the manual's `(P.S)`, which the lexer takes for one number. */
function parseModifiers(cursor: TokenCursor): number[] {
  return cursor.parenthesized(() => {
    const { kind, value } = cursor.token;
    if (kind === 'number' && /^\d+\.\d+$/.test(value)) return cursor.advance().value.split('.').map(Number);
    return cursor.list(() => (cursor.accept('-') ? -cursor.wholeNumber() : cursor.wholeNumber()));
  });
}

function withPosition<T>(position: number, resolve: () => T): T {
  try {
    return resolve();
  } catch (error) {
    if (!(error instanceof SqlError) || error.fields.position !== undefined) throw error;
    throw new SqlError(error.code, error.message, {
      position,
      hint: 'Type "help types" for those that a column can have.',
    });
  }
}
