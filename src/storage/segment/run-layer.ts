import { ByteWriter } from '../../types/byte-writer.js';
import { hashBytes, ownedCopy } from '../../types/bytes.js';
import type { BytesVector } from '../../types/vector.js';
import { mayContain } from '../block/bloom-filter.js';
import { KeySearch } from '../block/key-search.js';
import type { Bound, EntrySource, Finding, GroupFinder, Layer, Projection, ScanRequest } from '../layer.js';
import type { SegmentInfo } from '../segment-info.js';
import type { SegmentStore } from '../segment-store.js';
import { readRow } from './block-rows.js';
import { filterItem, rowsItem } from './cache-items.js';
import { GroupSearch } from './group-search.js';
import { RunSource } from './run-source.js';
import { BLOOM_CHUNK, KEY_CHUNK, type SegmentIndex } from './segment-index.js';
import type { SegmentReader } from './segment-reader.js';
import { compareKey, firstSegmentReaching } from './segment-search.js';

/** Holds what a lookup reads on a cache miss. */
let missBuffer = new ByteWriter();
const MAX_KEPT_BUFFER_BYTES = 2 ** 20;

const keySearch = new KeySearch();
/** For fewer keys, searching together saves less than it costs. */
const MIN_GROUP_KEYS = 8;

/** A sorted run of disjoint segments, as a layer. */
export class RunLayer implements Layer {
  /** While keys keep being found, the filter of a cached block is only a detour. */
  private foundLastKey = false;

  constructor(
    private readonly store: SegmentStore,
    readonly segments: readonly SegmentInfo[],
  ) {}

  find(key: DataView, start: number, end: number, projection: Projection, out: ByteWriter): Finding {
    const finding = this.search(key, start, end, projection, out);
    this.foundLastKey = finding !== 'absent';
    return finding;
  }

  groupFinder(projection: Projection): GroupFinder {
    let search: GroupSearch | undefined;
    let group: { keys: BytesVector; from: number; search: GroupSearch | undefined };
    return {
      begin: (keys, from, to) => {
        group = { keys, from, search: undefined };
        if (!this.foundLastKey || to - from < MIN_GROUP_KEYS) return;
        search ??= new GroupSearch(this.store.cache, (key, start, end) => this.readerFor(key, start, end));
        search.run(keys, from, to, projection);
        group.search = search;
      },
      find: (key, out) => {
        const { view, starts, ends } = group.keys;
        const finding =
          group.search?.read(key - group.from, projection, out) ??
          this.search(view, starts[key], ends[key], projection, out);
        this.foundLastKey = finding !== 'absent';
        return finding;
      },
    };
  }

  scan(request: ScanRequest): EntrySource {
    return new RunSource(this.store, this.segments, request);
  }

  sizeBytes(): number {
    return this.segments.reduce((total, { sizeBytes }) => total + sizeBytes, 0);
  }

  estimateEntries(start: Bound, end: Bound | null): number {
    let total = 0;
    for (const segment of this.segmentsWithin(start, end)) {
      if (liesWithin(segment, start, end)) {
        total += segment.rowCount;
      } else {
        const { index } = this.store.reader(segment);
        const [first, last] = blocksWithin(index, start, end);
        // The two ends cover half a block each on average, and a range inside one block mostly far less.
        total += Math.ceil((Math.max(last - first, 1 / 64) * segment.rowCount) / index.blockCount);
      }
    }
    return total;
  }

  sampleKeys(start: Bound, end: Bound | null, entriesApart: number): Uint8Array[] {
    const keys: Uint8Array[] = [];
    let entries = 0;
    for (const segment of this.segmentsWithin(start, end)) {
      const { index } = this.store.reader(segment);
      const [first, last] = blocksWithin(index, start, end);
      const blockRows = segment.rowCount / index.blockCount;
      // Stepping by the blocks' mean size spares a look at each.
      const stride = Math.ceil(entriesApart / blockRows);
      let block = first + Math.max(Math.ceil((entriesApart - entries) / blockRows), 0);
      for (; block <= last; block += stride) keys.push(ownedCopy(index.firstKey(block)));
      entries = entriesApart - (block - last - 1) * blockRows;
    }
    return keys;
  }

  private *segmentsWithin(start: Bound, end: Bound | null): Generator<SegmentInfo> {
    const { segments } = this;
    for (let i = firstSegmentReaching(segments, start.view, 0, start.bytes.length); i < segments.length; i++) {
      if (end !== null && compareKey(segments[i].firstKey, end.view, 0, end.bytes.length) >= 0) return;
      yield segments[i];
    }
  }

  /** Of the only segment that could hold the key. */
  private readerFor(key: DataView, start: number, end: number): SegmentReader | undefined {
    const segment = this.segments[firstSegmentReaching(this.segments, key, start, end)];
    if (segment === undefined || compareKey(segment.firstKey, key, start, end) > 0) return undefined;
    return this.store.reader(segment);
  }

  private search(key: DataView, start: number, end: number, projection: Projection, out: ByteWriter): Finding {
    const reader = this.readerFor(key, start, end);
    if (reader === undefined) return 'absent';
    const { index } = reader;
    const block = index.blockFor(key, start, end);
    const { cache } = this.store;
    let cached = this.foundLastKey ? cache.find(reader, rowsItem(block)) : -1;
    if (cached < 0) {
      if (!this.passesFilter(reader, block, hashBytes(key, start, end))) return 'absent';
      cached = cache.find(reader, rowsItem(block));
    }
    if (cached >= 0) {
      const { length } = out;
      try {
        const finding = findInBlock(cache.memory.view, cached, index, block, key, start, end, projection, out);
        if (cache.isIntact()) return finding;
      } catch (error) {
        if (cache.isIntact()) throw error;
      }
      out.length = length;
    }
    const view = this.load(reader, block, rowsItem(block), KEY_CHUNK, index.chunkCount);
    return findInBlock(view, 0, index, block, key, start, end, projection, out);
  }

  private passesFilter(reader: SegmentReader, block: number, hash: number): boolean {
    const { cache } = this.store;
    const sizeBytes = reader.index.chunkSize(block, BLOOM_CHUNK);
    const cached = cache.find(reader, filterItem(block));
    if (cached >= 0) {
      const passes = mayContain(cache.memory.view, cached, sizeBytes, hash);
      if (cache.isIntact()) return passes;
    }
    return mayContain(this.load(reader, block, filterItem(block), BLOOM_CHUNK, KEY_CHUNK), 0, sizeBytes, hash);
  }

  private load(reader: SegmentReader, block: number, item: number, firstChunk: number, endChunk: number): DataView {
    if (missBuffer.bytes.length > MAX_KEPT_BUFFER_BYTES) missBuffer = new ByteWriter();
    missBuffer.length = 0;
    reader.readChunks(block, firstChunk, endChunk, missBuffer);
    this.store.cache.insert(reader, item, missBuffer.written());
    return missBuffer.view;
  }
}

/** The block lies in `view` from `at`, starting with its key chunk. */
function findInBlock(
  view: DataView,
  at: number,
  index: SegmentIndex,
  block: number,
  key: DataView,
  start: number,
  end: number,
  projection: Projection,
  out: ByteWriter,
): Finding {
  keySearch.begin(view, at, index.rowCount(block), key, start, end);
  return readRow(view, at, index, block, keySearch.finish(view, key), projection, out);
}

function liesWithin({ firstKey, lastKey }: SegmentInfo, start: Bound, end: Bound | null): boolean {
  if (compareKey(firstKey, start.view, 0, start.bytes.length) < 0) return false;
  return end === null || compareKey(lastKey, end.view, 0, end.bytes.length) < 0;
}

function blocksWithin(index: SegmentIndex, start: Bound, end: Bound | null): [first: number, last: number] {
  const first = index.blockFor(start.view, 0, start.bytes.length);
  return [first, end === null ? index.blockCount - 1 : index.blockFor(end.view, 0, end.bytes.length)];
}
