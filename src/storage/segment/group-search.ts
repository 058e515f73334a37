// A lookup misses the processor's cache a dozen times, and each read depends on the last. JavaScript has no prefetch,
// but in a loop that does nothing except read, the processor waits for many misses at once. So a group of keys goes
// through each step together, and such a loop comes before each.

import type { ByteWriter } from '../../types/byte-writer.js';
import type { BytesVector } from '../../types/vector.js';
import { KeySearch } from '../block/key-search.js';
import { type Finding, MAX_GROUP_KEYS, type Projection } from '../layer.js';
import type { BlockCache } from './block-cache.js';
import { readRow } from './block-rows.js';
import { rowsItem } from './cache-items.js';
import { FIRST_FIELD_CHUNK, KEY_CHUNK } from './segment-index.js';
import type { SegmentReader } from './segment-reader.js';

/** What is known of one key's place. */
class Place {
  /** Undefined for a key that this search cannot answer. */
  reader: SegmentReader | undefined = undefined;
  block = 0;
  /** Where the block is in the cache, and the ticket that says whether it still is. */
  at = 0;
  ticket = 0;
  row = 0;
  readonly search = new KeySearch();
}

/** Searches the cached blocks of a run for several keys at once. */
export class GroupSearch {
  private readonly places = Array.from({ length: MAX_GROUP_KEYS }, () => new Place());
  private readonly addresses = new Int32Array(2 * MAX_GROUP_KEYS);
  private count = 0;

  constructor(
    private readonly cache: BlockCache,
    private readonly readerFor: (key: DataView, start: number, end: number) => SegmentReader | undefined,
  ) {}

  /** Searches for keys `from` up to `to`. */
  run(keys: BytesVector, from: number, to: number, { fields }: Projection): void {
    this.count = to - from;
    this.findBlocks(keys, from);
    const group = this.places.slice(0, this.count).filter(({ reader }) => reader !== undefined);
    try {
      this.findRows(keys, from, group);
    } catch (error) {
      if (group.every(({ ticket }) => this.cache.isIntact(ticket))) throw error;
      for (const place of group) place.reader = undefined;
      return;
    }
    for (const field of fields) this.prefetchField(field, group);
  }

  /** As `Layer.find`, for the key at this position of the group. Undefined if its block is not in the cache. */
  read(position: number, projection: Projection, out: ByteWriter): Finding | undefined {
    const { cache } = this;
    const { reader, block, at, ticket, row } = this.places[position];
    if (reader === undefined) return undefined;
    const { length } = out;
    try {
      const finding = readRow(cache.memory.view, at, reader.index, block, row, projection, out);
      if (cache.isIntact(ticket)) return finding;
    } catch (error) {
      if (cache.isIntact(ticket)) throw error;
    }
    out.length = length;
    return undefined;
  }

  private findBlocks({ view, starts, ends }: BytesVector, from: number): void {
    const { cache, places, addresses, count } = this;
    for (let i = 0; i < count; i++) {
      const place = places[i];
      place.reader = this.readerFor(view, starts[from + i], ends[from + i]);
      if (place.reader === undefined) continue;
      place.block = place.reader.index.blockFor(view, starts[from + i], ends[from + i]);
      addresses[i] = cache.slotAddress(place.reader, rowsItem(place.block));
    }
    cache.prefetchEntries(addresses, count);
    for (let i = 0; i < count; i++) {
      const place = places[i];
      if (place.reader === undefined) continue;
      place.at = cache.find(place.reader, rowsItem(place.block));
      place.ticket = cache.ticket;
      if (place.at < 0) place.reader = undefined;
    }
  }

  private findRows({ view: keys, starts, ends }: BytesVector, from: number, group: readonly Place[]): void {
    const { cache, places, addresses } = this;
    const { view } = cache.memory;
    for (let i = 0; i < this.count; i++) {
      const { reader, search, at, block } = places[i];
      if (reader !== undefined)
        search.begin(view, at, reader.index.rowCount(block), keys, starts[from + i], ends[from + i]);
    }
    for (let probes = group.length; probes > 0; cache.prefetch(addresses, probes)) {
      probes = 0;
      for (const { search } of group) {
        if (search.probe >= 0) search.step(view, keys);
        if (search.probe >= 0) addresses[probes++] = search.probe;
      }
    }
    for (const place of group) place.row = place.search.finish(view, keys);
  }

  /** A chunk's head, and the place as far through the chunk as the row is through the block. */
  private prefetchField(field: number, group: readonly Place[]): void {
    const { addresses } = this;
    let count = 0;
    for (const { reader, block, at, row } of group) {
      const { index } = reader as SegmentReader;
      if (row < 0 || field >= index.fieldCount) continue;
      const chunk = FIRST_FIELD_CHUNK + field;
      const head = at + index.chunkStart(block, chunk) - index.chunkStart(block, KEY_CHUNK);
      addresses[count++] = head;
      addresses[count++] = head + ((row + 0.5) * index.chunkSize(block, chunk)) / index.rowCount(block);
    }
    this.cache.prefetch(addresses, count);
  }
}
