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

/** The type of an expression. */
export type DataType = ColumnType;

/**
 * How values of a type are held in rows, blocks and vectors.
 *
 * - `integer`: a signed 64-bit integer. A boolean is 0 or 1, a date counts days and a timestamp
 *   microseconds from 2000-01-01, and `numeric(P,S)` up to 18 digits is its value times 10^S.
 * - `float`: an IEEE double.
 * - `bytes`: UTF-8 for text, the bytes themselves for `bytea`, and the printed form of any other numeric.
 */
export type StorageClass = 'integer' | 'float' | 'bytes';

/** The most decimal digits that always fit a signed 64-bit integer. */
export const MAX_SCALED_INTEGER_PRECISION = 18;

export function storageClassOf(type: DataType): StorageClass {
  switch (type.kind) {
    case 'real':
    case 'double':
      return 'float';
    case 'text':
    case 'varchar':
    case 'bytea':
      return 'bytes';
    case 'numeric':
      return type.precision !== undefined && type.precision <= MAX_SCALED_INTEGER_PRECISION ? 'integer' : 'bytes';
    default:
      return 'integer';
  }
}
