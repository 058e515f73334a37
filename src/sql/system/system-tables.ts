import type { SystemTable } from './system-table.js';

export const SYSTEM_TABLES: readonly SystemTable[] = [];

/** With no schema, only the tables of `pg_catalog` are found. */
export function findSystemTable(schema: string | undefined, name: string): SystemTable | undefined {
  return SYSTEM_TABLES.find((table) => table.name === name && table.schema === (schema ?? 'pg_catalog'));
}
