import { memoryOf } from '../../types/bytes.js';
import { forEachRecord } from '../state/serialization.js';
import type { CommitRequest } from './commit-request.js';

/** A request with what has been worked out about its rows. */
export interface ParsedRequest extends CommitRequest {
  readonly view: DataView;
  /** For each record, its tree and its offset in `view`. */
  readonly records: readonly (readonly [treeId: number, record: number])[];
  readonly treeIds: readonly number[];
}

export function parseRequest(request: CommitRequest): ParsedRequest {
  const { snapshot, checkedThrough, rows, structure, reservation, isSpeculative } = request;
  const { view } = memoryOf(rows);
  const records: [number, number][] = [];
  const treeIds = structure === undefined ? [] : [...new Set(structure.runs.map(({ treeId }) => treeId))];
  forEachRecord(view, 0, rows.length, (treeId, record) => {
    records.push([treeId, record]);
    if (treeIds[treeIds.length - 1] !== treeId) treeIds.push(treeId);
  });
  return { snapshot, checkedThrough, rows, structure, reservation, isSpeculative, view, records, treeIds };
}
