// The host checks a commit only against its memtables. When a tree has also gained runs since the
// snapshot, the transaction checks that stretch of history here, off the host's thread.
//
// Segments do not say when each row was written. A key that is in a run wholly newer than the snapshot,
// or in a memtable at a later position, was certainly written since. For a key whose segment was only
// replaced, the two snapshots' rows are compared. That misses just one thing: a write that left the row
// as it was, and has since been compacted together with older rows.

import type { FieldSchema } from '../../storage/entry-batch.js';
import type { Layer, Projection } from '../../storage/layer.js';
import { MemtableLayer } from '../../storage/memtable/memtable-layer.js';
import { Tree } from '../../storage/merge/tree.js';
import { firstRowReaching } from '../../storage/merge/window.js';
import { beginRecord, endKey, endStoredRecord, writeFieldAt } from '../../storage/record.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import { RunLayer } from '../../storage/segment/run-layer.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { compareBytes } from '../../types/bytes.js';
import type { BytesVector } from '../../types/vector.js';
import { appendLayers, openLayer, type SharedLayer, shareLayer } from '../read/layers.js';
import type { Snapshot } from '../read/snapshots.js';
import type { Run } from '../state/state.js';
import { defineTask, type TaskContext } from '../tasks/task.js';

const FIRST_RECORD = new Int32Array(1);

interface Recheck {
  readonly fields: readonly FieldSchema[];
  readonly own: readonly SharedLayer[];
  /** Every key in these was written between the snapshots. */
  readonly written: readonly SharedLayer[];
  /** Any other key that differs between the snapshots is in these. */
  readonly moved: readonly SharedLayer[];
  readonly before: readonly SharedLayer[];
  readonly after: readonly SharedLayer[];
}

export function planRecheck(
  treeId: number,
  fields: readonly FieldSchema[],
  own: readonly Layer[],
  before: Snapshot,
  after: Snapshot,
  store: SegmentStore,
): Recheck {
  const oldRuns = before.version.trees.get(treeId) ?? [];
  const newRuns = after.version.trees.get(treeId) ?? [];
  const oldLayers = appendLayers([], before, treeId, store);
  const newLayers = appendLayers([], after, treeId, store);
  const oldMemtables = oldLayers.filter((layer) => layer instanceof MemtableLayer);
  const written = [
    ...[...before.version.memtables, ...after.version.memtables]
      .filter((memtable) => memtable.head(treeId) !== 0)
      .map((memtable) => new MemtableLayer(memtable, memtable.head(treeId), after.position, before.position)),
    ...newRuns.filter(({ oldest }) => oldest > before.position).map(({ segments }) => new RunLayer(store, segments)),
  ];
  const oldestKept = Math.min(...newLayers.filter((layer) => layer instanceof MemtableLayer).map(oldestPositionOf));
  const moved = [
    ...oldMemtables.filter((layer) => oldestPositionOf(layer) < oldestKept),
    ...segmentsOnlyIn(oldRuns, newRuns, store),
    ...segmentsOnlyIn(
      newRuns.filter(({ oldest }) => oldest <= before.position),
      oldRuns,
      store,
    ),
  ];
  const share = (layers: readonly Layer[]): SharedLayer[] => layers.map(shareLayer);
  return {
    fields,
    own: share(own),
    written: share(written),
    moved: share(moved),
    before: share(oldLayers),
    after: share(newLayers),
  };
}

function oldestPositionOf({ memtable, head }: MemtableLayer): number {
  return memtable.oldestPosition(head);
}

function segmentsOnlyIn(runs: readonly Run[], others: readonly Run[], store: SegmentStore): Layer[] {
  const shared = new Set(others.flatMap(({ segments }) => segments.map(({ name }) => name)));
  return runs.map(
    ({ segments }) =>
      new RunLayer(
        store,
        segments.filter(({ name }) => !shared.has(name)),
      ),
  );
}

/** Whether another commit between the two snapshots wrote one of the transaction's keys. */
export const findConflict = defineTask(import.meta.url, 'findConflict', async (recheck: Recheck, context) => {
  const open = (layers: readonly SharedLayer[]): Tree =>
    new Tree(layers.map((layer) => openLayer(layer, context.segments)));
  const own = open(recheck.own);
  if (await someSharedKey(own, open(recheck.written), () => true, context)) return true;
  const before = new RowImage(open(recheck.before), recheck.fields);
  const after = new RowImage(open(recheck.after), recheck.fields);
  return someSharedKey(
    own,
    open(recheck.moved),
    (keys, row) => !before.of(keys, row).equals(after.of(keys, row)),
    context,
  );
});

/** Walks both trees' keys, each seeking past the other's gaps, so a small side makes it quick. */
async function someSharedKey(
  first: Tree,
  second: Tree,
  test: (keys: BytesVector, row: number) => boolean,
  context: TaskContext,
): Promise<boolean> {
  const empty = { keys: null as BytesVector | null, row: 0, rowCount: 0 };
  let a = { ...empty, cursor: first.scanAll([], 'keep') };
  let b = { ...empty, cursor: second.scanAll([], 'keep') };
  for (;;) {
    if (a.keys === null || a.row === a.rowCount) {
      await context.pause();
      if (b.keys !== null && b.row < b.rowCount)
        a.cursor.seek(b.keys.bytes.subarray(b.keys.starts[b.row], b.keys.ends[b.row]));
      const batch = a.cursor.next();
      if (batch === undefined) return false;
      a = { keys: batch.keys, row: 0, rowCount: batch.rowCount, cursor: a.cursor };
      continue;
    }
    if (b.keys !== null && b.row < b.rowCount) {
      const { view, starts, ends } = b.keys;
      a.row = firstRowReaching(a.keys, a.row, a.rowCount, view, starts[b.row], ends[b.row]);
      if (a.row === a.rowCount) continue;
      if (compareBytes(a.keys.view, a.keys.starts[a.row], a.keys.ends[a.row], view, starts[b.row], ends[b.row]) === 0) {
        if (test(a.keys, a.row)) return true;
        b.row++;
      }
    }
    [a, b] = [b, a];
  }
}

/** A tree's rows in a form that compares equal exactly when they do, however each is stored. */
class RowImage {
  private readonly record = new ByteWriter();
  private readonly image = new ByteWriter();
  private readonly decoder: RecordDecoder;
  private readonly projection: Projection;

  constructor(
    private readonly tree: Tree,
    private readonly schema: readonly FieldSchema[],
  ) {
    this.decoder = new RecordDecoder(schema);
    this.projection = { schema, fields: schema.map((_, field) => field) };
  }

  of({ view, starts, ends }: BytesVector, row: number): Buffer {
    const { record, image } = this;
    record.length = 0;
    image.length = 0;
    endKey(record, beginRecord(record));
    if (this.tree.find(view, starts[row], ends[row], this.projection, record) === 'row') {
      endStoredRecord(record, 0);
      image.uint8(1);
      const { fields } = this.decoder.decode(record, FIRST_RECORD, 0, 1);
      for (const [field, vector] of fields.entries()) writeFieldAt(image, this.schema[field].storageClass, vector, 0);
    }
    return image.written();
  }
}
