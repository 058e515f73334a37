// The casts between the names of objects and their OIDs: `'orders'::regclass`, `23::regtype`.

import { arrayOf, type DataType } from '../../types/data-type.js';
import { quoted } from '../../types/input-errors.js';
import { parseInteger } from '../../types/numbers/integer.js';
import { objectReference } from '../../types/object-reference.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { typeFromName, typeName } from '../../types/type-names.js';
import { typeFromOid, typeOid } from '../../types/type-oids.js';
import type { SessionInfo } from '../expressions/context.js';
import { quoteIdentifier } from '../parser/quote.js';
import { NAMESPACE_OIDS, relationByOid, relationsOf } from './relations.js';
import { SYSTEM_TABLES } from './system-tables.js';
import { INPUT_FUNCTIONS } from './type-tables.js';

export type ReferenceKind = 'regclass' | 'regtype' | 'regnamespace' | 'regproc';

/** System tables are not listed in `pg_class`, but clients cast their names to compare with `classoid` columns. */
const FIRST_SYSTEM_TABLE_OID = 12_000;
const MAX_NAME_LENGTH = 1000;

export function isReferenceType(type: DataType): type is { readonly kind: ReferenceKind } {
  return type.kind.startsWith('reg');
}

export function referenceByOid(kind: ReferenceKind, oid: number, session: SessionInfo): string {
  if (kind === 'regnamespace')
    return objectReference(oid, Object.entries(NAMESPACE_OIDS).find(([, id]) => id === oid)?.[0]);
  if (kind === 'regproc') return objectReference(oid, INPUT_FUNCTIONS.find((input) => input.oid === oid)?.name);
  if (kind === 'regtype') {
    const type = oid === 0 ? undefined : typeFromOid(oid);
    return objectReference(oid, type && typeName(type));
  }
  const name = (SYSTEM_TABLES[oid - FIRST_SYSTEM_TABLE_OID] ?? relationByOid(session, oid))?.name;
  return objectReference(oid, name && quoteIdentifier(name));
}

export function referenceByName(kind: ReferenceKind, name: string, session: SessionInfo): string {
  const oid = /^\d+$/.test(name) ? Number(parseInteger('oid', name)) : findOid(kind, name, session);
  if (oid !== undefined) return referenceByOid(kind, oid, session);
  if (kind === 'regclass') throw new SqlError(SqlState.undefinedTable, `relation ${quoted(name)} does not exist`);
  if (kind === 'regtype') throw new SqlError(SqlState.undefinedObject, `type ${quoted(name)} does not exist`);
  if (kind === 'regproc') throw new SqlError(SqlState.undefinedFunction, `function ${quoted(name)} does not exist`);
  throw new SqlError(SqlState.invalidSchemaName, `schema ${quoted(name)} does not exist`);
}

export function findOid(kind: ReferenceKind, text: string, session: SessionInfo): number | undefined {
  if (text.length > MAX_NAME_LENGTH) return undefined;
  if (kind === 'regtype') return findTypeOid(text);
  const [name, schema] = identifiersOf(text).reverse();
  if (kind === 'regnamespace') return Object.entries(NAMESPACE_OIDS).find(([namespace]) => namespace === name)?.[1];
  if (kind === 'regproc') return INPUT_FUNCTIONS.find((input) => input.name === name)?.oid;
  const system = SYSTEM_TABLES.findIndex((table) => table.name === name && table.schema === (schema ?? 'pg_catalog'));
  if (system >= 0) return FIRST_SYSTEM_TABLE_OID + system;
  return (schema ?? 'public') === 'public'
    ? relationsOf(session).find((relation) => relation.name === name)?.oid
    : undefined;
}

/** The parts of a dotted name, unquoted or folded to lower case. */
function identifiersOf(text: string): string[] {
  return Array.from(text.matchAll(/"((?:[^"]|"")*)"|[^\s."]+/g), ([bare, inQuotes]) => {
    return inQuotes?.replaceAll('""', '"') ?? bare.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  });
}

function findTypeOid(text: string): number | undefined {
  const words = text.toLowerCase().replace(/^\s*pg_catalog\.|\([\d\s,.]*\)|\[\d*\]/g, ' ');
  try {
    const type = typeFromName(words.trim().replace(/\s+/g, ' '));
    return typeOid(text.includes('[') ? arrayOf(type) : type);
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
