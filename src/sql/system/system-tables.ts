import { EMPTY_TABLES } from './empty-tables.js';
import { INFORMATION_SCHEMA } from './information-schema.js';
import { RELATION_TABLES } from './relation-tables.js';
import { SERVER_TABLES } from './server-tables.js';
import type { SystemTable } from './system-table.js';
import { TYPE_TABLES } from './type-tables.js';

export const SYSTEM_TABLES: readonly SystemTable[] = [
  ...RELATION_TABLES,
  ...TYPE_TABLES,
  ...SERVER_TABLES,
  ...EMPTY_TABLES,
  ...INFORMATION_SCHEMA,
];

/** With no schema, only the tables of `pg_catalog` are found. */
export function findSystemTable(schema: string | undefined, name: string): SystemTable | undefined {
  return SYSTEM_TABLES.find((table) => table.name === name && table.schema === (schema ?? 'pg_catalog'));
}
