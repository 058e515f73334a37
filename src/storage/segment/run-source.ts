import { ByteWriter } from '../../types/byte-writer.js';
import type { BytesVector, Vector } from '../../types/vector.js';
import { ChunkReader, readBitmap } from '../block/chunk-reader.js';
import { type EntryBatch, type FieldSchema, NO_ENTRIES } from '../entry-batch.js';
import type { Bound, EntrySource, ScanRequest } from '../layer.js';
import { beginRecord, endKey, endRecord } from '../record.js';
import { RecordDecoder } from '../record-decoder.js';
import type { SegmentInfo } from '../segment-info.js';
import type { SegmentStore } from '../segment-store.js';
import { chunkItem } from './cache-items.js';
import { FIRST_FIELD_CHUNK, KEY_CHUNK, type SegmentIndex, TOMBSTONE_CHUNK } from './segment-index.js';
import type { SegmentReader } from './segment-reader.js';
import { compareKey, firstSegmentReaching } from './segment-search.js';

/** A scan that would fill more of the cache than this goes past it, since it would sweep out all else and itself too. */
const MAX_CACHE_SHARE = 1 / 4;

/** Scans a run, reading only the chunks that are wanted. */
export class RunSource implements EntrySource {
  private segment = 0;
  private block = 0;
  private start: Bound | undefined;
  /** Starts at one block and doubles, so that a scan which stops early or jumps about has read little in vain. */
  private blocksPerBatch = 1;
  private readonly buffer = new ByteWriter(0);
  private readonly keys = new ChunkReader('bytes', this.buffer);
  private readonly fields: ChunkReader[];
  /** Where each chunk of the block being read lies in the buffer. */
  private readonly chunkOffsets: number[] = [];
  private runBytes: number | undefined;

  constructor(
    private readonly store: SegmentStore,
    private readonly segments: readonly SegmentInfo[],
    private readonly request: ScanRequest,
  ) {
    this.fields = request.fields.map((field) => new ChunkReader(request.schema[field].storageClass, this.buffer));
  }

  next(start: Bound, end: Bound | null): EntryBatch | undefined {
    if (start !== this.start) this.skipTo(start);
    const info = this.segments[this.segment];
    if (info === undefined || (end !== null && compareKey(info.firstKey, end.view, 0, end.bytes.length) >= 0)) {
      return undefined;
    }
    const reader = this.store.reader(info);
    const { index } = reader;
    const startsBelowEnd = (block: number): boolean =>
      end === null || index.compareFirstKey(block, end.view, 0, end.bytes.length) < 0;
    if (!startsBelowEnd(this.block)) return undefined;

    const blocks = this.takeBlocks(index, startsBelowEnd);
    const overhangs = blocks.length > 0 && this.overhangs(reader, blocks[0], start, end);
    if (this.block === index.blockCount) {
      this.segment++;
      this.block = 0;
    }
    return blocks.length === 0 ? NO_ENTRIES : this.read(reader, blocks, this.request.needsKeys || overhangs);
  }

  rewind(): void {
    this.segment = 0;
    this.block = 0;
    this.start = undefined;
    this.blocksPerBatch = 1;
  }

  private skipTo(start: Bound): void {
    this.start = start;
    const { length } = start.bytes;
    const segment = firstSegmentReaching(this.segments, start.view, 0, length);
    if (segment < this.segment) return;
    const info = this.segments[segment];
    const isInside = info !== undefined && compareKey(info.firstKey, start.view, 0, length) < 0;
    const block = isInside ? this.store.reader(info).index.blockFor(start.view, 0, length) : 0;
    if (segment === this.segment && block <= this.block) return;
    this.segment = segment;
    this.block = block;
    this.blocksPerBatch = 1;
  }

  /** Chooses the next batch's blocks from the current segment, and moves past them. */
  private takeBlocks(index: SegmentIndex, startsBelowEnd: (block: number) => boolean): number[] {
    const { ranks, statistics, bufferBlocks, bufferBytes } = this.request;
    const blocks: number[] = [];
    let sizeBytes = 0;
    for (; this.block < index.blockCount && blocks.length < this.blocksPerBatch; this.block++) {
      const { block } = this;
      if (!startsBelowEnd(block)) break;
      if (ranks.some(({ field, range }) => field < index.fieldCount && !index.mayOverlap(block, field, range))) {
        statistics.blocksSkipped++;
        continue;
      }
      sizeBytes += index.chunkStart(block, index.chunkCount);
      if (sizeBytes > bufferBytes && blocks.length > 0) break;
      blocks.push(block);
    }
    statistics.blocksRead += blocks.length;
    this.blocksPerBatch = Math.min(2 * this.blocksPerBatch, bufferBlocks);
    return blocks;
  }

  /** Whether the blocks from `first` up to the current one may hold keys outside the range. */
  private overhangs({ index, info }: SegmentReader, first: number, start: Bound, end: Bound | null): boolean {
    if (index.compareFirstKey(first, start.view, 0, start.bytes.length) < 0) return true;
    if (end === null) return false;
    if (this.block < index.blockCount) return index.compareFirstKey(this.block, end.view, 0, end.bytes.length) > 0;
    return compareKey(info.lastKey, end.view, 0, end.bytes.length) >= 0;
  }

  private read(reader: SegmentReader, blocks: readonly number[], withKeys: boolean): EntryBatch {
    const { index } = reader;
    const { fields, schema } = this.request;
    const rowCount = blocks.reduce((total, block) => total + index.rowCount(block), 0);
    const stored = fields.filter((field) => field < index.fieldCount).map((field) => FIRST_FIELD_CHUNK + field);
    const chunks = withKeys ? [KEY_CHUNK, TOMBSTONE_CHUNK, ...stored] : [TOMBSTONE_CHUNK, ...stored];

    const usesCache = this.request.usesCache && this.fitsCache(index, blocks[0], chunks);

    this.buffer.length = 0;
    if (withKeys) this.keys.begin(rowCount);
    for (const field of this.fields) field.begin(rowCount);
    let deleted: Uint8Array | null = null;
    let row = 0;
    for (const block of blocks) {
      const count = index.rowCount(block);
      const offsets = usesCache ? this.copyChunks(reader, block, chunks) : this.readChunks(reader, block, chunks);
      if (withKeys) this.keys.appendChunk(offsets[KEY_CHUNK], count);
      if (index.chunkSize(block, TOMBSTONE_CHUNK) > 0) {
        deleted ??= new Uint8Array(rowCount);
        readBitmap(this.buffer.view, offsets[TOMBSTONE_CHUNK], count, deleted, row);
      }
      for (let i = 0; i < stored.length; i++) this.fields[i].appendChunk(offsets[stored[i]], count);
      row += count;
    }
    for (let i = stored.length; i < fields.length; i++)
      this.fields[i].appendRepeated(fillOf(schema[fields[i]]), rowCount);

    const keys = withKeys ? (this.keys.vector() as BytesVector) : null;
    return { rowCount, keys, deleted, fields: this.fields.map((field) => field.vector()) };
  }

  /** Whether these chunks of the whole run would, to judge by one block. */
  private fitsCache(index: SegmentIndex, block: number, chunks: readonly number[]): boolean {
    this.runBytes ??= this.segments.reduce((total, { sizeBytes }) => total + sizeBytes, 0);
    const wantedBytes = chunks.reduce((total, chunk) => total + index.chunkSize(block, chunk), 0);
    const share = wantedBytes / index.chunkStart(block, index.chunkCount);
    return share * this.runBytes <= MAX_CACHE_SHARE * this.store.cache.capacityBytes;
  }

  /** Takes chunks from the cache, which saves a system call and a checksum for each, and puts there those it lacks. */
  private copyChunks(reader: SegmentReader, block: number, chunks: readonly number[]): readonly number[] {
    const { buffer, chunkOffsets } = this;
    const { cache } = this.store;
    for (const chunk of chunks) {
      const sizeBytes = reader.index.chunkSize(block, chunk);
      if (sizeBytes === 0) continue;
      chunkOffsets[chunk] = buffer.length;
      const item = chunkItem(reader.index, block, chunk);
      if (cache.copy(reader, item, sizeBytes, buffer)) continue;
      reader.readChunks(block, chunk, chunk + 1, buffer);
      cache.insert(reader, item, buffer.bytes.subarray(chunkOffsets[chunk], buffer.length));
    }
    return chunkOffsets;
  }

  /** Reads chunks that lie next to each other with one call. */
  private readChunks(reader: SegmentReader, block: number, chunks: readonly number[]): readonly number[] {
    const { index } = reader;
    for (let i = 0; i < chunks.length; ) {
      const first = chunks[i];
      const origin = this.buffer.length - index.chunkStart(block, first);
      let end = first;
      for (; i < chunks.length && chunks[i] === end; i++, end++)
        this.chunkOffsets[end] = origin + index.chunkStart(block, end);
      if (index.chunkStart(block, end) > index.chunkStart(block, first))
        reader.readChunks(block, first, end, this.buffer);
    }
    return this.chunkOffsets;
  }
}

/** The value that a field has in entries older than it, as a vector of one row. */
function fillOf(field: FieldSchema): Vector {
  const record = new ByteWriter(16);
  endKey(record, beginRecord(record));
  endRecord(record, 0);
  return new RecordDecoder([field]).decode(record, new Int32Array(1), 0, 1).fields[0];
}
