import type { Layer } from '../../storage/layer.js';
import { Memtable } from '../../storage/memtable/memtable.js';
import { MemtableLayer } from '../../storage/memtable/memtable-layer.js';
import { RunLayer } from '../../storage/segment/run-layer.js';
import type { SegmentInfo } from '../../storage/segment-info.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { ownedCopy } from '../../types/bytes.js';
import type { Snapshot } from './snapshots.js';

/** A layer as plain data, for a pool thread. */
export type SharedLayer =
  | { readonly kind: 'run'; readonly segments: readonly SegmentInfo[] }
  | {
      readonly kind: 'memtable';
      readonly arena: Uint8Array;
      readonly head: number;
      readonly position: number;
      readonly after: number;
    };

/**
 * Appends a tree's layers to `layers`, newest first. A run written in bulk can be newer than a
 * memtable. It never falls inside one, because attaching it seals a memtable that has the tree.
 */
export function appendLayers(
  layers: Layer[],
  { version, position }: Snapshot,
  treeId: number,
  store: SegmentStore,
): Layer[] {
  const runs = version.trees.get(treeId) ?? [];
  let run = 0;
  for (let i = version.memtables.length - 1; i >= 0; i--) {
    const memtable = version.memtables[i];
    const head = memtable.head(treeId);
    if (head === 0 || memtable.oldestPosition(head) > position) continue;
    for (; run < runs.length && runs[run].newest > memtable.oldestPosition(head); run++) {
      layers.push(new RunLayer(store, runs[run].segments));
    }
    layers.push(new MemtableLayer(memtable, head, position));
  }
  for (; run < runs.length; run++) layers.push(new RunLayer(store, runs[run].segments));
  return layers;
}

export function shareLayer(layer: Layer): SharedLayer {
  if (layer instanceof RunLayer) return { kind: 'run', segments: layer.segments };
  const { memtable, head, position, after } = layer as MemtableLayer;
  return { kind: 'memtable', arena: shareArena(memtable), head, position, after };
}

/** A transaction's own memtable is not in shared memory, so its used part is copied. */
export function shareArena({ bytes, usedBytes }: Memtable): Uint8Array {
  return bytes.buffer instanceof SharedArrayBuffer ? bytes : ownedCopy(bytes, 0, usedBytes);
}

export function openLayer(layer: SharedLayer, store: SegmentStore): Layer {
  if (layer.kind === 'run') return new RunLayer(store, layer.segments);
  return new MemtableLayer(new Memtable(layer.arena), layer.head, layer.position, layer.after);
}
