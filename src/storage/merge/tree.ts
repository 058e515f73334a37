import type { ByteWriter } from '../../types/byte-writer.js';
import { ALL_KEYS, type KeyRange } from '../../types/key-range.js';
import type { BytesVector } from '../../types/vector.js';
import type { FieldSchema } from '../entry-batch.js';
import { boundOf, type Finding, type GroupFinder, type Layer, type Projection } from '../layer.js';
import { MergingCursor } from './merging-cursor.js';

/** Samples taken for each piece of a split. More make the pieces more even. */
const SAMPLES_PER_PIECE = 4;

/** A sorted map from keys to records, made of layers, newest first. */
export class Tree {
  constructor(readonly layers: readonly Layer[]) {}

  /** As `Layer.find`. */
  find(key: DataView, start: number, end: number, projection: Projection, out: ByteWriter): Finding {
    for (const layer of this.layers) {
      const finding = layer.find(key, start, end, projection, out);
      if (finding !== 'absent') return finding;
    }
    return 'absent';
  }

  /** Only the oldest layer is searched in groups. It has most of the rows, and filters turn most keys from the others. */
  groupFinder(projection: Projection): GroupFinder {
    const oldest = this.layers.at(-1)?.groupFinder?.(projection);
    const others = oldest === undefined ? this : new Tree(this.layers.slice(0, -1));
    let group: BytesVector;
    return {
      begin(keys, from, to): void {
        group = keys;
        oldest?.begin(keys, from, to);
      },
      find(key, out): Finding {
        const finding = others.find(group.view, group.starts[key], group.ends[key], projection, out);
        return finding === 'absent' && oldest !== undefined ? oldest.find(key, out) : finding;
      },
    };
  }

  /** Every key with the given fields, for maintenance. Its batches always have keys. */
  scanAll(schema: readonly FieldSchema[], tombstones: 'keep' | 'drop'): MergingCursor {
    const fields = schema.map((_, field) => field);
    const statistics = { blocksRead: 0, blocksSkipped: 0 };
    const request = { schema, fields, needsKeys: true, bufferBlocks: 4, bufferBytes: 2 ** 20, ranks: [], statistics };
    return new MergingCursor(this.layers, [ALL_KEYS], request, tombstones);
  }

  /** An entry that hides another counts as well, so this errs high. */
  estimateEntries(ranges: readonly KeyRange[]): number {
    let total = 0;
    for (const range of ranges) {
      const start = boundOf(range.start);
      const end = range.end && boundOf(range.end);
      for (const layer of this.layers) total += layer.estimateEntries(start, end);
    }
    return total;
  }

  /** Cuts normalised ranges into consecutive pieces of roughly `entriesPerPiece` entries. */
  split(ranges: readonly KeyRange[], entriesPerPiece: number): KeyRange[][] {
    const entriesApart = Math.max(1, entriesPerPiece / SAMPLES_PER_PIECE);
    const pieces: KeyRange[][] = [];
    let piece: KeyRange[] = [];
    let entries = 0;
    const endPiece = (): void => {
      if (piece.length > 0) pieces.push(piece);
      piece = [];
      entries = 0;
    };
    for (const range of ranges) {
      const from = boundOf(range.start);
      const to = range.end && boundOf(range.end);
      const samples = this.layers.flatMap((layer) => layer.sampleKeys(from, to, entriesApart)).sort(Buffer.compare);
      const entriesPerGap = this.estimateEntries([range]) / (samples.length + 1);
      let { start } = range;
      for (const key of samples) {
        entries += entriesPerGap;
        const isInside = Buffer.compare(start, key) < 0 && (range.end === null || Buffer.compare(key, range.end) < 0);
        if (entries < entriesPerPiece || !isInside) continue;
        piece.push({ start, end: key });
        endPiece();
        start = key;
      }
      piece.push({ start, end: range.end });
      entries += entriesPerGap;
      if (entries >= entriesPerPiece) endPiece();
    }
    endPiece();
    return pieces;
  }
}
