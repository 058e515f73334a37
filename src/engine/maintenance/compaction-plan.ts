import type { FieldSchema } from '../../storage/entry-batch.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { MergeJob } from './write-run.js';

/** A run is merged with the newer ones once they have this share of its entries. So a tree has about log₄(size) runs. */
const MERGE_AT_SHARE = 1 / 3;
const MAX_RUNS_PER_MERGE = 16;
/** A smaller segment is rewritten with its neighbours even when it overlaps none, so that files stay few. */
const MIN_KEPT_SHARE_OF_SEGMENT = 1 / 16;

type Segments = readonly SegmentInfo[];

/** Which neighbouring runs, given newest first, are worth merging now. */
export function chooseRuns(runs: readonly Segments[]): { from: number; to: number } | undefined {
  const counts = runs.map((segments) => segments.reduce((total, { rowCount }) => total + rowCount, 0));
  for (let from = 0; from < runs.length - 1; from++) {
    let to = from + 1;
    for (let merged = counts[from]; to < runs.length && to - from < MAX_RUNS_PER_MERGE; merged += counts[to++]) {
      if (merged < counts[to] * MERGE_AT_SHARE) break;
    }
    if (to - from > 1) return { from, to };
  }
  return undefined;
}

export interface CompactionPlan {
  readonly jobs: readonly MergeJob[];
  /** The segments that stay as they are. */
  readonly kept: Segments;
}

/**
 * Rewrites only where runs overlap. Rows that arrive in key order, as with rising ids or a load of
 * each day's file, are then never written twice.
 */
export function planCompaction(
  runs: readonly Segments[],
  fields: readonly FieldSchema[],
  tombstones: MergeJob['tombstones'],
  segmentBytes: number,
): CompactionPlan {
  const all = runs.flat().sort(byFirstKey);
  const kept: SegmentInfo[] = [];
  const stretches: Set<SegmentInfo>[] = [new Set()];
  let reach: Uint8Array | undefined;
  for (const [i, segment] of all.entries()) {
    const followsGap = reach === undefined || Buffer.compare(reach, segment.firstKey) < 0;
    const precedesGap = i === all.length - 1 || Buffer.compare(segment.lastKey, all[i + 1].firstKey) < 0;
    const isClean = tombstones === 'keep' || segment.tombstoneCount === 0;
    if (followsGap && precedesGap && isClean && segment.sizeBytes >= segmentBytes * MIN_KEPT_SHARE_OF_SEGMENT) {
      kept.push(segment);
      stretches.push(new Set());
    } else {
      stretches[stretches.length - 1].add(segment);
    }
    if (reach === undefined || Buffer.compare(reach, segment.lastKey) < 0) reach = segment.lastKey;
  }
  const jobs = stretches
    .filter((stretch) => stretch.size > 0)
    .map((stretch) => {
      const parts = runs.map((run) => run.filter((segment) => stretch.has(segment))).filter((part) => part.length > 0);
      return { layers: parts.map((segments) => ({ kind: 'run' as const, segments })), fields, tombstones };
    });
  return { jobs, kept };
}

/** The run that a plan gives, from what its jobs wrote. */
export function compactedRun({ kept }: CompactionPlan, written: readonly Segments[]): Segments {
  return [...kept, ...written.flat()].sort(byFirstKey);
}

function byFirstKey(a: SegmentInfo, b: SegmentInfo): number {
  return Buffer.compare(a.firstKey, b.firstKey);
}
