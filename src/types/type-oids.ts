import { arrayOf, type DataType, OID, SMALLINT, type TypeKind, UNKNOWN } from './data-type.js';

/** PostgreSQL's `typcategory`. Implicit casts and common types are sought within one. */
export type TypeCategory = 'A' | 'B' | 'D' | 'N' | 'P' | 'S' | 'T' | 'U' | 'X' | 'Z';

/** A row of `pg_type`. */
export interface TypeInfo {
  readonly oid: number;
  readonly arrayOid: number;
  readonly internalName: string;
  readonly name: string;
  /** In bytes; negative when it varies. */
  readonly length: number;
  readonly category: TypeCategory;
}

function info(
  oid: number,
  arrayOid: number,
  internalName: string,
  name: string,
  length: number,
  category: TypeCategory,
): TypeInfo {
  return { oid, arrayOid, internalName, name, length, category };
}

const TYPES: Readonly<Record<Exclude<TypeKind, 'array'>, TypeInfo>> = {
  boolean: info(16, 1000, 'bool', 'boolean', 1, 'B'),
  bytea: info(17, 1001, 'bytea', 'bytea', -1, 'U'),
  char: info(18, 1002, 'char', '"char"', 1, 'Z'),
  name: info(19, 1003, 'name', 'name', 64, 'S'),
  bigint: info(20, 1016, 'int8', 'bigint', 8, 'N'),
  smallint: info(21, 1005, 'int2', 'smallint', 2, 'N'),
  integer: info(23, 1007, 'int4', 'integer', 4, 'N'),
  regproc: info(24, 1008, 'regproc', 'regproc', 4, 'N'),
  text: info(25, 1009, 'text', 'text', -1, 'S'),
  oid: info(26, 1028, 'oid', 'oid', 4, 'N'),
  real: info(700, 1021, 'float4', 'real', 4, 'N'),
  double: info(701, 1022, 'float8', 'double precision', 8, 'N'),
  unknown: info(705, 0, 'unknown', 'unknown', -2, 'X'),
  varchar: info(1043, 1015, 'varchar', 'character varying', -1, 'S'),
  date: info(1082, 1182, 'date', 'date', 4, 'D'),
  timestamp: info(1114, 1115, 'timestamp', 'timestamp without time zone', 8, 'D'),
  timestamptz: info(1184, 1185, 'timestamptz', 'timestamp with time zone', 8, 'D'),
  interval: info(1186, 1187, 'interval', 'interval', 16, 'T'),
  numeric: info(1700, 1231, 'numeric', 'numeric', -1, 'N'),
  regclass: info(2205, 2210, 'regclass', 'regclass', 4, 'N'),
  regtype: info(2206, 2211, 'regtype', 'regtype', 4, 'N'),
  record: info(2249, 2287, 'record', 'record', -1, 'P'),
  regnamespace: info(4089, 4090, 'regnamespace', 'regnamespace', 4, 'N'),
};

const INT2VECTOR_INFO = info(22, 0, 'int2vector', 'int2vector', -1, 'A');
const OIDVECTOR_INFO = info(30, 0, 'oidvector', 'oidvector', -1, 'A');
export const INT2VECTOR: DataType = { kind: 'array', element: SMALLINT, zeroBased: true };
export const OIDVECTOR: DataType = { kind: 'array', element: OID, zeroBased: true };

export function typeInfo(type: DataType): TypeInfo {
  if (type.kind !== 'array') return TYPES[type.kind];
  if (type.zeroBased) return type.element.kind === 'oid' ? OIDVECTOR_INFO : INT2VECTOR_INFO;
  const { arrayOid, internalName, name } = typeInfo(type.element);
  return info(arrayOid, 0, `_${internalName}`, `${name}[]`, -1, 'A');
}

const SCALAR_TYPES = Object.keys(TYPES).map(
  (kind) => (kind === 'record' ? { kind, fields: [] } : { kind }) as DataType,
);

/** Every type, without modifiers. */
export const ALL_TYPES: readonly DataType[] = [
  ...SCALAR_TYPES,
  ...SCALAR_TYPES.filter((type) => typeInfo(type).arrayOid !== 0).map(arrayOf),
  INT2VECTOR,
  OIDVECTOR,
];

const BPCHAR_OID = 1042;
const BPCHAR_ARRAY_OID = 1014;
const TYPES_BY_OID = new Map<number, DataType>([
  ...ALL_TYPES.map((type) => [typeOid(type), type] as const),
  [0, UNKNOWN],
  [BPCHAR_OID, { kind: 'varchar' }],
  [BPCHAR_ARRAY_OID, arrayOf({ kind: 'varchar' })],
]);

export function typeOid(type: DataType): number {
  return typeInfo(type).oid;
}

export function typeLength(type: DataType): number {
  return typeInfo(type).length;
}

/** PostgreSQL counts the header of a value into the modifiers of its variable-length types. */
const HEADER_BYTES = 4;

export function typeModifier(type: DataType): number {
  switch (type.kind) {
    case 'varchar':
      return type.maxLength === undefined ? -1 : type.maxLength + HEADER_BYTES;
    case 'numeric':
      return type.precision === undefined ? -1 : ((type.precision << 16) | (type.scale ?? 0)) + HEADER_BYTES;
    case 'timestamp':
    case 'timestamptz':
      return type.precision ?? -1;
    default:
      return -1;
  }
}

/** The inverse of `typeModifier`. */
export function withTypeModifier(type: DataType, modifier: number): DataType {
  const size = modifier - HEADER_BYTES;
  if (type.kind === 'varchar' && size > 0) return { ...type, maxLength: size };
  if (type.kind === 'numeric' && size > 0) return { ...type, precision: size >> 16, scale: size & 0xffff };
  const isTimestamp = type.kind === 'timestamp' || type.kind === 'timestamptz';
  return isTimestamp && modifier >= 0 ? { ...type, precision: modifier } : type;
}

/** The type of a declared parameter: `unknown` for 0, and undefined for a type that Jaguar lacks. */
export function typeFromOid(oid: number): DataType | undefined {
  return TYPES_BY_OID.get(oid);
}
