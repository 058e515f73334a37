import { compareBytes } from '../../types/bytes.js';
import type { KeyRange } from '../../types/key-range.js';
import type { EntryBatch } from '../entry-batch.js';
import { EntryBuilder, sliceEntries } from '../entry-builder.js';
import { type Bound, boundOf, type Layer, type ScanRequest } from '../layer.js';
import { firstRowReaching, Window } from './window.js';

/** A stretch of one layer this long is handed on where it lies. Shorter ones are copied together. */
const MIN_UNCOPIED_ENTRIES = 256;
const MAX_GATHERED_ENTRIES = 4096;
/** Bounds the work of one call when range after range is empty. */
const MAX_RANGES_PER_CALL = 64;

/** The entries that a merge has chosen, which it then copies a column at a time. */
const picks = { sources: new Int32Array(MAX_GATHERED_ENTRIES), rows: new Int32Array(MAX_GATHERED_ENTRIES), count: 0 };

/** The newest entry of each key in a stack of layers, in key order. */
export class MergingCursor {
  private readonly windows: Window[];
  private readonly gathered: EntryBuilder;
  private rangeIndex = -1;
  private start: Bound | undefined;
  private end: Bound | null = null;
  /** Set by `chooseStretch`: the end of the rows to take from the window that it returns. */
  private stretchEnd = 0;

  /** `layers` come newest first, and `ranges` are normalised. */
  constructor(
    layers: readonly Layer[],
    private ranges: readonly KeyRange[],
    request: ScanRequest,
    private readonly tombstones: 'keep' | 'drop',
  ) {
    const needsKeys = request.needsKeys || layers.length > 1;
    // Only the oldest layer may skip blocks: a skipped entry of a newer one would uncover the row that it hides.
    const ranksOf = (depth: number): ScanRequest['ranks'] => (depth === layers.length - 1 ? request.ranks : []);
    this.windows = layers.map(
      (layer, depth) => new Window(layer.scan({ ...request, needsKeys, ranks: ranksOf(depth) })),
    );
    this.gathered = new EntryBuilder(
      request.fields.map((field) => request.schema[field]),
      request.needsKeys,
    );
    this.nextRange();
  }

  /** Undefined at the end. A batch may be empty, which keeps the work of each call small. */
  next(): EntryBatch | undefined {
    this.gathered.clear();
    for (let tried = 0; tried < MAX_RANGES_PER_CALL; tried++) {
      if (this.start === undefined) return undefined;
      const ready: Window[] = [];
      for (const window of this.windows) {
        let state = window.fill(this.start, this.end);
        if (state === 'empty') state = window.fill(this.start, this.end);
        if (state === 'empty') return this.gathered.batch();
        if (state === 'ready') ready.push(window);
      }
      if (ready.length > 0) return this.merge(ready);
      this.nextRange();
    }
    return this.gathered.batch();
  }

  /** Makes later batches start at the first key that is at least `key`. */
  seek(key: Uint8Array): void {
    while (this.end !== null && Buffer.compare(this.end.bytes, key) <= 0) this.nextRange();
    if (this.start !== undefined && Buffer.compare(this.start.bytes, key) < 0) this.start = boundOf(key);
  }

  /** Begins again on other ranges, with the buffers that it has grown. */
  restart(ranges: readonly KeyRange[]): void {
    for (const window of this.windows) window.rewind();
    this.ranges = ranges;
    this.rangeIndex = -1;
    this.nextRange();
  }

  private nextRange(): void {
    const range = this.ranges[++this.rangeIndex];
    this.start = range && boundOf(range.start);
    this.end = range?.end ? boundOf(range.end) : null;
  }

  /** Takes entries until a window runs out, since what follows in that layer is not known yet. */
  private merge(ready: readonly Window[]): EntryBatch {
    picks.count = 0;
    for (let isFirst = true; ; isFirst = false) {
      const source = this.chooseStretch(ready);
      const window = ready[source];
      const { batch, row } = window;
      const end = this.stretchEnd;
      const isWholeAnswer = end - row >= MIN_UNCOPIED_ENTRIES || end === window.limit;
      if (isFirst && isWholeAnswer && (batch.deleted === null || this.tombstones === 'keep')) {
        window.row = end;
        return sliceEntries(batch, row, end);
      }
      window.row = Math.min(end, row + MAX_GATHERED_ENTRIES - picks.count);
      pick(source, row, window.row, this.droppedOf(window));
      if (picks.count === MAX_GATHERED_ENTRIES || ready.some(isUsedUp)) break;
      if (ready.length === 2) {
        this.pickFromTwo(ready[0], ready[1]);
        break;
      }
    }
    this.gathered.appendPicked(
      ready.map(({ batch }) => batch),
      picks,
    );
    return this.gathered.batch();
  }

  /** The commonest merge, of changes with the run beneath them, needs no choosing between windows. */
  private pickFromTwo(newer: Window, older: Window): void {
    const { view, starts, ends } = newer.keys;
    const [newerDropped, olderDropped] = [this.droppedOf(newer), this.droppedOf(older)];
    while (!isUsedUp(newer)) {
      const from = older.row;
      const limit = Math.min(older.limit, from + MAX_GATHERED_ENTRIES - picks.count);
      older.row = firstRowReaching(older.keys, from, limit, view, starts[newer.row], ends[newer.row]);
      pick(1, from, older.row, olderDropped);
      if (older.row === limit) return;
      if (compareHeads(older, newer) === 0) older.row++;
      pick(0, newer.row, newer.row + 1, newerDropped);
      newer.row++;
    }
  }

  private droppedOf({ batch }: Window): Uint8Array | null {
    return this.tombstones === 'drop' ? batch.deleted : null;
  }

  /** Finds the window with the least key, and how far it leads. It steps other windows past entries that this hides. */
  private chooseStretch(ready: readonly Window[]): number {
    let source = 0;
    for (let i = 1; i < ready.length; i++) if (compareHeads(ready[i], ready[source]) < 0) source = i;
    const least = ready[source];
    let end = least.limit;
    for (const other of ready) {
      if (other === least) continue;
      if (compareHeads(other, least) === 0) other.row++;
      if (isUsedUp(other)) {
        end = least.row + 1;
      } else {
        const { view, starts, ends } = other.keys;
        end = firstRowReaching(least.keys, least.row + 1, end, view, starts[other.row], ends[other.row]);
      }
    }
    this.stretchEnd = end;
    return source;
  }
}

function pick(source: number, from: number, to: number, dropped: Uint8Array | null): void {
  const { sources, rows } = picks;
  let { count } = picks;
  for (let row = from; row < to; row++) {
    if (dropped !== null && dropped[row] !== 0) continue;
    sources[count] = source;
    rows[count++] = row;
  }
  picks.count = count;
}

function isUsedUp(window: Window): boolean {
  return window.row === window.limit;
}

function compareHeads({ keys: a, row: i }: Window, { keys: b, row: j }: Window): number {
  return compareBytes(a.view, a.starts[i], a.ends[i], b.view, b.starts[j], b.ends[j]);
}
