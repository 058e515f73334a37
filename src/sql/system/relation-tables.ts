// The tables of pg_catalog that describe tables, columns, keys and indexes.

import { arrayOf, BOOLEAN, CHAR, INTEGER, NAME, OID, REAL, SMALLINT, TEXT } from '../../types/data-type.js';
import { INT2VECTOR, typeLength, typeModifier, typeOid } from '../../types/type-oids.js';
import type { SessionInfo } from '../expressions/context.js';
import { indexDefinition } from './definitions-text.js';
import {
  type Attribute,
  attributesOf,
  type IndexRelation,
  indexesOf,
  NAMESPACE_OIDS,
  OWNER,
  primaryKeysOf,
  type Relation,
  relationsOf,
  tablesOf,
} from './relations.js';
import { defineTable, type SystemTable, sameFor } from './system-table.js';
import { collationOf, storageOf } from './type-tables.js';

const ACCESS_METHODS = {
  table: { oid: 2, name: 'segments', type: 't' },
  index: { oid: 403, name: 'btree', type: 'i' },
} as const;

function allAttributes(session: SessionInfo): Attribute[] {
  return relationsOf(session).flatMap(attributesOf);
}

function hasIndexes({ kind, table }: Relation): boolean {
  return kind === 'table' && table.key.length + table.indexes.length > 0;
}

function columnNumbers({ columns }: IndexRelation): number[] {
  return columns.map(({ column }) => column + 1);
}

export const RELATION_TABLES: readonly SystemTable[] = [
  defineTable('pg_catalog.pg_namespace', () => Object.entries(NAMESPACE_OIDS), {
    oid: [OID, ([, oid]) => oid],
    nspname: [NAME, ([name]) => name],
    nspowner: [OID, OWNER.oid],
    nspacl: [arrayOf(TEXT)],
  }),

  defineTable('pg_catalog.pg_am', () => Object.values(ACCESS_METHODS), {
    oid: [OID, ({ oid }) => oid],
    amname: [NAME, ({ name }) => name],
    amtype: [CHAR, ({ type }) => type],
  }),

  defineTable('pg_catalog.pg_class', relationsOf, {
    oid: [OID, ({ oid }) => oid],
    relname: [NAME, ({ name }) => name],
    relnamespace: [OID, NAMESPACE_OIDS.public],
    relowner: [OID, OWNER.oid],
    relam: [OID, ({ kind }) => ACCESS_METHODS[kind].oid],
    ...sameFor('reltype reloftype relfilenode reltablespace reltoastrelid', OID, 0),
    ...sameFor('relpages relallvisible', INTEGER, 0),
    // This is how PostgreSQL says that it has no estimate.
    reltuples: [REAL, -1],
    relhasindex: [BOOLEAN, hasIndexes],
    relpersistence: [CHAR, 'p'],
    relkind: [CHAR, ({ kind }) => (kind === 'table' ? 'r' : 'i')],
    relnatts: [SMALLINT, (relation) => attributesOf(relation).length],
    relchecks: [SMALLINT, 0],
    ...sameFor('relisshared relhasrules relhastriggers relhassubclass relispartition', BOOLEAN, false),
    ...sameFor('relrowsecurity relforcerowsecurity', BOOLEAN, false),
    relispopulated: [BOOLEAN, true],
    relreplident: [CHAR, ({ kind }) => (kind === 'table' ? 'd' : 'n')],
    ...sameFor('relacl reloptions', arrayOf(TEXT)),
    relpartbound: [TEXT],
  }),

  defineTable('pg_catalog.pg_attribute', allAttributes, {
    attrelid: [OID, ({ relation }) => relation.oid],
    attname: [NAME, ({ name }) => name],
    atttypid: [OID, ({ type }) => typeOid(type)],
    attstattarget: [INTEGER, -1],
    attlen: [SMALLINT, ({ type }) => typeLength(type)],
    attnum: [SMALLINT, ({ number }) => number],
    ...sameFor('attndims attinhcount', INTEGER, 0),
    atttypmod: [INTEGER, ({ type }) => typeModifier(type)],
    attstorage: [CHAR, ({ type }) => storageOf(type)],
    attnotnull: [BOOLEAN, ({ notNull }) => notNull],
    atthasdef: [BOOLEAN, (attribute) => attribute.default !== undefined],
    ...sameFor('attcompression attidentity attgenerated', CHAR, ''),
    attisdropped: [BOOLEAN, false],
    attislocal: [BOOLEAN, true],
    attcollation: [OID, ({ type }) => collationOf(type)],
    ...sameFor('attacl attoptions attfdwoptions', arrayOf(TEXT)),
  }),

  defineTable('pg_catalog.pg_attrdef', (session) => allAttributes(session).filter((a) => a.default !== undefined), {
    adrelid: [OID, ({ relation }) => relation.oid],
    adnum: [SMALLINT, ({ number }) => number],
    adbin: [TEXT, (attribute) => attribute.default ?? null],
  }),

  defineTable('pg_catalog.pg_index', indexesOf, {
    indexrelid: [OID, ({ oid }) => oid],
    indrelid: [OID, ({ table }) => table.id],
    indnatts: [SMALLINT, ({ columns }) => columns.length],
    indnkeyatts: [SMALLINT, ({ columns }) => columns.length],
    indisunique: [BOOLEAN, ({ isUnique }) => isUnique],
    indisprimary: [BOOLEAN, ({ isPrimary }) => isPrimary],
    ...sameFor('indnullsnotdistinct indisexclusion indisclustered indcheckxmin indisreplident', BOOLEAN, false),
    ...sameFor('indimmediate indisvalid indisready indislive', BOOLEAN, true),
    indkey: [INT2VECTOR, columnNumbers],
    indoption: [
      INT2VECTOR,
      ({ columns }) => columns.map(({ descending, nullsFirst }) => +descending + 2 * +nullsFirst),
    ],
    ...sameFor('indexprs indpred', TEXT),
  }),

  defineTable('pg_catalog.pg_constraint', primaryKeysOf, {
    oid: [OID, ({ oid }) => oid],
    conname: [NAME, ({ name }) => name],
    connamespace: [OID, NAMESPACE_OIDS.public],
    contype: [CHAR, 'p'],
    ...sameFor('condeferrable condeferred', BOOLEAN, false),
    ...sameFor('convalidated conislocal connoinherit', BOOLEAN, true),
    conrelid: [OID, ({ table }) => table.id],
    conindid: [OID, ({ oid }) => oid],
    ...sameFor('contypid conparentid confrelid', OID, 0),
    ...sameFor('confupdtype confdeltype confmatchtype', CHAR, ' '),
    coninhcount: [INTEGER, 0],
    conkey: [arrayOf(SMALLINT), columnNumbers],
    confkey: [arrayOf(SMALLINT)],
    conbin: [TEXT],
  }),

  defineTable('pg_catalog.pg_tables', tablesOf, {
    schemaname: [NAME, 'public'],
    tablename: [NAME, ({ name }) => name],
    tableowner: [NAME, OWNER.name],
    tablespace: [NAME],
    hasindexes: [BOOLEAN, hasIndexes],
    ...sameFor('hasrules hastriggers rowsecurity', BOOLEAN, false),
  }),

  defineTable('pg_catalog.pg_indexes', indexesOf, {
    schemaname: [NAME, 'public'],
    tablename: [NAME, ({ table }) => table.name],
    indexname: [NAME, ({ name }) => name],
    tablespace: [NAME],
    indexdef: [TEXT, (index) => indexDefinition(index, false)],
  }),
];
