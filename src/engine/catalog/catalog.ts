import type { Database, Index, Table, User } from './schema.js';

export interface CatalogData {
  readonly databases: readonly Database[];
  readonly users: readonly User[];
  readonly tables: readonly Table[];
}

/** Adds or replaces the object with an id, or removes it. A database's tables go with it. */
export type CatalogChange =
  | { readonly kind: 'database'; readonly id: number; readonly object: Database | null }
  | { readonly kind: 'user'; readonly id: number; readonly object: User | null }
  | { readonly kind: 'table'; readonly id: number; readonly object: Table | null };

/** A table, or one of its indexes. The two share one namespace in a database. */
export interface Relation {
  readonly table: Table;
  readonly index?: Index;
}

/**
 * The databases, users and tables at one moment. It is immutable, and a thread keeps the same
 * instance until the schema changes, so a cached plan is current exactly while its catalog is.
 */
export class Catalog {
  static readonly EMPTY = new Catalog({ databases: [], users: [], tables: [] });

  private readonly databasesByName: Map<string, Database>;
  private readonly usersByName: Map<string, User>;
  private readonly objectsById = new Map<number, Database | User | Table>();
  /** By database, then by name. */
  private readonly relationsByName = new Map<number, Map<string, Relation>>();
  private readonly relationsByTree = new Map<number, Relation>();

  constructor(readonly data: CatalogData) {
    this.databasesByName = new Map(data.databases.map((database) => [database.name, database]));
    this.usersByName = new Map(data.users.map((user) => [user.name, user]));
    for (const object of [...data.databases, ...data.users, ...data.tables]) this.objectsById.set(object.id, object);
    for (const table of data.tables) {
      const names = this.relationsByName.get(table.databaseId) ?? new Map<string, Relation>();
      if (names.size === 0) this.relationsByName.set(table.databaseId, names);
      for (const relation of relationsOf(table)) {
        const { name, treeId } = relation.index ?? table;
        names.set(name, relation);
        this.relationsByTree.set(treeId, relation);
      }
    }
  }

  database(name: string): Database | undefined {
    return this.databasesByName.get(name);
  }

  user(name: string): User | undefined {
    return this.usersByName.get(name);
  }

  relation(databaseId: number, name: string): Relation | undefined {
    return this.relationsByName.get(databaseId)?.get(name);
  }

  table(databaseId: number, name: string): Table | undefined {
    const relation = this.relation(databaseId, name);
    return relation?.index === undefined ? relation?.table : undefined;
  }

  tables(databaseId: number): Table[] {
    return this.data.tables.filter((table) => table.databaseId === databaseId);
  }

  object(id: number): Database | User | Table | undefined {
    return this.objectsById.get(id);
  }

  relationOfTree(treeId: number): Relation | undefined {
    return this.relationsByTree.get(treeId);
  }

  /** False if two objects share a name or a tree, or a table's database is gone. Concurrent changes can do that. */
  get isCoherent(): boolean {
    const { databases, users, tables } = this.data;
    const relationCount = tables.reduce((count, table) => count + 1 + table.indexes.length, 0);
    const nameCount = [...this.relationsByName.values()].reduce((count, names) => count + names.size, 0);
    return (
      this.databasesByName.size === databases.length &&
      this.usersByName.size === users.length &&
      nameCount === relationCount &&
      this.relationsByTree.size === relationCount &&
      tables.every((table) => this.objectsById.has(table.databaseId))
    );
  }

  with(changes: readonly CatalogChange[]): Catalog {
    if (changes.length === 0) return this;
    let { databases, users, tables } = this.data;
    for (const change of changes) {
      if (change.kind === 'user') users = replaced(users, change.id, change.object);
      else if (change.kind === 'table') tables = replaced(tables, change.id, change.object);
      else {
        databases = replaced(databases, change.id, change.object);
        if (change.object === null) tables = tables.filter((table) => table.databaseId !== change.id);
      }
    }
    return new Catalog({ databases, users, tables });
  }
}

/** The table itself, then each of its indexes. */
export function relationsOf(table: Table): Relation[] {
  return [{ table }, ...table.indexes.map((index) => ({ table, index }))];
}

function replaced<T extends { readonly id: number }>(objects: readonly T[], id: number, object: T | null): T[] {
  const at = objects.findIndex((candidate) => candidate.id === id);
  if (at < 0) return object === null ? [...objects] : [...objects, object];
  return object === null ? objects.toSpliced(at, 1) : objects.with(at, object);
}
