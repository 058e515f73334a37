import { MAX_BLOCK_ROWS } from '../../storage/block/chunk-format.js';
import { BlockEncoder, SPAN_BYTES } from '../../storage/block/encode/block-encoder.js';
import type { FieldSchema } from '../../storage/entry-batch.js';
import { blockLimitBytes, FEW_ROWS, type RunWriter } from '../../storage/segment/run-writer.js';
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
export class BlockFeed {
  /** Of the block being filled. */
  private rowCount = 0;
  private hasTombstones = false;
  private sizeBytes = 0;
  /** How many of its rows have had their values moved to `shelf`, and where those end. */
  private shelvedRows = 0;
  private shelfEnd: number;

  private readonly maxRows: number;
  private readonly strideBytes: number;
  private readonly spans: number;
  private readonly tombstones: number;
  private readonly shelf: number;
  private readonly encoder: BlockEncoder;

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
    this.tombstones = space.allocate(this.maxRows);
    this.shelf = space.allocate(unfilledBytes);
    this.shelfEnd = this.shelf;
    const room = space.allocate(BlockEncoder.roomFor(schema.length, this.maxRows, unfilledBytes + MAX_WINDOW_BYTES));
    this.encoder = new BlockEncoder(
      space,
      room,
      schema.map(({ storageClass }) => storageClass),
    );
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
      tombstones + rowCount,
      blockLimitBytes(sizes, rowCount) - this.sizeBytes,
    );
    this.rowCount += taken;
    this.sizeBytes += kernels.locatedBytes();
    if (kernels.hasTombstones()) this.hasTombstones = true;
    if (this.rowCount === this.maxRows || this.sizeBytes >= blockLimitBytes(sizes, this.rowCount)) this.flush();
    else if (taken === records.length) this.shelve();
    return taken;
  }

  /** Writes what there is as a block. */
  flush(): void {
    if (this.rowCount === 0) return;
    const { spans, strideBytes } = this;
    const deleted = this.hasTombstones ? this.tombstones : 0;
    this.writer.appendBlock(this.encoder.encode({ spans, strideBytes, deleted }, this.rowCount));
    this.rowCount = 0;
    this.hasTombstones = false;
    this.sizeBytes = 0;
    this.shelvedRows = 0;
    this.shelfEnd = this.shelf;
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
