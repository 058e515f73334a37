// Recent entries of all trees, as one skip list for each tree in a single arena. Every entry has the
// position at which it was written, and a key's entries come newest first.
//
//   arena   the bytes used, then hash buckets that chain the trees' heads
//   head    its tower; tree id, next in the bucket, entry count; f64 oldest and newest position
//   node    its tower; f64 position; the record
//
// A tower lies below its node's address, level 0 nearest. Address 0 is the end of a list.
//
// One thread writes while any number read, with no lock. A node is complete before the atomic store
// that links it, and a reader reaches it only through that link, so its loads are ordered by their
// dependence on the address. Nothing is ever unlinked or overwritten.

import { compareBytes, copyBytes, type Memory, memoryOf } from '../../types/bytes.js';
import { keyEnd, keyStart, recordEnd } from '../record.js';

const USED_BYTES = 0;
const BUCKET_COUNT = 64;
const ARENA_HEADER_BYTES = 4 * (1 + BUCKET_COUNT);
const MAX_HEIGHT = 10;
const HEAD_BYTES = 28;
const POSITION_BYTES = 8;

/** The most that one record can cost beyond its own size, even as the first of its tree. */
export const MAX_ENTRY_OVERHEAD_BYTES = 2 * 4 * MAX_HEIGHT + HEAD_BYTES + POSITION_BYTES + 4;

const predecessors = new Int32Array(MAX_HEIGHT);

export class Memtable implements Memory {
  bytes: Buffer;
  view: DataView;
  private words: Int32Array;

  /** Opens the memtable in `arena`, whose offset must be a multiple of 4. */
  constructor(arena: Uint8Array) {
    ({ bytes: this.bytes, view: this.view } = memoryOf(arena));
    this.words = new Int32Array(arena.buffer, arena.byteOffset, arena.length >> 2);
  }

  /** Makes an empty memtable in `arena`, whatever it held. */
  static create(arena: Uint8Array): Memtable {
    const memtable = new Memtable(arena);
    memtable.words.fill(0, 0, ARENA_HEADER_BYTES >> 2)[USED_BYTES] = ARENA_HEADER_BYTES;
    return memtable;
  }

  get usedBytes(): number {
    return this.words[USED_BYTES];
  }

  get isEmpty(): boolean {
    return this.usedBytes === ARENA_HEADER_BYTES;
  }

  /** Copies in the record at `record` of `source`. Positions must never fall. An arena that is not shared grows. */
  insert(treeId: number, position: number, source: DataView, record: number): void {
    const end = recordEnd(source, record);
    this.reserve(end - record + MAX_ENTRY_OVERHEAD_BYTES);
    const { words, view } = this;
    const head = this.head(treeId) || this.addHead(treeId, position);
    this.seek(head, source, keyStart(record), keyEnd(source, record), position);

    const height = heightAt(this.usedBytes);
    const node = this.allocate(height, POSITION_BYTES + end - record);
    view.setFloat64(node, position, true);
    copyBytes(source, record, end, view, node + POSITION_BYTES);
    for (let level = 0; level < height; level++) words[link(node, level)] = words[link(predecessors[level], level)];
    for (let level = 0; level < height; level++) Atomics.store(words, link(predecessors[level], level), node);
    words[(head >> 2) + 2]++;
    view.setFloat64(head + 20, position, true);
  }

  /** The tree's head, or 0 if it has no entry here. */
  head(treeId: number): number {
    const { words } = this;
    let head = words[bucketOf(treeId)];
    while (head !== 0 && words[head >> 2] !== treeId) head = words[(head >> 2) + 1];
    return head;
  }

  treeIds(): number[] {
    const { words } = this;
    const ids: number[] = [];
    for (let bucket = 1; bucket <= BUCKET_COUNT; bucket++) {
      for (let head = words[bucket]; head !== 0; head = words[(head >> 2) + 1]) ids.push(words[head >> 2]);
    }
    return ids;
  }

  entryCount(head: number): number {
    return this.words[(head >> 2) + 2];
  }

  oldestPosition(head: number): number {
    return this.view.getFloat64(head + 12, true);
  }

  /** Only the writer may rely on it until the memtable is sealed. */
  newestPosition(head: number): number {
    return this.view.getFloat64(head + 20, true);
  }

  /** The first node with a greater key, or with this key and a position no later than `position`. 0 if there is none. */
  seek(head: number, key: DataView, start: number, end: number, position: number): number {
    const { words, view } = this;
    let node = head;
    let next = 0;
    for (let level = MAX_HEIGHT - 1; level >= 0; level--) {
      const knownGreater = next;
      for (next = words[link(node, level)]; next !== 0 && next !== knownGreater; next = words[link(node, level)]) {
        const record = recordOf(next);
        const order = compareBytes(view, keyStart(record), keyEnd(view, record), key, start, end);
        if (order > 0 || (order === 0 && this.position(next) <= position)) break;
        node = next;
      }
      predecessors[level] = node;
    }
    return next;
  }

  /** The key's newest node no later than `position`, or 0. */
  find(head: number, key: DataView, start: number, end: number, position: number): number {
    const node = this.seek(head, key, start, end, position);
    return node !== 0 && this.compareKey(node, key, start, end) === 0 ? node : 0;
  }

  /** The following node. Each level up passes about four times as many. */
  next(node: number, level = 0): number {
    return this.words[link(node, level)];
  }

  position(node: number): number {
    return this.view.getFloat64(node, true);
  }

  compareKey(node: number, key: DataView, start: number, end: number): number {
    const record = recordOf(node);
    return compareBytes(this.view, keyStart(record), keyEnd(this.view, record), key, start, end);
  }

  private addHead(treeId: number, position: number): number {
    const { words } = this;
    const head = this.allocate(MAX_HEIGHT, HEAD_BYTES);
    words.fill(0, link(head, MAX_HEIGHT - 1), (head + HEAD_BYTES) >> 2);
    words[head >> 2] = treeId;
    words[(head >> 2) + 1] = words[bucketOf(treeId)];
    this.view.setFloat64(head + 12, position, true);
    Atomics.store(words, bucketOf(treeId), head);
    return head;
  }

  private allocate(height: number, sizeBytes: number): number {
    const node = this.usedBytes + 4 * height;
    this.words[USED_BYTES] = (node + sizeBytes + 3) & ~3;
    return node;
  }

  private reserve(sizeBytes: number): void {
    const neededBytes = this.usedBytes + sizeBytes;
    if (neededBytes <= this.bytes.length) return;
    if (this.bytes.buffer instanceof SharedArrayBuffer) throw new Error('a shared memtable has overflowed');
    const larger = Buffer.allocUnsafeSlow(2 * neededBytes);
    this.bytes.copy(larger, 0, 0, this.usedBytes);
    ({ bytes: this.bytes, view: this.view, words: this.words } = new Memtable(larger));
  }
}

/** Where a node's record starts. */
export function recordOf(node: number): number {
  return node + POSITION_BYTES;
}

function link(node: number, level: number): number {
  return (node >> 2) - 1 - level;
}

function bucketOf(treeId: number): number {
  return 1 + (treeId & (BUCKET_COUNT - 1));
}

/** Drawn from the address and not by chance, so that replaying the log fills an arena to the same byte. */
function heightAt(address: number): number {
  let hash = Math.imul(address, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return Math.min(MAX_HEIGHT, 1 + (Math.clz32(hash) >> 1));
}
