import { keyEnd, keyStart } from '../../storage/record.js';
import { commonPrefixLength, compareBytes } from '../../types/bytes.js';

/** The sort reads whole words, so its memory must go on for this many bytes after the last key. */
export const SORT_PADDING_BYTES = 8;

const INSERTION_SORT_RECORDS = 20;
/** Below this many records, clearing wide histograms costs more than the pass that they save. */
const WIDE_DIGIT_RECORDS = 2048;
const WIDE_DIGIT_BITS = 11;

// A sort never yields, so one set of work arrays serves the whole thread.
const histogram = new Int32Array(2 ** WIDE_DIGIT_BITS);
/** A word of a key and the offset of its record, side by side so that a move touches one cache line. */
let pairs = new Int32Array(0);
let sparePairs = new Int32Array(0);

/**
 * Sorts the first `count` offsets by the keys of their records, and returns whether any two are equal.
 * The sort is stable. No key may be a proper prefix of another, which holds for the keys of one tree.
 *
 * Each round skips the prefix that a group shares, radix-sorts on the next four bytes, and leaves the
 * records that tie as groups for later rounds. So the work grows only with the bytes that tell keys apart.
 */
export function sortRecords(view: DataView, offsets: Int32Array, count: number): boolean {
  const order = presentOrder(view, offsets, count);
  if (order !== 'none') return order === 'ties';
  if (pairs.length < 2 * count) {
    pairs = new Int32Array(3 * count);
    sparePairs = new Int32Array(3 * count);
  }
  let hasTies = false;
  const groups = [0, count, 0];
  while (groups.length > 0) {
    const known = groups.pop() as number;
    const to = groups.pop() as number;
    const from = groups.pop() as number;
    const depth = sharedPrefixLength(view, offsets, from, to, known);
    if (keyStart(offsets[from]) + depth >= keyEnd(view, offsets[from])) {
      hasTies = true;
      continue;
    }
    sortPairs(to - from, loadPairs(view, offsets, from, to, depth));
    if (storePairs(view, offsets, from, to, depth + 4, groups)) hasTies = true;
  }
  return hasTies;
}

/** Compares the keys of two records in one memory. */
export function compareKeys(view: DataView, a: number, b: number): number {
  return compareBytes(view, keyStart(a), keyEnd(view, a), view, keyStart(b), keyEnd(view, b));
}

function presentOrder(view: DataView, offsets: Int32Array, count: number): 'rising' | 'ties' | 'none' {
  let hasTies = false;
  for (let i = 1; i < count; i++) {
    const comparison = compareKeys(view, offsets[i - 1], offsets[i]);
    if (comparison > 0) return 'none';
    if (comparison === 0) hasTies = true;
  }
  return hasTies ? 'ties' : 'rising';
}

function sharedPrefixLength(view: DataView, offsets: Int32Array, from: number, to: number, known: number): number {
  const first = keyStart(offsets[from]) + known;
  let shared = keyEnd(view, offsets[from]) - first;
  // From the end, because the first and the last of partly sorted records differ soonest.
  for (let i = to - 1; i > from && shared > 0; i--) {
    const start = keyStart(offsets[i]) + known;
    shared = commonPrefixLength(view, first, view, start, Math.min(shared, keyEnd(view, offsets[i]) - start));
  }
  return known + shared;
}

/** Returns the bits in which the words differ. */
function loadPairs(view: DataView, offsets: Int32Array, from: number, to: number, depth: number): number {
  const target = pairs;
  let anySet = 0;
  let allSet = -1;
  for (let i = from, at = 0; i < to; i++, at += 2) {
    const record = offsets[i];
    const start = keyStart(record) + depth;
    const rest = keyEnd(view, record) - start;
    const word = rest >= 4 ? view.getInt32(start) : view.getInt32(start) & ~(-1 >>> (8 * rest));
    target[at] = word;
    target[at + 1] = record;
    anySet |= word;
    allSet &= word;
  }
  return anySet ^ allSet;
}

function sortPairs(count: number, varyingBits: number): void {
  const digitBits = count < WIDE_DIGIT_RECORDS ? 8 : WIDE_DIGIT_BITS;
  for (let shift = 0; shift < 32; shift++) {
    if (((varyingBits >>> shift) & 1) === 0) continue;
    distribute(pairs, sparePairs, 2 * count, shift, (1 << digitBits) - 1);
    [pairs, sparePairs] = [sparePairs, pairs];
    shift += digitBits - 1;
  }
}

/** One stable counting pass on a digit of the words. */
function distribute(source: Int32Array, target: Int32Array, length: number, shift: number, mask: number): void {
  histogram.fill(0, 0, mask + 1);
  for (let i = 0; i < length; i += 2) histogram[(source[i] >>> shift) & mask] += 2;
  for (let digit = 0, total = 0; digit <= mask; digit++) {
    const size = histogram[digit];
    histogram[digit] = total;
    total += size;
  }
  for (let i = 0; i < length; i += 2) {
    const word = source[i];
    const digit = (word >>> shift) & mask;
    const at = histogram[digit];
    histogram[digit] = at + 2;
    target[at] = word;
    target[at + 1] = source[i + 1];
  }
}

/** Finishes small groups of equal words, and adds large ones to `groups`. Returns whether it met equal keys. */
function storePairs(
  view: DataView,
  offsets: Int32Array,
  from: number,
  to: number,
  depth: number,
  groups: number[],
): boolean {
  const source = pairs;
  let hasTies = false;
  for (let i = from, at = 0; i < to; ) {
    const start = i;
    const word = source[at];
    do {
      offsets[i++] = source[at + 1];
      at += 2;
    } while (i < to && source[at] === word);
    if (i - start === 1) continue;
    if (keyStart(offsets[start]) + depth >= keyEnd(view, offsets[start])) hasTies = true;
    else if (i - start > INSERTION_SORT_RECORDS) groups.push(start, i, depth);
    else if (insertionSort(view, offsets, start, i, depth)) hasTies = true;
  }
  return hasTies;
}

function insertionSort(view: DataView, offsets: Int32Array, from: number, to: number, depth: number): boolean {
  let hasTies = false;
  for (let i = from + 1; i < to; i++) {
    const record = offsets[i];
    const start = keyStart(record) + depth;
    const end = keyEnd(view, record);
    let place = i;
    for (; place > from; place--) {
      const other = offsets[place - 1];
      const comparison = compareBytes(view, keyStart(other) + depth, keyEnd(view, other), view, start, end);
      if (comparison === 0) hasTies = true;
      if (comparison <= 0) break;
      offsets[place] = other;
    }
    offsets[place] = record;
  }
  return hasTies;
}
