import { BIGINT, type ColumnType, type DataType, DOUBLE, REAL, type TypeKind } from './data-type.js';
import { invalidArgument } from './input-errors.js';
import { notSupported, SqlError, SqlState } from './sql-error.js';
import { ALL_TYPES, typeInfo } from './type-oids.js';

const MAX_TEXT_LENGTH = 10_485_760;
const MAX_NUMERIC_PRECISION = 1000;
const MAX_SECOND_DIGITS = 6;
const MAX_REAL_BITS = 24;
const MAX_DOUBLE_BITS = 53;

const ALIASES: Readonly<Record<string, string>> = {
  int: 'integer',
  dec: 'numeric',
  decimal: 'numeric',
  float: 'double precision',
  double: 'double precision',
  'char varying': 'varchar',
  char: 'varchar',
  character: 'varchar',
  nchar: 'varchar',
  bpchar: 'varchar',
};

const TYPES_BY_NAME = new Map<string, DataType>(
  ALL_TYPES.flatMap((type) => [typeInfo(type).name, typeInfo(type).internalName].map((name) => [name, type] as const)),
);

/** PostgreSQL has these, so they are refused as unsupported and not as unknown. */
const UNSUPPORTED_TYPE =
  /^(time( with(out)? time zone)?|timetz|(small|big)?serial[248]?|jsonb?|jsonpath|xml|uuid|money|inet|cidr|macaddr8?|bit( varying)?|varbit|point|line|lseg|box|path|polygon|circle|ts(vector|query)|(int[48]|num|ts|tstz|date)(multi)?range|reg(procedure|oper|operator|role|config)|pg_lsn|xid8?|tid|void)$/;

const COLUMN_KINDS: ReadonlySet<TypeKind> = new Set<ColumnType['kind']>([
  ...(['boolean', 'smallint', 'integer', 'bigint', 'numeric', 'real', 'double'] as const),
  ...(['text', 'varchar', 'bytea', 'date', 'timestamp', 'timestamptz'] as const),
]);

/**
 * The type that a name stands for. `name` is in lower case, with single spaces and no schema:
 * `double precision`, `int8`, `timestamp with time zone`. The quoted type is `"char"`, with its quotes.
 * The manual's `float(16.3)` has the modifiers 16 and 3.
 */
export function typeFromName(name: string, modifiers: readonly number[] = []): DataType {
  const type = TYPES_BY_NAME.get(Object.hasOwn(ALIASES, name) ? ALIASES[name] : name);
  if (type === undefined) {
    if (UNSUPPORTED_TYPE.test(name)) throw notSupported(`the type ${name}`);
    throw new SqlError(SqlState.undefinedObject, `type "${name}" does not exist`);
  }
  const [size, scale] = modifiers;
  if (modifiers.length > (type.kind === 'numeric' || type.kind === 'double' ? 2 : 1)) {
    throw invalidArgument(`too many modifiers for type ${name}`);
  }
  if (['char', 'character', 'nchar'].includes(name)) {
    return { kind: 'varchar', maxLength: checkedSize('length', name, size ?? 1, MAX_TEXT_LENGTH), spelling: 'char' };
  }
  return size === undefined ? type : withModifiers(type, name, size, scale);
}

function withModifiers(type: DataType, name: string, size: number, scale: number | undefined): DataType {
  switch (type.kind) {
    case 'varchar':
      return { kind: 'varchar', maxLength: checkedSize('length', name, size, MAX_TEXT_LENGTH) };
    case 'integer':
    case 'bigint':
      return { ...BIGINT, digits: checkedSize('number of digits', name, size, MAX_NUMERIC_PRECISION) };
    case 'numeric':
      return numericType(name, size, scale ?? 0);
    case 'double':
      if (scale !== undefined) return { ...numericType(name, size, scale), spelling: 'float' };
      return checkedSize('precision', name, size, MAX_DOUBLE_BITS) <= MAX_REAL_BITS ? REAL : DOUBLE;
    case 'timestamp':
    case 'timestamptz':
      if (size < 0) throw invalidArgument(`the precision of type ${name} must not be negative`);
      return { kind: type.kind, precision: Math.min(size, MAX_SECOND_DIGITS) };
    case 'interval':
      throw notSupported('a precision for the type interval');
    default:
      throw new SqlError(SqlState.syntaxError, `type modifier is not allowed for type "${name}"`);
  }
}

function numericType(name: string, precision: number, scale: number): Extract<DataType, { kind: 'numeric' }> {
  checkedSize('precision', name, precision, MAX_NUMERIC_PRECISION);
  if (scale < 0) throw notSupported('a negative scale');
  if (scale > MAX_NUMERIC_PRECISION)
    throw invalidArgument(`the scale of type ${name} is at most ${MAX_NUMERIC_PRECISION}`);
  return { kind: 'numeric', precision, scale };
}

function checkedSize(what: string, name: string, size: number, max: number): number {
  if (Number.isInteger(size) && size >= 1 && size <= max) return size;
  throw invalidArgument(`the ${what} of type ${name} must be between 1 and ${max}, not ${size}`);
}

/** Refuses a type that a table cannot hold. */
export function asColumnType(type: DataType): ColumnType {
  if (COLUMN_KINDS.has(type.kind)) return type as ColumnType;
  throw notSupported(`a column of type ${typeName(type)}`);
}

/** PostgreSQL's name, as messages and `format_type` give it: `character varying(16)`. */
export function typeName(type: DataType): string {
  const { name } = typeInfo(type);
  switch (type.kind) {
    case 'varchar':
      return type.maxLength === undefined ? name : `${name}(${type.maxLength})`;
    case 'numeric':
      return type.precision === undefined ? name : `${name}(${type.precision},${type.scale})`;
    case 'timestamp':
    case 'timestamptz':
      return type.precision === undefined ? name : name.replace(' ', `(${type.precision}) `);
    default:
      return name;
  }
}

/** The name as it was declared, for `desc`: `char(16)`, `int(8)`, `float(16.3)`. */
export function declaredTypeName(type: DataType): string {
  if (type.kind === 'varchar' && type.spelling === 'char') return `char(${type.maxLength})`;
  if (type.kind === 'bigint' && type.digits !== undefined) return `int(${type.digits})`;
  if (type.kind === 'numeric' && type.spelling === 'float') return `float(${type.precision}.${type.scale})`;
  return typeName(type).replace('character varying', 'varchar').replace(' without time zone', '');
}

/** The name in `pg_type`, which also labels a cast in a select list: `int4`. */
export function internalTypeName(type: DataType): string {
  return typeInfo(type).internalName;
}
