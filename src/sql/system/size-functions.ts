import { relationsOf as treesOf } from '../../engine/catalog/catalog.js';
import type { Index } from '../../engine/catalog/schema.js';
import { referencedOid } from '../../types/object-reference.js';
import type { SessionInfo } from '../expressions/context.js';
import { define, type FunctionDefinition, sessionOf } from '../expressions/functions/definition.js';
import { relationByOid } from './relations.js';
import { DEFAULT_TABLESPACE_OID, visibleDatabasesOf } from './server-tables.js';

/** A table's key is the order of its rows, so the index that stands for it takes no room. */
function sizeOf(parts: 'own' | 'indexes' | 'both', oid: number, session: SessionInfo): number | null {
  const relation = relationByOid(session, oid);
  if (relation === undefined) return null;
  const { table } = relation;
  const indexesBytes = (indexes: readonly Index[]): number =>
    indexes.reduce((bytes, index) => bytes + session.sizeBytesOf(table, index), 0);
  if (relation.kind === 'index')
    return parts === 'indexes' ? 0 : Math.round(indexesBytes(table.indexes.filter(({ id }) => id === oid)));
  return Math.round(
    (parts === 'indexes' ? 0 : session.sizeBytesOf(table)) + (parts === 'own' ? 0 : indexesBytes(table.indexes)),
  );
}

const PARTS_MEASURED = {
  'pg_relation_size pg_table_size': 'own',
  pg_indexes_size: 'indexes',
  pg_total_relation_size: 'both',
} as const;

/** Null for a database that the user may not see. */
function databaseSize(name: string, session: SessionInfo): number | null {
  const database = visibleDatabasesOf(session).find((candidate) => candidate.name === name);
  if (database === undefined) return null;
  const trees = session.catalog().tables(database.id).flatMap(treesOf);
  return Math.round(trees.reduce((bytes, { table, index }) => bytes + session.sizeBytesOf(table, index), 0));
}

/** There is one tablespace. Its size is that of the databases that the user may see. */
function tablespaceSize(oid: number, session: SessionInfo): number | null {
  if (oid !== DEFAULT_TABLESPACE_OID) return null;
  return visibleDatabasesOf(session).reduce((bytes, { name }) => bytes + (databaseSize(name, session) ?? 0), 0);
}

export const SIZE_FUNCTIONS: readonly FunctionDefinition[] = [
  ...Object.entries(PARTS_MEASURED).map(([names, parts]) =>
    define(names, ['regclass'], 'bigint', (relation, context) =>
      sizeOf(parts, referencedOid(relation), sessionOf(context)),
    ),
  ),
  define('pg_database_size', ['name'], 'bigint', (name, context) => databaseSize(name, sessionOf(context))),
  define('pg_tablespace_size', ['oid'], 'bigint', (oid, context) => tablespaceSize(oid, sessionOf(context))),
];
