// The first committer wins: a request is checked against everything applied since its snapshot.

import { isDeepStrictEqual } from 'node:util';
import { type Memtable, recordOf } from '../../storage/memtable/memtable.js';
import { keyEnd, keyStart } from '../../storage/record.js';
import { RunLayer } from '../../storage/segment/run-layer.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { ByteWriter } from '../../types/byte-writer.js';
import type { Catalog } from '../catalog/catalog.js';
import { writerOf } from '../segment-names.js';
import type { Replica } from '../state/replica.js';
import type { CommitOutcome, StructuralChanges } from './commit-request.js';
import type { ParsedRequest } from './parsed-request.js';

type Verdict = Exclude<CommitOutcome, 'committed'> | 'valid';

/** The most recent rows that the host looks up in a request's runs, while every other commit waits. */
const MAX_PROBES = 2000;
const NO_FIELDS = { schema: [], fields: [] };

export function validate(request: ParsedRequest, replica: Replica, store: SegmentStore): Verdict {
  const { snapshot, checkedThrough, structure } = request;
  if (snapshot < replica.historyStart) return 'conflict';
  if (request.isSpeculative && snapshot < replica.changedAt) return 'conflict';
  const catalog = structure === undefined ? replica.state.catalog : nextCatalog(structure, snapshot, replica);
  if (catalog === undefined) return 'conflict';

  for (const treeId of request.treeIds) {
    const tableId = catalog.relationOfTree(treeId)?.table.id;
    if (tableId === undefined) return 'conflict';
    const isRedefined = (replica.definedAt.get(tableId) ?? 0) > snapshot;
    if (isRedefined && !structure?.catalog.some(({ change }) => change.id === tableId)) return 'conflict';
  }
  if (structure?.unchangedTrees.some((treeId) => lastWrite(treeId, replica) > snapshot)) return 'conflict';
  if (request.treeIds.some((treeId) => (replica.writtenToRunsAt.get(treeId) ?? 0) > checkedThrough)) return 'unchecked';
  if (replica.memtables.some(({ memtable }) => meetsRecentRow(request, memtable))) return 'conflict';
  return structure === undefined ? 'valid' : validateRuns(structure, checkedThrough, replica, store);
}

/** The catalog after the changes, or undefined if they clash with another's. */
function nextCatalog({ catalog: changes }: StructuralChanges, snapshot: number, replica: Replica): Catalog | undefined {
  const { catalog } = replica.state;
  for (const { change, existed } of changes) {
    const current = catalog.object(change.id);
    if (existed !== (current !== undefined)) return undefined;
    // Two loads of like files add the same columns, and neither need fail for it.
    const isRedefined = (replica.definedAt.get(change.id) ?? 0) > snapshot;
    if (isRedefined && !isDeepStrictEqual(current, JSON.parse(JSON.stringify(change.object)))) return undefined;
  }
  const next = catalog.with(changes.map(({ change }) => change));
  return next.isCoherent ? next : undefined;
}

function lastWrite(treeId: number, replica: Replica): number {
  let position = replica.writtenToRunsAt.get(treeId) ?? 0;
  for (const { memtable } of replica.memtables) {
    const head = memtable.head(treeId);
    if (head !== 0) position = Math.max(position, memtable.newestPosition(head));
  }
  return position;
}

/** Only the memtable's writer may ask. */
export function meetsRecentRow({ view, records, checkedThrough }: ParsedRequest, memtable: Memtable): boolean {
  for (const [treeId, record] of records) {
    const head = memtable.head(treeId);
    if (head === 0 || memtable.newestPosition(head) <= checkedThrough) continue;
    const node = memtable.find(head, view, keyStart(record), keyEnd(view, record), Number.POSITIVE_INFINITY);
    if (node !== 0 && memtable.position(node) > checkedThrough) return true;
  }
  return false;
}

function validateRuns(
  { runs }: StructuralChanges,
  checkedThrough: number,
  replica: Replica,
  store: SegmentStore,
): Verdict {
  // Once a server has been put out, its files are orphans, and another may have deleted them.
  const writers = runs.flatMap(({ segments }) => segments.map(({ name }) => writerOf(name) ?? ''));
  if (writers.some((writer) => !replica.state.members.includes(writer))) return 'conflict';

  const ignored = new ByteWriter();
  let probes = 0;
  for (const treeId of new Set(runs.map((run) => run.treeId))) {
    const layers = runs.filter((run) => run.treeId === treeId).map(({ segments }) => new RunLayer(store, segments));
    for (const { memtable } of replica.memtables) {
      const { view } = memtable;
      const head = memtable.head(treeId);
      if (head === 0 || memtable.newestPosition(head) <= checkedThrough) continue;
      for (let node = memtable.next(head); node !== 0; node = memtable.next(node)) {
        if (memtable.position(node) <= checkedThrough) continue;
        if (++probes > MAX_PROBES) return 'unchecked';
        const start = keyStart(recordOf(node));
        const end = keyEnd(view, recordOf(node));
        if (layers.some((layer) => layer.find(view, start, end, NO_FIELDS, ignored) !== 'absent')) return 'conflict';
      }
    }
  }
  return 'valid';
}
