// Jaguar's catalog as PostgreSQL's clients expect to see it. A database has one schema, `public`, and a
// table's key appears as a primary key with an index of its own.

import type { Catalog } from '../../engine/catalog/catalog.js';
import type { Column, IndexColumn, Table, User } from '../../engine/catalog/schema.js';
import type { SessionInfo } from '../expressions/context.js';

export const NAMESPACE_OIDS = { pg_catalog: 11, public: 2200, information_schema: 13_000 } as const;
/** Objects have no owners, so all are shown as belonging to the role `admin`. */
export const OWNER = { oid: 10, name: 'admin' } as const;

/** The ids of objects are below this, so adding it gives a table's key an OID that is free. */
const KEY_OID_OFFSET = 2 ** 31;

export interface TableRelation {
  readonly kind: 'table';
  readonly oid: number;
  readonly name: string;
  readonly table: Table;
}

export interface IndexRelation extends Omit<TableRelation, 'kind'> {
  readonly kind: 'index';
  readonly columns: readonly IndexColumn[];
  readonly isUnique: boolean;
  readonly isPrimary: boolean;
}

export type Relation = TableRelation | IndexRelation;

/** A column of a table or an index. `number` counts from 1. */
export interface Attribute extends Column {
  readonly relation: Relation;
  readonly number: number;
}

export function tablesOf(session: SessionInfo): TableRelation[] {
  const catalog = session.catalog();
  const database = catalog.database(session.database);
  const tables = database === undefined ? [] : catalog.tables(database.id);
  return tables.map((table) => ({ kind: 'table', oid: table.id, name: table.name, table }));
}

export function indexesOf(session: SessionInfo): IndexRelation[] {
  return tablesOf(session).flatMap(({ table }) => {
    const indexes = table.indexes.map(({ id, name, columns, unique }): IndexRelation => {
      return { kind: 'index', oid: id, name, table, columns, isUnique: unique, isPrimary: false };
    });
    if (table.key.length === 0) return indexes;
    const columns = table.key.map((column) => ({ column, descending: false, nullsFirst: false }));
    const key = { oid: table.id + KEY_OID_OFFSET, name: `${table.name}_pkey`, isUnique: true, isPrimary: true };
    return [{ kind: 'index', table, columns, ...key }, ...indexes];
  });
}

export function primaryKeysOf(session: SessionInfo): IndexRelation[] {
  return indexesOf(session).filter(({ isPrimary }) => isPrimary);
}

export function relationsOf(session: SessionInfo): Relation[] {
  return [...tablesOf(session), ...indexesOf(session)];
}

/** Functions look a relation up for every row, so a catalog keeps an index of the database last asked about. */
const lookups = new WeakMap<Catalog, { database: string; byOid: ReadonlyMap<number, Relation> }>();

export function relationByOid(session: SessionInfo, oid: number): Relation | undefined {
  let lookup = lookups.get(session.catalog());
  if (lookup?.database !== session.database) {
    const byOid = new Map(relationsOf(session).map((relation) => [relation.oid, relation]));
    lookup = { database: session.database, byOid };
    lookups.set(session.catalog(), lookup);
  }
  return lookup.byOid.get(oid);
}

export function attributesOf(relation: Relation): Attribute[] {
  const { columns } = relation.table;
  const shown =
    relation.kind === 'table'
      ? columns
      : relation.columns.map(
          ({ column }): Column => ({ name: columns[column].name, type: columns[column].type, notNull: false }),
        );
  return shown.map((column, position) => ({ ...column, relation, number: position + 1 }));
}

export function currentUserOf(session: SessionInfo): User | undefined {
  return session.catalog().user(session.user);
}

/** Only an admin sees other users. */
export function visibleUsersOf(session: SessionInfo): readonly User[] {
  return session.catalog().data.users.filter(({ name }) => session.isAdmin || name === session.user);
}
