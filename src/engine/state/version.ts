import { Memtable } from '../../storage/memtable/memtable.js';
import { Catalog, type CatalogData } from '../catalog/catalog.js';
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

/** A version as its difference from the one before, for another thread. */
export interface VersionUpdate extends Pick<Version, 'number' | 'position' | 'server'> {
  readonly catalog: CatalogData | undefined;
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
    catalog: before?.catalog === after.catalog ? undefined : after.catalog.data,
    trees: [...treeIds]
      .filter((id) => before?.trees.get(id) !== after.trees.get(id))
      .map((id) => [id, after.trees.get(id)]),
    arenas: after.memtables.map(({ bytes }) => bytes),
  };
}

export function patchVersion(before: Version | undefined, update: VersionUpdate): Version {
  const trees = new Map(before?.trees);
  for (const [treeId, runs] of update.trees) {
    if (runs === undefined) trees.delete(treeId);
    else trees.set(treeId, runs);
  }
  const { number, position, server } = update;
  const catalog = update.catalog === undefined ? (before?.catalog ?? Catalog.EMPTY) : new Catalog(update.catalog);
  return { number, position, server, catalog, trees, memtables: update.arenas.map((arena) => new Memtable(arena)) };
}
