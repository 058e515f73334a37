/** A type that a table's column can have. Plain data: it is kept in the catalog as JSON. */
export type ColumnType =
  | { readonly kind: 'boolean' | 'smallint' | 'integer' | 'real' | 'double' }
  | { readonly kind: 'text' | 'bytea' | 'date' }
  /** `precision` is the number of digits kept after the second, when fewer than six. */
  | { readonly kind: 'timestamp' | 'timestamptz'; readonly precision?: number }
  /** `digits` is the N of the manual's `int(N)`. */
  | { readonly kind: 'bigint'; readonly digits?: number }
  /** Precision and scale come together or not at all. `spelling` keeps the manual's `float(P.S)` for `desc`. */
  | { readonly kind: 'numeric'; readonly precision?: number; readonly scale?: number; readonly spelling?: 'float' }
  /** `spelling` keeps the manual's `char(N)` for `desc`. */
  | { readonly kind: 'varchar'; readonly maxLength?: number; readonly spelling?: 'char' };

export interface RecordField {
  readonly name: string;
  readonly type: DataType;
}

/** The type of an expression. Those that no column can have serve date arithmetic, parameters and the catalogs. */
export type DataType =
  | ColumnType
  /** A quoted literal, a null or a parameter that nothing has given a type yet. */
  | { readonly kind: 'unknown' }
  | { readonly kind: 'interval' }
  /** `char` is PostgreSQL's one-byte `"char"`. */
  | { readonly kind: 'oid' | 'name' | 'char' }
  | { readonly kind: 'regclass' | 'regtype' | 'regnamespace' | 'regproc' }
  /** One dimension. A `zeroBased` array is the catalogs' `int2vector` or `oidvector`. */
  | { readonly kind: 'array'; readonly element: DataType; readonly zeroBased?: true }
  | { readonly kind: 'record'; readonly fields: readonly RecordField[] };

export type TypeKind = DataType['kind'];

export const BOOLEAN = { kind: 'boolean' } as const;
export const SMALLINT = { kind: 'smallint' } as const;
export const INTEGER = { kind: 'integer' } as const;
export const BIGINT = { kind: 'bigint' } as const;
export const NUMERIC = { kind: 'numeric' } as const;
export const REAL = { kind: 'real' } as const;
export const DOUBLE = { kind: 'double' } as const;
export const TEXT = { kind: 'text' } as const;
export const VARCHAR = { kind: 'varchar' } as const;
export const BYTEA = { kind: 'bytea' } as const;
export const TIMESTAMPTZ = { kind: 'timestamptz' } as const;
export const INTERVAL = { kind: 'interval' } as const;
export const UNKNOWN = { kind: 'unknown' } as const;
export const OID = { kind: 'oid' } as const;
export const NAME = { kind: 'name' } as const;
export const CHAR = { kind: 'char' } as const;

export function arrayOf(element: DataType): DataType {
  return { kind: 'array', element };
}

export function isIntegerType({ kind }: DataType): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'smallint';
}

export function isFloatType({ kind }: DataType): boolean {
  return kind === 'double' || kind === 'real';
}

export function isTextType({ kind }: DataType): boolean {
  return kind === 'text' || kind === 'varchar' || kind === 'name' || kind === 'char';
}

/** The type without its length, precision or scale. */
export function baseTypeOf(type: DataType): DataType {
  if (type.kind === 'array') return { ...type, element: baseTypeOf(type.element) };
  return type.kind === 'record' ? type : { kind: type.kind };
}

/** Whether the types hold the same values in the same way. How they were spelt does not count. */
export function isSameType(a: DataType, b: DataType): boolean {
  if (a.kind !== b.kind) return false;
  const other = b as Record<string, unknown>;
  switch (a.kind) {
    case 'array':
      return a.zeroBased === other.zeroBased && isSameType(a.element, other.element as DataType);
    case 'record':
      return JSON.stringify(a.fields) === JSON.stringify(other.fields);
    case 'numeric':
      return a.precision === other.precision && a.scale === other.scale;
    case 'timestamp':
    case 'timestamptz':
      return a.precision === other.precision;
    case 'varchar':
      return a.maxLength === other.maxLength;
    case 'bigint':
      return a.digits === other.digits;
    default:
      return true;
  }
}

/**
 * How values of a type are held in rows, blocks and vectors.
 *
 * - `integer`: a signed 64-bit integer. A boolean is 0 or 1, a date counts days and a timestamp
 *   microseconds from 2000-01-01, and `numeric(P,S)` up to 18 digits is its value times 10^S.
 * - `float`: an IEEE double.
 * - `bytes`: UTF-8 for text, the bytes themselves for `bytea`, and the printed form of any other numeric.
 *   The types that no column can have are kept as text too, except `oid`.
 */
export type StorageClass = 'integer' | 'float' | 'bytes';

/** The most decimal digits that always fit a signed 64-bit integer. */
export const MAX_SCALED_INTEGER_PRECISION = 18;

export function storageClassOf(type: DataType): StorageClass {
  switch (type.kind) {
    case 'real':
    case 'double':
      return 'float';
    case 'boolean':
    case 'smallint':
    case 'integer':
    case 'bigint':
    case 'oid':
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return 'integer';
    case 'numeric':
      return type.precision !== undefined && type.precision <= MAX_SCALED_INTEGER_PRECISION ? 'integer' : 'bytes';
    default:
      return 'bytes';
  }
}
