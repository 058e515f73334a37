import type { ColumnType } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import type { TypeName } from '../ast.js';
import { wordSet } from '../keywords.js';
import type { TokenCursor } from '../token-cursor.js';

const MAX_TEXT_LENGTH = 10_485_760;
const MAX_PRECISION = 1000;

const SYNONYMS = new Map(
  Object.entries({
    boolean: 'bool',
    smallint: 'int2',
    int: 'int4',
    integer: 'int4',
    bigint: 'int8',
    real: 'float4',
    double: 'float8',
    decimal: 'numeric',
    dec: 'numeric',
    char: 'bpchar',
    character: 'bpchar',
    nchar: 'bpchar',
  }),
);

const PLAIN_TYPES = new Map<string, ColumnType>([
  ['bool', { kind: 'boolean' }],
  ['int2', { kind: 'smallint' }],
  ['int4', { kind: 'integer' }],
  ['int8', { kind: 'bigint' }],
  ['float4', { kind: 'real' }],
  ['float8', { kind: 'double' }],
  ['numeric', { kind: 'numeric' }],
  ['text', { kind: 'text' }],
  ['varchar', { kind: 'varchar' }],
  ['bpchar', { kind: 'varchar' }],
  ['bytea', { kind: 'bytea' }],
  ['date', { kind: 'date' }],
  ['timestamp', { kind: 'timestamp' }],
  ['timestamptz', { kind: 'timestamptz' }],
]);

/** PostgreSQL's types that no column here can have. */
const OTHER_TYPES = wordSet(`
  serial bigserial smallserial serial2 serial4 serial8 time timetz interval json jsonb jsonpath uuid xml money bit varbit
  inet cidr macaddr macaddr8 point line lseg box path polygon circle tsvector tsquery int4range int8range numrange
  daterange tsrange tstzrange oid name char regclass regtype regproc pg_lsn`);

const SECOND_WORDS = new Map([
  ['double', wordSet('precision')],
  ['character', wordSet('varying')],
  ['char', wordSet('varying')],
  ['timestamp', wordSet('with without')],
  ['time', wordSet('with without')],
]);

/** Whether this is `date '…'`, `timestamp with time zone '…'` or the like, and not a column. */
export function atTypedLiteral(cursor: TokenCursor): boolean {
  const next = cursor.peek();
  return next.kind === 'string' || (next.kind === 'word' && SECOND_WORDS.get(cursor.token.key)?.has(next.key) === true);
}

export function parseTypeName(cursor: TokenCursor): TypeName {
  const { position } = cursor;
  const isQualified = cursor.accept('pg_catalog', '.') || cursor.accept('information_schema', '.');
  const { key, value } = cursor.token;
  if (!cursor.atName) throw cursor.unexpected('Expected a type.');
  cursor.advance();
  let name = (isQualified ? undefined : SYNONYMS.get(key)) ?? value;
  if (key === 'double') cursor.accept('precision');
  if ((name === 'bpchar' || name === 'bit') && cursor.accept('varying')) name = name === 'bit' ? 'varbit' : 'varchar';
  let modifiers = cursor.at('(') ? parseModifiers(cursor) : [];
  if (name === 'bpchar' && value !== name && modifiers.length === 0) modifiers = [1];
  if (name === 'timestamp' || name === 'time') {
    if (cursor.at('with', 'time')) name += 'tz';
    if (cursor.accept('with', 'time') || cursor.accept('without', 'time')) cursor.expect('zone');
  }
  let isArray = cursor.accept('array');
  while (cursor.accept('[')) {
    if (!cursor.at(']')) cursor.wholeNumber();
    cursor.expect(']');
    isArray = true;
  }
  return typeNameOf(name, modifiers, isArray, position);
}

export function parseColumnType(cursor: TokenCursor): ColumnType {
  const { name, isArray, columnType, position } = parseTypeName(cursor);
  if (isArray) throw notSupported('a column of arrays', { position });
  if (columnType !== undefined) return columnType;
  const hint = 'Type "help types" for those that a column can have.';
  if (OTHER_TYPES.has(name)) throw notSupported(`a column of type ${name}`, { position, hint });
  throw new SqlError(SqlState.undefinedObject, `type "${name}" does not exist`, { position, hint });
}

export function simpleTypeName(name: string, position: number): TypeName {
  return typeNameOf(name, [], false, position);
}

export function typeNameOf(name: string, modifiers: readonly number[], isArray: boolean, position: number): TypeName {
  if (name === 'float') return floatTypeName(modifiers, isArray, position);
  const plain = PLAIN_TYPES.get(name);
  if (plain === undefined || modifiers.length === 0) return { position, name, isArray, columnType: plain };
  const columnType = modifiedType(name, modifiers, position);
  return { position, name: columnType.kind === 'bigint' ? 'int8' : name, isArray, columnType };
}

/** `(P)`, `(P, S)`, or the manual's `(P.S)`, which the lexer takes for one number. */
function parseModifiers(cursor: TokenCursor): number[] {
  return cursor.parenthesized(() => {
    const { kind, value } = cursor.token;
    if (kind === 'number' && /^\d+\.\d+$/.test(value)) return cursor.advance().value.split('.').map(Number);
    return cursor.list(() => (cursor.accept('-') ? -cursor.wholeNumber() : cursor.wholeNumber()));
  });
}

function floatTypeName(modifiers: readonly number[], isArray: boolean, position: number): TypeName {
  if (modifiers.length > 1) {
    return {
      position,
      name: 'numeric',
      isArray,
      columnType: { ...numericType(modifiers, position), spelling: 'float' },
    };
  }
  const [bits = 53] = modifiers;
  return typeNameOf(
    within(bits, 1, 53, 'precision for type float', position) <= 24 ? 'float4' : 'float8',
    [],
    isArray,
    position,
  );
}

function modifiedType(name: string, modifiers: readonly number[], position: number): ColumnType {
  if (name === 'numeric') return numericType(modifiers, position);
  const [size] = modifiers;
  switch (modifiers.length === 1 ? name : undefined) {
    case 'int4':
    case 'int8':
      return { kind: 'bigint', digits: within(size, 1, MAX_PRECISION, 'digits for type int', position) };
    case 'varchar':
      return { kind: 'varchar', maxLength: within(size, 1, MAX_TEXT_LENGTH, 'length for type varchar', position) };
    case 'bpchar':
      return {
        kind: 'varchar',
        maxLength: within(size, 1, MAX_TEXT_LENGTH, 'length for type char', position),
        spelling: 'char',
      };
    case 'timestamp':
    case 'timestamptz': {
      const kind = name === 'timestamp' ? name : 'timestamptz';
      return size >= 6 ? { kind } : { kind, precision: within(size, 0, 6, `precision for type ${kind}`, position) };
    }
    default:
      throw new SqlError(SqlState.syntaxError, `the type ${name} does not take (${modifiers.join(', ')})`, {
        position,
      });
  }
}

function numericType(modifiers: readonly number[], position: number): ColumnType & { kind: 'numeric' } {
  const [precision, scale = 0] = modifiers;
  if (modifiers.length > 2)
    throw new SqlError(SqlState.invalidParameterValue, 'invalid NUMERIC type modifier', { position });
  within(precision, 1, MAX_PRECISION, 'precision for type numeric', position);
  if (scale < 0 || scale > precision)
    throw notSupported('a scale that is negative or above the precision', { position });
  return { kind: 'numeric', precision, scale };
}

function within(value: number, min: number, max: number, what: string, position: number): number {
  if (value >= min && value <= max) return value;
  throw new SqlError(SqlState.invalidParameterValue, `${what} must be between ${min} and ${max}`, { position });
}
