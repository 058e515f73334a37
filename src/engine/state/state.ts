// Everything that the log decides, apart from the rows in memtables. It is immutable, and the same
// on every server that has applied the same entries.

import type { SegmentInfo } from '../../storage/segment-info.js';
import { Catalog, type CatalogChange } from '../catalog/catalog.js';

/** Sorted, disjoint segments. They hold what was written at positions `oldest` to `newest`. */
export interface Run {
  readonly oldest: number;
  readonly newest: number;
  readonly segments: readonly SegmentInfo[];
}

/** A place in the queue of work that lost too often. Its tables are closed to others while it runs. */
export interface Reservation {
  readonly id: string;
  readonly server: string;
  readonly tableIds: readonly number[];
}

export interface State {
  readonly catalog: Catalog;
  /** Each tree's runs, newest first. A tree with none is absent. */
  readonly trees: ReadonlyMap<number, readonly Run[]>;
  /** The servers that may commit segments, longest-serving first. The first does the maintenance. */
  readonly members: readonly string[];
  readonly reservations: readonly Reservation[];
}

export type Change =
  | { readonly kind: 'catalog'; readonly changes: readonly CatalogChange[] }
  /** Adds segments written in bulk, as a tree's newest run. */
  | { readonly kind: 'attach'; readonly treeId: number; readonly segments: readonly SegmentInfo[] }
  /** Closes the active memtable. The rows of this entry go into the next. */
  | { readonly kind: 'seal' }
  /** Replaces the oldest memtable, named by the position of its first row, with runs. */
  | { readonly kind: 'flush'; readonly memtable: number; readonly runs: readonly TreeRun[] }
  /** Replaces neighbouring runs with one. */
  | { readonly kind: 'compact'; readonly treeId: number; readonly inputs: readonly string[]; readonly run: Run }
  | { readonly kind: 'join' | 'leave'; readonly server: string }
  | { readonly kind: 'reserve'; readonly reservation: Reservation }
  | { readonly kind: 'release'; readonly id: string };

export interface TreeRun {
  readonly treeId: number;
  readonly run: Run;
}

export const EMPTY_STATE: State = { catalog: Catalog.EMPTY, trees: new Map(), members: [], reservations: [] };

/** Tells a run from every other that a tree has had. */
export function runId({ oldest, newest, segments }: Run): string {
  return `${oldest}-${newest}-${segments.length}-${segments[0].name}`;
}

/** Where the runs with these ids stand side by side in a tree, or -1. */
export function indexOfRuns(runs: readonly Run[], ids: readonly string[]): number {
  const all = runs.map(runId);
  const first = all.indexOf(ids[0]);
  return first >= 0 && ids.every((id, i) => all[first + i] === id) ? first : -1;
}

export function segmentNamesOf(trees: State['trees']): string[] {
  return [...trees.values()].flatMap((runs) => runs.flatMap((run) => run.segments.map(({ name }) => name)));
}

/** The change was validated before it was logged, so applying it decides nothing. */
export function applyChange(state: State, change: Change, position: number): State {
  switch (change.kind) {
    case 'catalog': {
      const catalog = state.catalog.with(change.changes);
      const dropped = [...state.trees.keys()].filter((treeId) => catalog.relationOfTree(treeId) === undefined);
      // Those who follow the trees need not go through them all while the map is the same.
      if (dropped.length === 0) return { ...state, catalog };
      const trees = new Map(state.trees);
      for (const treeId of dropped) trees.delete(treeId);
      return { ...state, catalog, trees };
    }
    case 'attach':
      return withRuns(state, [
        { treeId: change.treeId, run: { oldest: position, newest: position, segments: change.segments } },
      ]);
    case 'flush':
      return withRuns(state, change.runs);
    case 'compact': {
      const runs = state.trees.get(change.treeId) ?? [];
      const output = change.run.segments.length > 0 ? [change.run] : [];
      const merged = runs.toSpliced(indexOfRuns(runs, change.inputs), change.inputs.length, ...output);
      const trees = new Map(state.trees).set(change.treeId, merged);
      if (merged.length === 0) trees.delete(change.treeId);
      return { ...state, trees };
    }
    case 'seal':
      return state;
    case 'join':
      return { ...state, members: [...state.members, change.server] };
    case 'leave':
      return {
        ...state,
        members: state.members.filter((server) => server !== change.server),
        reservations: state.reservations.filter(({ server }) => server !== change.server),
      };
    case 'reserve':
      return { ...state, reservations: [...state.reservations, change.reservation] };
    case 'release':
      return { ...state, reservations: state.reservations.filter(({ id }) => id !== change.id) };
  }
}

/** A flushed run may belong beneath runs that were attached while it was being written. */
function withRuns(state: State, added: readonly TreeRun[]): State {
  const trees = new Map(state.trees);
  for (const { treeId, run } of added) {
    if (run.segments.length === 0 || state.catalog.relationOfTree(treeId) === undefined) continue;
    const runs = trees.get(treeId) ?? [];
    const newer = runs.filter(({ newest }) => newest > run.newest).length;
    trees.set(treeId, runs.toSpliced(newer, 0, run));
  }
  return { ...state, trees };
}
