import { rankOf } from '../../storage/block/rank.js';
import { type GroupFinder, MAX_GROUP_KEYS, type ScanRequest } from '../../storage/layer.js';
import { MergingCursor } from '../../storage/merge/merging-cursor.js';
import type { Tree } from '../../storage/merge/tree.js';
import { beginRecord, endKey, endStoredRecord, MAX_KEY_BYTES } from '../../storage/record.js';
import { RecordDecoder } from '../../storage/record-decoder.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { keyEncodingOf } from '../../types/key-encoding.js';
import type { KeyRange } from '../../types/key-range.js';
import type { Value } from '../../types/value.js';
import type { BytesVector } from '../../types/vector.js';
import type { TreeLayout } from '../catalog/tree-layout.js';
import type { Bulletin } from '../state/bulletin.js';
import { ColumnDecoder } from './column-decoder.js';
import type { ColumnBounds, RowBatch, RowCursor, RowFetcher, ScanOptions, TreeReader } from './read-view.js';
import { RowDecoder } from './row-decoder.js';

const MAX_KEPT_ENTRY_BYTES = 2 ** 20;
/** The key of a lookup, and then the value found. */
let entry = new ByteWriter();

/** Reads a table or an index from the layers of its tree. */
export class LayeredReader implements TreeReader {
  constructor(
    readonly layout: TreeLayout,
    private readonly tree: Tree,
    private readonly bulletin: Bulletin,
  ) {}

  scan({
    ranges,
    columns,
    bounds = [],
    usesCache,
    statistics = { blocksRead: 0, blocksSkipped: 0 },
  }: ScanOptions): RowCursor {
    const decoder = new ColumnDecoder(this.layout, columns);
    const { schema, fields } = decoder.projection;
    const { bufferBlocks, bufferBytes } = this.bulletin.scanLimits;
    const ranks = bounds.flatMap((bound) => this.ranksOf(bound));
    const request = {
      schema,
      fields,
      needsKeys: decoder.needsKeys,
      usesCache,
      bufferBlocks,
      bufferBytes,
      ranks,
      statistics,
    };
    const cursor = new MergingCursor(this.tree.layers, ranges, request, 'drop');
    return {
      next(): RowBatch | undefined {
        const batch = cursor.next();
        return batch && { rowCount: batch.rowCount, columns: decoder.decode(batch) };
      },
      seek: (key) => cursor.seek(key),
      restart: (others) => cursor.restart(others),
    };
  }

  get(key: Uint8Array, columns: readonly number[]): Value[] | undefined {
    const decoder = RowDecoder.of(this.layout, columns);
    if (entry.bytes.length > MAX_KEPT_ENTRY_BYTES) entry = new ByteWriter();
    entry.length = 0;
    entry.append(key);
    if (this.tree.find(entry.view, 0, key.length, decoder.projection, entry) !== 'row') return undefined;
    return decoder.decode(entry, key.length, entry.length);
  }

  fetcher(columns: readonly number[]): RowFetcher {
    return new Fetcher(this.tree, new ColumnDecoder(this.layout, columns));
  }

  estimateRows(ranges: readonly KeyRange[]): number {
    return this.tree.estimateEntries(ranges);
  }

  sizeBytes(): number {
    return this.tree.layers.reduce((total, layer) => total + layer.sizeBytes(), 0);
  }

  split(ranges: readonly KeyRange[], rowsPerPiece: number): KeyRange[][] {
    return this.tree.split(ranges, rowsPerPiece);
  }

  /** Blocks keep ranks only of fields, and a numeric kept as text does not rank in its order. */
  private ranksOf({ column, min, max }: ColumnBounds): ScanRequest['ranks'] {
    const field = column < 0 ? -1 : this.layout.fieldColumns.indexOf(column);
    if (field < 0 || keyEncodingOf(this.layout.table.columns[column].type) === 'decimal') return [];
    const range = {
      min: min === null ? Number.NEGATIVE_INFINITY : rankOf(min),
      max: max === null ? Number.POSITIVE_INFINITY : rankOf(max),
    };
    return [{ field, range }];
  }
}

/** Copies the rows that it finds into records, and decodes those as one batch. */
class Fetcher implements RowFetcher {
  private readonly records = new ByteWriter();
  private readonly recordDecoder: RecordDecoder;
  private readonly finder: GroupFinder;
  private offsets = new Int32Array(0);
  private found = new Int32Array(0);

  constructor(
    tree: Tree,
    private readonly decoder: ColumnDecoder,
  ) {
    this.finder = tree.groupFinder(decoder.projection);
    this.recordDecoder = new RecordDecoder(decoder.projection.schema, decoder.projection.fields);
  }

  fetch(keys: BytesVector, count: number): RowBatch & { readonly found: Int32Array } {
    const { view, starts, ends, nulls } = keys;
    if (this.found.length < count) {
      this.found = new Int32Array(Math.max(count, 2 * this.found.length));
      this.offsets = new Int32Array(this.found.length);
    }
    const { records, offsets, found } = this;
    records.length = 0;
    let rowCount = 0;
    for (let i = 0; i < count; i++) {
      if (i % MAX_GROUP_KEYS === 0) this.finder.begin(keys, i, Math.min(i + MAX_GROUP_KEYS, count));
      if ((nulls !== null && nulls[i] !== 0) || ends[i] - starts[i] > MAX_KEY_BYTES) continue;
      const record = beginRecord(records);
      records.copy(view, starts[i], ends[i]);
      endKey(records, record);
      if (this.finder.find(i, records) === 'row') {
        endStoredRecord(records, record);
        offsets[rowCount] = record;
        found[rowCount++] = i;
      } else {
        records.length = record;
      }
    }
    return { rowCount, found, columns: this.decoder.decode(this.recordDecoder.decode(records, offsets, 0, rowCount)) };
  }
}
