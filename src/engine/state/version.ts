import { Memtable } from '../../storage/memtable/memtable.js';
import { Catalog, type CatalogData } from '../catalog/catalog.js';
import type { Table } from '../catalog/schema.js';
import type { Run } from './state.js';

/**
 * What a reader needs, from `position` until the next version. Rows keep arriving in its newest
 * memtable, so a new version is made only when the catalog, the runs or the set of memtables change.
 */
export interface Version {
  readonly number: number;
  readonly position: number;
  /** This server's name among the members, which its new segments carry. */
  readonly server: string;
  readonly catalog: Catalog;
  readonly trees: ReadonlyMap<number, readonly Run[]>;
  /** Oldest first. */
  readonly memtables: readonly Memtable[];
}

/** A table that has not changed is given by its position in the catalog before, as copying thousands would be slow. */
interface CatalogUpdate extends Omit<CatalogData, 'tables'> {
  readonly tables: readonly (Table | number)[];
}

/** A version as its difference from the one before, for another thread. */
export interface VersionUpdate extends Pick<Version, 'number' | 'position' | 'server'> {
  readonly catalog: CatalogUpdate | undefined;
  readonly trees: readonly (readonly [treeId: number, runs: readonly Run[] | undefined])[];
  readonly arenas: readonly Uint8Array[];
}

export function diffVersions(before: Version | undefined, after: Version): VersionUpdate {
  const treeIds =
    before?.trees === after.trees ? [] : new Set([...(before?.trees.keys() ?? []), ...after.trees.keys()]);
  return {
    number: after.number,
    position: after.position,
    server: after.server,
    catalog:
      before?.catalog === after.catalog ? undefined : diffCatalogs(before?.catalog ?? Catalog.EMPTY, after.catalog),
    trees: [...treeIds]
      .filter((id) => before?.trees.get(id) !== after.trees.get(id))
      .map((id) => [id, after.trees.get(id)]),
    arenas: after.memtables.map(({ bytes }) => bytes),
  };
}

export function patchVersion(before: Version | undefined, update: VersionUpdate): Version {
  const { number, position, server } = update;
  return {
    number,
    position,
    server,
    catalog: patchCatalog(before?.catalog ?? Catalog.EMPTY, update.catalog),
    trees: patchTrees(before?.trees ?? new Map(), update.trees),
    memtables: update.arenas.map((arena) => new Memtable(arena)),
  };
}

function diffCatalogs(before: Catalog, { data }: Catalog): CatalogUpdate {
  const positions = new Map(before.data.tables.map((table, position) => [table, position]));
  return { ...data, tables: data.tables.map((table) => positions.get(table) ?? table) };
}

function patchCatalog(before: Catalog, update: CatalogUpdate | undefined): Catalog {
  if (update === undefined) return before;
  const tables = update.tables.map((table) => (typeof table === 'number' ? before.data.tables[table] : table));
  return new Catalog({ ...update, tables });
}

function patchTrees(before: Version['trees'], update: VersionUpdate['trees']): Version['trees'] {
  if (update.length === 0) return before;
  const trees = new Map(before);
  for (const [treeId, runs] of update) {
    if (runs === undefined) trees.delete(treeId);
    else trees.set(treeId, runs);
  }
  return trees;
}
