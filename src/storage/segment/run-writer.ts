import { ByteWriter } from '../../types/byte-writer.js';
import type { BytesVector } from '../../types/vector.js';
import { rowNumbers } from '../../types/vector-builder.js';
import { MAX_BLOCK_ROWS } from '../block/chunk-format.js';
import type { EncodedBlock } from '../block/encode/block-encoder.js';
import { encodeBatch, totalLength } from '../block/encode/encode-batch.js';
import type { FieldSchema, KeyedBatch } from '../entry-batch.js';
import { EntryBuilder, sliceEntries } from '../entry-builder.js';
import type { Directory, WritableFile } from '../files/file-system.js';
import type { SegmentInfo } from '../segment-info.js';
import { SegmentWriter } from './segment-writer.js';

/** How large the writer makes things. Readers do not depend on it. */
export interface SegmentSizes {
  /** Before encoding. A lookup that misses the cache reads one block, and a scan makes a call for each. */
  readonly blockBytes: number;
  readonly segmentBytes: number;
}

export const DEFAULT_SEGMENT_SIZES: SegmentSizes = { blockBytes: 64 * 1024, segmentBytes: 32 * 2 ** 20 };

/** Wide rows stretch a block, up to this many times its size, rather than leave it too few to scan by column. */
const MAX_BLOCK_STRETCH = 4;
export const FEW_ROWS = 128;
const STRIDE_ROWS = 64;
const EARLY_SYNC_BYTES = 2 * 2 ** 20;

/** A block of so many rows is full once it has this many bytes. */
export function blockLimitBytes({ blockBytes }: SegmentSizes, rowCount: number): number {
  return blockBytes * (rowCount < FEW_ROWS ? MAX_BLOCK_STRETCH : 1);
}

/** Writes one sorted run, cutting it into blocks and segments. */
export class RunWriter {
  private readonly buffer = new ByteWriter();
  /** Entries that have not filled a block yet. */
  private readonly pending: EntryBuilder;
  private blockBytes = 0;
  private current: SegmentWriter | undefined;
  private readonly names: string[] = [];
  private readonly finished: SegmentInfo[] = [];
  private readonly syncs: Promise<void>[] = [];
  /** Of the current segment: the sync under way, and its size when the last began. */
  private earlySync: Promise<void> | undefined;
  private earlySyncBytes = 0;

  constructor(
    private readonly directory: Directory,
    private readonly newName: () => string,
    private readonly fields: readonly FieldSchema[],
    readonly sizes: SegmentSizes,
  ) {
    this.pending = new EntryBuilder(fields, true);
  }

  /** Keys must rise strictly, across batches too. */
  append(batch: KeyedBatch): void {
    const strings = [batch.keys, ...batch.fields.filter((vector) => vector.kind === 'bytes')];
    for (let from = 0; from < batch.rowCount; ) {
      const to = this.fillBlock(strings, from, batch.rowCount);
      const isFull = this.isFull(this.pending.rowCount + to - from);
      if (isFull && this.pending.rowCount === 0) {
        this.writeBlock(encodeBatch(sliceEntries(batch, from, to)));
      } else {
        this.pending.append(sliceEntries(batch, from, to), rowNumbers(to - from), 0, to - from);
        if (isFull) this.writePending();
      }
      from = to;
    }
  }

  /** As `append`, for a caller that makes its own blocks, in memory of its own. */
  appendBlock(block: EncodedBlock): void {
    this.writePending();
    this.writeBlock(block);
  }

  /** Resolves once every segment is synced. */
  async finish(): Promise<SegmentInfo[]> {
    this.writePending();
    this.finishSegment();
    await Promise.all(this.syncs);
    if (this.finished.length > 0) await this.directory.sync();
    return this.finished;
  }

  /** Deletes what was written. It does not fail: recovery removes what it misses. */
  abandon(): void {
    if (this.current !== undefined) this.closeSegment(this.current.file, async () => {});
    for (const name of this.names.splice(0)) this.directory.remove(name).catch(() => {});
  }

  /** Counts rows from `from` into the open block until it is full, and returns the row after them. */
  private fillBlock(strings: readonly BytesVector[], from: number, end: number): number {
    const numberBytes = 8 * (this.fields.length + 1 - strings.length);
    const held = this.pending.rowCount - from;
    let row = from;
    // Summing a column over many rows at a time is far cheaper, so only the last stride goes row by row.
    for (let stride = STRIDE_ROWS; row < end; ) {
      const next = Math.min(row + stride, end);
      let addedBytes = numberBytes * (next - row);
      for (const vector of strings) addedBytes += totalLength(vector, row, next);
      const isFull = this.isFull(held + next, this.blockBytes + addedBytes);
      if (isFull && stride > 1) {
        stride = Math.ceil(stride / 8);
        continue;
      }
      this.blockBytes += addedBytes;
      row = next;
      if (isFull) break;
    }
    return row;
  }

  private isFull(rowCount: number, sizeBytes = this.blockBytes): boolean {
    return sizeBytes >= blockLimitBytes(this.sizes, rowCount) || rowCount >= MAX_BLOCK_ROWS;
  }

  private writePending(): void {
    if (this.pending.rowCount === 0) return;
    this.writeBlock(encodeBatch(this.pending.batch() as KeyedBatch));
    this.pending.clear();
  }

  private writeBlock(block: EncodedBlock): void {
    if (this.current === undefined) {
      const name = this.newName();
      const lastKey = this.finished.at(-1)?.lastKey;
      this.current = new SegmentWriter(name, this.directory.create(name), this.fields.length, this.buffer, lastKey);
      this.names.push(name);
    }
    this.current.writeBlock(block);
    this.blockBytes = 0;
    if (this.current.sizeBytes >= this.sizes.segmentBytes) this.finishSegment();
    else if (this.current.sizeBytes >= this.earlySyncBytes + EARLY_SYNC_BYTES) this.syncEarly(this.current);
  }

  /** The kernel would leave the disk idle until the segment's own sync, and a load would then wait for all of it. */
  private syncEarly({ file, sizeBytes }: SegmentWriter): void {
    if (this.earlySync !== undefined) return;
    this.earlySyncBytes = sizeBytes;
    // One that fails stays in `earlySync`, and so fails the segment.
    const sync = file.sync().then(() => {
      if (this.earlySync === sync) this.earlySync = undefined;
    });
    sync.catch(() => {});
    this.earlySync = sync;
  }

  /** The sync goes on beside the writing of the next segment. */
  private finishSegment(): void {
    if (this.current === undefined) return;
    const { file } = this.current;
    this.finished.push(this.current.finish());
    this.closeSegment(file, () => file.sync());
  }

  /** Closes the file once any early sync, and then `last`, have ended. */
  private closeSegment(file: WritableFile, last: () => Promise<void>): void {
    const sync = (this.earlySync?.then(last) ?? last()).finally(() => file.close());
    this.current = undefined;
    this.earlySync = undefined;
    this.earlySyncBytes = 0;
    sync.catch(() => {});
    this.syncs.push(sync);
  }
}
