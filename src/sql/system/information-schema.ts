import { baseTypeOf, type DataType, INTEGER, NAME, VARCHAR } from '../../types/data-type.js';
import { internalTypeName, typeName } from '../../types/type-names.js';
import type { SessionInfo } from '../expressions/context.js';
import { attributesOf, type IndexRelation, NAMESPACE_OIDS, OWNER, primaryKeysOf, tablesOf } from './relations.js';
import { type ColumnSpecs, defineTable, type SystemTable, sameFor } from './system-table.js';

interface InDatabase {
  readonly database: string;
}

const BINARY_DIGITS: Partial<Record<DataType['kind'], number>> = {
  smallint: 16,
  integer: 32,
  bigint: 64,
  real: 24,
  double: 53,
};
const MAX_CHARACTER_BYTES = 4;
const UNLIMITED_TEXT_BYTES = 2 ** 30;

function inDatabase<T>(sources: (session: SessionInfo) => readonly T[]): (session: SessionInfo) => (T & InDatabase)[] {
  return (session) => sources(session).map((source) => ({ ...source, database: session.database }));
}

/** The three columns that name an object, such as `table_catalog`, `table_schema` and `table_name`. */
function naming<T extends InDatabase>(prefix: string, nameOf: (source: T) => string): ColumnSpecs<T> {
  return {
    [`${prefix}_catalog`]: [NAME, ({ database }) => database],
    [`${prefix}_schema`]: [NAME, 'public'],
    [`${prefix}_name`]: [NAME, nameOf],
  };
}

function octetLength(type: DataType): number | null {
  if (type.kind === 'varchar' && type.maxLength !== undefined) return type.maxLength * MAX_CHARACTER_BYTES;
  return type.kind === 'varchar' || type.kind === 'text' ? UNLIMITED_TEXT_BYTES : null;
}

function numericScale(type: DataType): number | null {
  if (type.kind === 'numeric') return type.scale ?? null;
  return type.kind === 'smallint' || type.kind === 'integer' || type.kind === 'bigint' ? 0 : null;
}

function datetimePrecision(type: DataType): number | null {
  if (type.kind === 'timestamp' || type.kind === 'timestamptz') return type.precision ?? 6;
  return type.kind === 'date' ? 0 : null;
}

const keyColumnsOf = inDatabase((session) =>
  primaryKeysOf(session).flatMap((key) => attributesOf(key).map((column) => ({ ...key, column }))),
);
const CONSTRAINT_NAME = naming<IndexRelation & InDatabase>('constraint', ({ name }) => name);
const TABLE_NAME = naming<Pick<IndexRelation, 'table'> & InDatabase>('table', ({ table }) => table.name);

export const INFORMATION_SCHEMA: readonly SystemTable[] = [
  defineTable(
    'information_schema.schemata',
    inDatabase(() => Object.keys(NAMESPACE_OIDS).map((name) => ({ name }))),
    {
      catalog_name: [NAME, ({ database }) => database],
      schema_name: [NAME, ({ name }) => name],
      schema_owner: [NAME, OWNER.name],
      ...sameFor('default_character_set_catalog default_character_set_schema default_character_set_name', NAME),
      sql_path: [VARCHAR],
    },
  ),

  defineTable('information_schema.tables', inDatabase(tablesOf), {
    ...TABLE_NAME,
    table_type: [VARCHAR, 'BASE TABLE'],
    self_referencing_column_name: [NAME],
    reference_generation: [VARCHAR],
    ...sameFor('user_defined_type_catalog user_defined_type_schema user_defined_type_name', NAME),
    is_insertable_into: [VARCHAR, 'YES'],
    is_typed: [VARCHAR, 'NO'],
    commit_action: [VARCHAR],
  }),

  defineTable(
    'information_schema.columns',
    inDatabase((session) => tablesOf(session).flatMap(attributesOf)),
    {
      table_catalog: [NAME, ({ database }) => database],
      table_schema: [NAME, 'public'],
      table_name: [NAME, ({ relation }) => relation.name],
      column_name: [NAME, ({ name }) => name],
      ordinal_position: [INTEGER, ({ number }) => number],
      column_default: [VARCHAR, (column) => column.default ?? null],
      is_nullable: [VARCHAR, ({ notNull }) => (notNull ? 'NO' : 'YES')],
      data_type: [VARCHAR, ({ type }) => typeName(baseTypeOf(type))],
      character_maximum_length: [INTEGER, ({ type }) => (type.kind === 'varchar' ? (type.maxLength ?? null) : null)],
      character_octet_length: [INTEGER, ({ type }) => octetLength(type)],
      numeric_precision: [
        INTEGER,
        ({ type }) => (type.kind === 'numeric' ? type.precision : BINARY_DIGITS[type.kind]) ?? null,
      ],
      numeric_precision_radix: [
        INTEGER,
        ({ type }) => (type.kind === 'numeric' ? 10 : type.kind in BINARY_DIGITS ? 2 : null),
      ],
      numeric_scale: [INTEGER, ({ type }) => numericScale(type)],
      datetime_precision: [INTEGER, ({ type }) => datetimePrecision(type)],
      interval_type: [VARCHAR],
      interval_precision: [INTEGER],
      ...sameFor('character_set_catalog character_set_schema character_set_name', NAME),
      ...sameFor('collation_catalog collation_schema collation_name domain_catalog domain_schema domain_name', NAME),
      udt_catalog: [NAME, ({ database }) => database],
      udt_schema: [NAME, 'pg_catalog'],
      udt_name: [NAME, ({ type }) => internalTypeName(type)],
      ...sameFor('scope_catalog scope_schema scope_name', NAME),
      maximum_cardinality: [INTEGER],
      dtd_identifier: [NAME, ({ number }) => String(number)],
      ...sameFor('is_self_referencing is_identity', VARCHAR, 'NO'),
      ...sameFor('identity_generation identity_start identity_increment identity_maximum identity_minimum', VARCHAR),
      identity_cycle: [VARCHAR, 'NO'],
      is_generated: [VARCHAR, 'NEVER'],
      generation_expression: [VARCHAR],
      is_updatable: [VARCHAR, 'YES'],
    },
  ),

  defineTable('information_schema.table_constraints', inDatabase(primaryKeysOf), {
    ...CONSTRAINT_NAME,
    ...TABLE_NAME,
    constraint_type: [VARCHAR, 'PRIMARY KEY'],
    ...sameFor('is_deferrable initially_deferred', VARCHAR, 'NO'),
    enforced: [VARCHAR, 'YES'],
    nulls_distinct: [VARCHAR],
  }),

  defineTable('information_schema.key_column_usage', keyColumnsOf, {
    ...CONSTRAINT_NAME,
    ...TABLE_NAME,
    column_name: [NAME, ({ column }) => column.name],
    ordinal_position: [INTEGER, ({ column }) => column.number],
    position_in_unique_constraint: [INTEGER],
  }),

  defineTable('information_schema.constraint_column_usage', keyColumnsOf, {
    ...TABLE_NAME,
    column_name: [NAME, ({ column }) => column.name],
    ...CONSTRAINT_NAME,
  }),
];
