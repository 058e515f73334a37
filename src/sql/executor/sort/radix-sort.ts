import { compareBytes } from '../../../types/bytes.js';
import type { BytesVector } from '../../../types/vector.js';

const INSERTION_SORT_ROWS = 32;
const ROWS_BETWEEN_PAUSES = 65_536;
const WORD_BYTES = 4;

/** Only ever used between two pauses, so every sort on the thread can share it. */
const bucketEnds = new Int32Array(256);

/** The row numbers of the first `count` keys in byte order, with equal keys as they came. None may be a prefix of another. */
export async function sortedOrder(keys: BytesVector, count: number, pause: () => Promise<void>): Promise<Int32Array> {
  const sort = new RadixSort(keys, count);
  while (sort.advance()) await pause();
  return sort.order;
}

/**
 * Most significant byte first. Four bytes of each key travel with its row number, so that three passes in four read
 * memory in order. The stretches still to be sorted are on a stack, which lets the sort stop and resume.
 */
class RadixSort {
  readonly order: Int32Array;
  private readonly words: Int32Array;
  private readonly spareOrder: Int32Array;
  private readonly spareWords: Int32Array;
  /** Triples: a stretch's start and end, and how many leading bytes its keys are known to share. */
  private readonly pending: number[] = [];

  constructor(
    private readonly keys: BytesVector,
    count: number,
  ) {
    const spareCount = count > INSERTION_SORT_ROWS ? count : 0;
    this.order = new Int32Array(count);
    this.words = new Int32Array(count);
    this.spareOrder = new Int32Array(spareCount);
    this.spareWords = new Int32Array(spareCount);
    for (let row = 0; row < count; row++) this.order[row] = row;
    if (count > 1) this.pending.push(0, count, 0);
  }

  /** Does a share of the work. Returns whether any is left. */
  advance(): boolean {
    const { pending } = this;
    for (let rows = 0; rows < ROWS_BETWEEN_PAUSES && pending.length > 0; ) {
      const depth = pending.pop() as number;
      const to = pending.pop() as number;
      const from = pending.pop() as number;
      const wordStart = depth - (depth % WORD_BYTES);
      if (depth === wordStart) this.loadWords(from, to, depth);
      if (to - from <= INSERTION_SORT_ROWS) this.insertionSort(from, to, wordStart);
      else this.split(from, to, wordStart);
      rows += to - from;
    }
    return pending.length > 0;
  }

  private loadWords(from: number, to: number, depth: number): void {
    const { order, words } = this;
    const { view, starts, ends } = this.keys;
    for (let i = from; i < to; i++) {
      const at = starts[order[i]] + depth;
      const end = ends[order[i]];
      let word = 0;
      if (at + WORD_BYTES <= end) word = view.getInt32(at);
      else for (let byte = at; byte < end; byte++) word |= view.getUint8(byte) << (24 - 8 * (byte - at));
      words[i] = word;
    }
  }

  /** Deals the stretch out by the first byte of the word in which its keys differ. */
  private split(from: number, to: number, wordStart: number): void {
    const { order, words, keys, pending } = this;
    const firstWord = words[from];
    let differences = 0;
    for (let i = from; i < to; i++) differences |= words[i] ^ firstWord;
    if (differences === 0) {
      // If one key has ended then all have, and they are equal.
      const length = keys.ends[order[from]] - keys.starts[order[from]];
      if (length > wordStart + WORD_BYTES) pending.push(from, to, wordStart + WORD_BYTES);
      return;
    }
    const byte = Math.clz32(differences) >> 3;
    this.deal(from, to, 24 - 8 * byte);
    for (let bucket = 0, start = from; bucket < 256; start = bucketEnds[bucket++]) {
      if (bucketEnds[bucket] - start > 1) pending.push(start, bucketEnds[bucket], wordStart + byte + 1);
    }
  }

  private deal(from: number, to: number, shift: number): void {
    const { order, words, spareOrder, spareWords } = this;
    bucketEnds.fill(0);
    for (let i = from; i < to; i++) bucketEnds[(words[i] >>> shift) & 0xff]++;
    for (let bucket = 0, start = from; bucket < 256; bucket++) {
      const size = bucketEnds[bucket];
      bucketEnds[bucket] = start;
      start += size;
    }
    for (let i = from; i < to; i++) {
      const place = bucketEnds[(words[i] >>> shift) & 0xff]++;
      spareOrder[place] = order[i];
      spareWords[place] = words[i];
    }
    for (let i = from; i < to; i++) {
      order[i] = spareOrder[i];
      words[i] = spareWords[i];
    }
  }

  private insertionSort(from: number, to: number, wordStart: number): void {
    const { order, words } = this;
    for (let i = from + 1; i < to; i++) {
      const row = order[i];
      const word = words[i];
      let place = i;
      for (; place > from; place--) {
        const before = words[place - 1];
        if (before === word ? this.compare(order[place - 1], row, wordStart) <= 0 : before >>> 0 < word >>> 0) break;
        order[place] = order[place - 1];
        words[place] = before;
      }
      order[place] = row;
      words[place] = word;
    }
  }

  private compare(a: number, b: number, depth: number): number {
    const { view, starts, ends } = this.keys;
    return compareBytes(view, starts[a] + depth, ends[a], view, starts[b] + depth, ends[b]);
  }
}
