import type { ByteWriter } from '../../types/byte-writer.js';
import { ownedCopy } from '../../types/bytes.js';
import type { EntryBatch } from '../entry-batch.js';
import type { Bound, EntrySource, Finding, Layer, Projection, ScanRequest } from '../layer.js';
import { isTombstone, keyEnd, keyStart, recordEnd } from '../record.js';
import { RecordDecoder } from '../record-decoder.js';
import { type Memtable, recordOf } from './memtable.js';

const FIRST_BATCH_ENTRIES = 16;
const MAX_BATCH_ENTRIES = 2048;
/** After stepping over this many old entries of one key, a seek is likely to be quicker. */
const STEPS_BEFORE_SEEK = 16;
/** An estimate walks the lowest level at which the whole list has no more nodes than this. */
const ESTIMATE_NODES = 256;

/** One tree's entries in a memtable, as they were at `position`. Entries at or before `after` are left out. */
export class MemtableLayer implements Layer {
  constructor(
    readonly memtable: Memtable,
    readonly head: number,
    readonly position: number,
    readonly after = Number.NEGATIVE_INFINITY,
  ) {}

  find(key: DataView, start: number, end: number, _projection: Projection, out: ByteWriter): Finding {
    const { memtable } = this;
    const node = memtable.find(this.head, key, start, end, this.position);
    if (node === 0 || memtable.position(node) <= this.after) return 'absent';
    const { view } = memtable;
    if (isTombstone(view, recordOf(node))) return 'tombstone';
    out.copy(view, keyEnd(view, recordOf(node)), recordEnd(view, recordOf(node)));
    return 'row';
  }

  scan(request: ScanRequest): EntrySource {
    return new MemtableSource(this, new RecordDecoder(request.schema, request.fields));
  }

  /** The arena, shared out by the count of entries. */
  sizeBytes(): number {
    const { memtable, head } = this;
    const entryCount = memtable
      .treeIds()
      .reduce((total, treeId) => total + memtable.entryCount(memtable.head(treeId)), 0);
    return Math.round((memtable.usedBytes * memtable.entryCount(head)) / entryCount);
  }

  estimateEntries(start: Bound, end: Bound | null): number {
    const count = this.memtable.entryCount(this.head);
    if (start.bytes.length === 0 && end === null) return count;
    let exact = 0;
    for (let node = this.seek(start); this.isBelow(node, end); node = this.memtable.next(node)) {
      if (++exact < FIRST_BATCH_ENTRIES) continue;
      const level = levelSpacing(count / ESTIMATE_NODES);
      return Math.max(exact, this.nodesWithin(start, end, level).length * 4 ** level);
    }
    return exact;
  }

  sampleKeys(start: Bound, end: Bound | null, entriesApart: number): Uint8Array[] {
    // Gaps on one level vary widely, so it takes every few nodes of a lower one.
    const level = levelSpacing(entriesApart / 8);
    const stride = Math.ceil(entriesApart / 4 ** level);
    const { bytes, view } = this.memtable;
    return this.nodesWithin(start, end, level)
      .filter((_, i) => (i + 1) % stride === 0)
      .map((node) => ownedCopy(bytes, keyStart(recordOf(node)), keyEnd(view, recordOf(node))));
  }

  seek(start: Bound): number {
    return this.memtable.seek(this.head, start.view, 0, start.bytes.length, Number.POSITIVE_INFINITY);
  }

  isBelow(node: number, end: Bound | null): boolean {
    return node !== 0 && (end === null || this.memtable.compareKey(node, end.view, 0, end.bytes.length) < 0);
  }

  private nodesWithin(start: Bound, end: Bound | null, level: number): number[] {
    const nodes: number[] = [];
    for (
      let node = this.memtable.next(this.head, level);
      this.isBelow(node, end);
      node = this.memtable.next(node, level)
    ) {
      if (!this.isBelow(node, start)) nodes.push(node);
    }
    return nodes;
  }
}

/** The highest level whose nodes are on average no more than `entries` apart. */
function levelSpacing(entries: number): number {
  return Math.min(8, Math.max(0, Math.floor(Math.log2(entries) / 2)));
}

class MemtableSource implements EntrySource {
  /** The first node not yet looked at. */
  private node: number;
  private start: Bound | undefined;
  private offsets = new Int32Array(FIRST_BATCH_ENTRIES);

  constructor(
    private readonly layer: MemtableLayer,
    private readonly decoder: RecordDecoder,
  ) {
    this.node = layer.memtable.next(layer.head);
  }

  next(start: Bound, end: Bound | null): EntryBatch | undefined {
    const { layer, offsets } = this;
    const { memtable } = layer;
    if (start !== this.start && layer.isBelow(this.node, start)) this.node = layer.seek(start);
    this.start = start;
    if (!layer.isBelow(this.node, end)) return undefined;

    let count = 0;
    let visited = 0;
    for (; visited < offsets.length && layer.isBelow(this.node, end); visited++) {
      const position = memtable.position(this.node);
      if (position > layer.position) {
        this.node = memtable.next(this.node);
      } else {
        if (position > layer.after) offsets[count++] = recordOf(this.node);
        this.node = this.firstNodeOfNextKey(this.node);
      }
    }
    if (visited === offsets.length && visited < MAX_BATCH_ENTRIES) {
      this.offsets = new Int32Array(Math.min(MAX_BATCH_ENTRIES, 8 * visited));
    }
    return this.decoder.decode(memtable, offsets, 0, count);
  }

  rewind(): void {
    this.node = this.layer.memtable.next(this.layer.head);
    this.start = undefined;
  }

  private firstNodeOfNextKey(node: number): number {
    const { memtable, head } = this.layer;
    const { view } = memtable;
    const start = keyStart(recordOf(node));
    const end = keyEnd(view, recordOf(node));
    let next = memtable.next(node);
    for (let steps = 0; next !== 0 && memtable.compareKey(next, view, start, end) === 0; steps++) {
      next =
        steps < STEPS_BEFORE_SEEK
          ? memtable.next(next)
          : memtable.seek(head, view, start, end, Number.NEGATIVE_INFINITY);
    }
    return next;
  }
}
