// Verified blocks for lookups and chunks for scans, in memory that all threads share.
//
// It is a ring. An insert advances the head and overwrites the oldest entries. A reader takes no
// lock: it reads an entry in place, and then checks that the head has not come round to it meanwhile.
//
//   words 0 and 1   the head, and the writers' lock
//   slots           a hash table of tickets. A ticket is the head, in units, when its entry was made
//   ring            entries: three words of identity, padding to one unit, then the bytes

import { threadId } from 'node:worker_threads';
import type { ByteWriter } from '../../types/byte-writer.js';
import { type Memory, memoryOf } from '../../types/bytes.js';

const HEAD = 0;
const LOCK = 1;
const FIRST_SLOT = 16;
const UNIT_BYTES = 64;
const RING_BYTES_PER_SLOT = 1024;
const WAYS = 4;

/** Identifies a segment among all that this process will ever see. */
export interface CacheIdentity {
  readonly high: number;
  readonly low: number;
}

export class BlockCache {
  readonly memory: Memory;
  /** Of the entry that `find` last returned. */
  ticket = 0;
  private readonly words: Int32Array;
  private readonly slotCount: number;
  private readonly ringStart: number;
  private readonly ringUnits: number;
  /** Written only so that the reads of a prefetch are not optimised away. */
  private readonly sink = new Int32Array(1);

  /** The size is rounded down to a power of two, from 64 kB to 1 GB. Pages cost nothing until they are used. */
  static allocate(sizeBytes: number): SharedArrayBuffer {
    const ringBytes = 2 ** Math.min(30, Math.max(16, Math.floor(Math.log2(sizeBytes))));
    return new SharedArrayBuffer(4 * (FIRST_SLOT + ringBytes / RING_BYTES_PER_SLOT) + ringBytes);
  }

  constructor(private readonly buffer: SharedArrayBuffer) {
    const ringBytes = 2 ** Math.floor(Math.log2(buffer.byteLength));
    this.memory = memoryOf(Buffer.from(buffer));
    this.words = new Int32Array(buffer);
    this.slotCount = ringBytes / RING_BYTES_PER_SLOT;
    this.ringStart = buffer.byteLength - ringBytes;
    this.ringUnits = ringBytes / UNIT_BYTES;
  }

  get capacityBytes(): number {
    return this.ringUnits * UNIT_BYTES;
  }

  /** Where the item's bytes are in `memory`, or -1. Trust nothing read there until `isIntact` says so. */
  find(segment: CacheIdentity, item: number): number {
    const { words } = this;
    const head = Atomics.load(words, HEAD);
    const bucket = this.bucketOf(segment, item);
    for (let slot = bucket; slot < bucket + WAYS; slot++) {
      const ticket = words[slot];
      if ((head - ticket) >>> 0 > this.ringUnits) continue;
      const entry = this.offsetOf(ticket) >> 2;
      if (words[entry] === segment.high && words[entry + 1] === segment.low && words[entry + 2] === ~item) {
        this.ticket = ticket;
        return (entry << 2) + UNIT_BYTES;
      }
    }
    return -1;
  }

  /** Whether an entry, by default the last found, has stayed whole until now. */
  isIntact(ticket = this.ticket): boolean {
    return (Atomics.load(this.words, HEAD) - ticket) >>> 0 <= this.ringUnits;
  }

  /** Where `find` starts to look for the item. */
  slotAddress(segment: CacheIdentity, item: number): number {
    return this.bucketOf(segment, item) << 2;
  }

  /** Brings these places of `memory` into the processor's cache. */
  prefetch(addresses: Int32Array, count: number): void {
    const { words } = this;
    let bits = 0;
    for (let i = 0; i < count; i++) bits |= words[addresses[i] >> 2];
    this.sink[0] = bits;
  }

  /** The same for the start of the entry in each of these slots, which is most often the one that is wanted. */
  prefetchEntries(slotAddresses: Int32Array, count: number): void {
    const { words } = this;
    let bits = 0;
    for (let i = 0; i < count; i++) {
      const entry = this.offsetOf(words[slotAddresses[i] >> 2]);
      bits |= words[entry >> 2] | words[(entry + UNIT_BYTES) >> 2];
    }
    this.sink[0] = bits;
  }

  /** Appends the item, which has this size, to `out`. False if it is not here. */
  copy(segment: CacheIdentity, item: number, sizeBytes: number, out: ByteWriter): boolean {
    const at = this.find(segment, item);
    if (at < 0) return false;
    out.reserve(sizeBytes);
    copyShared(new Uint8Array(this.buffer, at, sizeBytes), out.bytes, out.length);
    if (!this.isIntact()) return false;
    out.length += sizeBytes;
    return true;
  }

  /** Does nothing if the item is very large or another thread is inserting. */
  insert(segment: CacheIdentity, item: number, bytes: Uint8Array): void {
    const { words, ringUnits } = this;
    const units = 1 + Math.ceil(bytes.length / UNIT_BYTES);
    if (units > ringUnits / 16 || Atomics.compareExchange(words, LOCK, 0, threadId + 1) !== 0) return;
    const head = words[HEAD];
    const unitsBeforeEnd = ringUnits - (head & (ringUnits - 1));
    const ticket = (head + (units > unitsBeforeEnd ? unitsBeforeEnd : 0)) | 0;
    Atomics.exchange(words, HEAD, (ticket + units) | 0);

    const offset = this.offsetOf(ticket);
    words[offset >> 2] = segment.high;
    words[(offset >> 2) + 1] = segment.low;
    words[(offset >> 2) + 2] = 0;
    copyShared(bytes, this.memory.bytes, offset + UNIT_BYTES);
    Atomics.store(words, (offset >> 2) + 2, ~item);

    const bucket = this.bucketOf(segment, item);
    let oldest = bucket;
    for (let slot = bucket + 1; slot < bucket + WAYS; slot++) {
      if ((ticket - words[slot]) >>> 0 > (ticket - words[oldest]) >>> 0) oldest = slot;
    }
    Atomics.store(words, oldest, ticket);
    Atomics.store(words, LOCK, 0);
  }

  /** Frees the lock if that thread died holding it. */
  forgetThread(deadThreadId: number): void {
    Atomics.compareExchange(this.words, LOCK, deadThreadId + 1, 0);
  }

  private bucketOf(segment: CacheIdentity, item: number): number {
    const hash = Math.imul(segment.low + item, 0x9e3779b1);
    return FIRST_SLOT + ((hash ^ (hash >>> 15)) & (this.slotCount - WAYS));
  }

  private offsetOf(ticket: number): number {
    return this.ringStart + (ticket & (this.ringUnits - 1)) * UNIT_BYTES;
  }
}

/** With shared memory, `set` copies a word or even a byte at a time. Filling a place of the same size is a memcpy. */
function copyShared(source: Uint8Array, target: Buffer, at: number): void {
  target.fill(source, at, at + source.length);
}
