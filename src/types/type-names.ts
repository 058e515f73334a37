import type { ColumnType, DataType } from './data-type.js';

/**
 * The type that a name stands for. `name` is in lower case, with single spaces and no schema:
 * `double precision`, `int8`, `timestamp with time zone`. The quoted type is `"char"`, with its quotes.
 * The manual's `float(16.3)` has the modifiers 16 and 3.
 */
export declare function typeFromName(name: string, modifiers?: readonly number[]): DataType;
/** Refuses a type that a table cannot hold. */
export declare function asColumnType(type: DataType): ColumnType;
/** PostgreSQL's name, as messages and `format_type` give it: `character varying(16)`. */
export declare function typeName(type: DataType): string;
/** The name as it was declared, for `desc`: `char(16)`, `int(8)`, `float(16.3)`. */
export declare function declaredTypeName(type: DataType): string;
/** The name in `pg_type`, which also labels a cast in a select list: `int4`. */
export declare function internalTypeName(type: DataType): string;
