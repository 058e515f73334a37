import { MAX_BLOCK_ROWS } from '../../storage/block/chunk-format.js';
import {
  ChunkEncoder,
  type LocatedBlock,
  type LocatedColumn,
  SPAN_BYTES,
} from '../../storage/block/encode/chunk-encoder.js';
import type { FieldSchema } from '../../storage/entry-batch.js';
import { blockLimitBytes, FEW_ROWS, type RunWriter } from '../../storage/segment/run-writer.js';
import type { StorageClass } from '../../types/data-type.js';
import type { Workspace } from '../kernels/workspace.js';
import { MAX_WINDOW_BYTES } from '../sort/run-merger.js';

/** Limits the rows of a block only in a table of more than 512 columns. */
const MAX_BLOCK_VALUES = 2 ** 21;
/** Between columns of spans. At a power of two apart, they would compete for the same lines of the cache. */
const STAGGER_BYTES = 192;

/**
 * Cuts sorted records in a workspace into blocks, which are encoded from where the records lie. The records must have
 * every field that has a fill.
 */
export class BlockFeed implements LocatedBlock {
  /** Of the block being filled. */
  rowCount = 0;
  deleted: Uint8Array | null = null;
  private sizeBytes = 0;
  /** How many of its rows have had their values moved to `shelf`, and where those end. */
  private shelvedRows = 0;
  private shelfEnd: number;

  private readonly maxRows: number;
  private readonly strideBytes: number;
  private readonly spans: number;
  private readonly tombstones: Uint8Array;
  private readonly shelf: number;
  private readonly encoder: ChunkEncoder;

  constructor(
    private readonly space: Workspace,
    private readonly schema: readonly FieldSchema[],
    private readonly writer: RunWriter,
  ) {
    const columnCount = schema.length + 1;
    const unfilledBytes = blockLimitBytes(writer.sizes, 0);
    this.maxRows = Math.min(MAX_BLOCK_ROWS, Math.floor(MAX_BLOCK_VALUES / columnCount));
    this.strideBytes = this.maxRows * SPAN_BYTES + STAGGER_BYTES;
    this.spans = space.allocate(columnCount * this.strideBytes);
    this.tombstones = new Uint8Array(space.bytes.buffer, space.allocate(this.maxRows), this.maxRows);
    this.shelf = space.allocate(unfilledBytes);
    this.shelfEnd = this.shelf;
    this.encoder = new ChunkEncoder(space, space.allocate(ChunkEncoder.roomFor(unfilledBytes + MAX_WINDOW_BYTES)));
  }

  /** Takes one or more records from the start of a list, and returns their number. Once it has all, they may change. */
  add(records: Int32Array): number {
    const { kernels } = this.space;
    const { sizes } = this.writer;
    const { rowCount, schema, spans, strideBytes, tombstones } = this;
    const offered = Math.min(records.length, (rowCount < FEW_ROWS ? FEW_ROWS : this.maxRows) - rowCount);
    const taken = kernels.locateFields(
      records.byteOffset,
      offered,
      schema.length,
      spans + rowCount * SPAN_BYTES,
      strideBytes,
      tombstones.byteOffset + rowCount,
      blockLimitBytes(sizes, rowCount) - this.sizeBytes,
    );
    this.rowCount += taken;
    this.sizeBytes += kernels.locatedBytes();
    if (kernels.hasTombstones()) this.deleted = tombstones;
    if (this.rowCount === this.maxRows || this.sizeBytes >= blockLimitBytes(sizes, this.rowCount)) this.flush();
    else if (taken === records.length) this.shelve();
    return taken;
  }

  /** Writes what there is as a block. */
  flush(): void {
    if (this.rowCount > 0) this.writer.appendBlock(this);
    this.rowCount = 0;
    this.deleted = null;
    this.sizeBytes = 0;
    this.shelvedRows = 0;
    this.shelfEnd = this.shelf;
  }

  keys(): LocatedColumn {
    return this.column(0, 'bytes');
  }

  field(field: number): LocatedColumn {
    return this.column(field + 1, this.schema[field].storageClass);
  }

  private column(column: number, storageClass: StorageClass): LocatedColumn {
    return { encoder: this.encoder, spans: this.spans + column * this.strideBytes, count: this.rowCount, storageClass };
  }

  /** Keeps the values of an unfinished block, since the merge will write over the records. */
  private shelve(): void {
    for (let column = 0; column <= this.schema.length; column++) {
      const spans = this.spans + column * this.strideBytes + this.shelvedRows * SPAN_BYTES;
      this.shelfEnd = this.space.kernels.moveValues(spans, this.rowCount - this.shelvedRows, this.shelfEnd);
    }
    this.shelvedRows = this.rowCount;
  }
}
