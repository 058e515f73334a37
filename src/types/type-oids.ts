import type { DataType } from './data-type.js';

/** The three fields of a RowDescription. */
export declare function typeOid(type: DataType): number;
export declare function typeLength(type: DataType): number;
export declare function typeModifier(type: DataType): number;
/** The type of a declared parameter: `unknown` for 0, and undefined for a type that Jaguar lacks. */
export declare function typeFromOid(oid: number): DataType | undefined;
