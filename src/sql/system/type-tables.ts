import { arrayOf, BOOLEAN, CHAR, type DataType, INTEGER, NAME, OID, SMALLINT, TEXT } from '../../types/data-type.js';
import { objectReference } from '../../types/object-reference.js';
import { ALL_TYPES, typeInfo, typeLength, typeOid } from '../../types/type-oids.js';
import { NAMESPACE_OIDS, OWNER } from './relations.js';
import { defineTable, type SystemTable, sameFor } from './system-table.js';

const COLLATIONS = { default: 100, C: 950, POSIX: 951 } as const;
const ARRAY_INPUT_OID = 750;
const FIRST_INPUT_OID = 5000;

/** Drivers tell an array type by the name of its input function. */
function inputFunctionOf(type: DataType): { readonly oid: number; readonly name: string } {
  if (type.kind === 'array' && !type.zeroBased) return { oid: ARRAY_INPUT_OID, name: 'array_in' };
  return { oid: FIRST_INPUT_OID + typeOid(type), name: `${typeInfo(type).internalName}in` };
}

export const INPUT_FUNCTIONS = ALL_TYPES.map(inputFunctionOf);

export function collationOf(type: DataType): number {
  if (type.kind === 'array') return collationOf(type.element);
  return type.kind === 'name' ? COLLATIONS.C : typeInfo(type).category === 'S' ? COLLATIONS.default : 0;
}

/** Plain, for a type of fixed length, or else extended. */
export function storageOf(type: DataType): string {
  return typeLength(type) === -1 ? 'x' : 'p';
}

export const TYPE_TABLES: readonly SystemTable[] = [
  defineTable('pg_catalog.pg_type', () => ALL_TYPES, {
    oid: [OID, typeOid],
    typname: [NAME, (type) => typeInfo(type).internalName],
    typnamespace: [OID, NAMESPACE_OIDS.pg_catalog],
    typowner: [OID, OWNER.oid],
    typlen: [SMALLINT, typeLength],
    typbyval: [BOOLEAN, (type) => typeLength(type) > 0 && typeLength(type) <= 8],
    typtype: [CHAR, (type) => (['P', 'X'].includes(typeInfo(type).category) ? 'p' : 'b')],
    typcategory: [CHAR, (type) => typeInfo(type).category],
    typisdefined: [BOOLEAN, true],
    typdelim: [CHAR, ','],
    ...sameFor('typrelid typbasetype', OID, 0),
    typelem: [OID, (type) => (type.kind === 'array' ? typeOid(type.element) : 0)],
    typarray: [OID, (type) => typeInfo(type).arrayOid],
    typinput: [{ kind: 'regproc' }, (type) => objectReference(inputFunctionOf(type).oid, inputFunctionOf(type).name)],
    typstorage: [CHAR, storageOf],
    typnotnull: [BOOLEAN, false],
    typtypmod: [INTEGER, -1],
    typndims: [INTEGER, 0],
    typcollation: [OID, collationOf],
    typdefault: [TEXT],
    typacl: [arrayOf(TEXT)],
  }),

  defineTable('pg_catalog.pg_collation', () => Object.entries(COLLATIONS), {
    oid: [OID, ([, oid]) => oid],
    collname: [NAME, ([name]) => name],
    collnamespace: [OID, NAMESPACE_OIDS.pg_catalog],
    ...sameFor('collcollate collctype', TEXT, 'C'),
  }),
];
