import { HEADER_BYTES, itemAt, keyLength, setItem, sharedLength } from './records';

const INSERTION_SORT_RECORDS = 20;
/** Below this many records, clearing wide histograms costs more than the pass that they save. */
const WIDE_DIGIT_RECORDS = 2048;
const WIDE_DIGIT_BITS = 11;

let hasTies = false;
let histogram: usize = 0;
/** Each pair is a word of a key above the address of its record. */
let pairs: usize = 0;
let sparePairs: usize = 0;
/** A stack of the groups still to sort: from, to, and the number of key bytes known to be equal. */
let nextGroup: usize = 0;

/**
 * Sorts a list of records by key, and returns whether any two keys are equal. The sort is stable. No key may be a
 * proper prefix of another, which holds for the keys of one tree. `scratch` needs 16 KB, and 17 bytes a record.
 *
 * Each round skips the prefix that a group shares, radix-sorts on the next four bytes, and leaves the records
 * that tie as groups for later rounds. So the work grows only with the bytes that tell keys apart.
 */
export function sortRecords(records: usize, count: i32, scratch: usize): bool {
  if (isSorted(records, count)) return hasTies;
  histogram = scratch;
  pairs = histogram + (4 << WIDE_DIGIT_BITS);
  sparePairs = pairs + <usize>count * 8;
  const firstGroup = sparePairs + <usize>count * 8;
  nextGroup = firstGroup;
  pushGroup(0, count, 0);
  while (nextGroup > firstGroup) {
    nextGroup -= 12;
    sortGroup(records, load<i32>(nextGroup), load<i32>(nextGroup, 4), load<u32>(nextGroup, 8));
  }
  return hasTies;
}

function pushGroup(from: i32, to: i32, depth: usize): void {
  store<i32>(nextGroup, from);
  store<i32>(nextGroup, to, 4);
  store<u32>(nextGroup, depth, 8);
  nextGroup += 12;
}

function compareKeys(a: usize, b: usize, depth: usize): i32 {
  const limit = min(keyLength(a), keyLength(b));
  const shared = depth + sharedLength(a + HEADER_BYTES + depth, b + HEADER_BYTES + depth, limit - depth);
  return shared === limit ? 0 : <i32>load<u8>(a + shared, HEADER_BYTES) - <i32>load<u8>(b + shared, HEADER_BYTES);
}

function isSorted(records: usize, count: i32): bool {
  hasTies = false;
  for (let i = 1; i < count; i++) {
    const comparison = compareKeys(itemAt(records, i - 1), itemAt(records, i), 0);
    if (comparison > 0) return false;
    if (comparison === 0) hasTies = true;
  }
  return true;
}

function sortGroup(records: usize, from: i32, to: i32, known: usize): void {
  const first = itemAt(records, from);
  let shared = keyLength(first) - known;
  // From the end, because the first and the last of partly sorted records differ soonest.
  for (let i = to - 1; i > from && shared > 0; i--) {
    shared = sharedLength(first + HEADER_BYTES + known, itemAt(records, i) + HEADER_BYTES + known, shared);
  }
  const depth = known + shared;
  if (depth === keyLength(first)) {
    hasTies = true;
    return;
  }
  const varyingBits = loadPairs(records, from, to, depth);
  const digitBits = to - from < WIDE_DIGIT_RECORDS ? 8 : WIDE_DIGIT_BITS;
  for (let shift = ctz(varyingBits); shift < 32; shift += shift < 32 ? ctz(varyingBits >>> shift) : 0) {
    distribute(to - from, shift, (1 << digitBits) - 1);
    shift += digitBits;
  }
  storePairs(records, from, to, depth + 4);
}

/** Returns the bits in which the words differ. */
function loadPairs(records: usize, from: i32, to: i32, depth: usize): i32 {
  let anySet = 0;
  let allSet = -1;
  for (let i = from, at = pairs; i < to; i++, at += 8) {
    const record = itemAt(records, i);
    const rest = keyLength(record) - depth;
    let word = bswap(load<i32>(record + depth, HEADER_BYTES));
    if (rest < 4) word &= ~(-1 >>> (8 * <i32>rest));
    store<u32>(at, record);
    store<i32>(at, word, 4);
    anySet |= word;
    allSet &= word;
  }
  return anySet ^ allSet;
}

/** One stable counting pass on a digit of the words. */
function distribute(count: i32, shift: i32, mask: i32): void {
  const counts = histogram;
  const source = pairs;
  const end = source + <usize>count * 8;
  memory.fill(counts, 0, <usize>(mask + 1) * 4);
  for (let at = source; at < end; at += 8) {
    const digit = (load<i32>(at, 4) >>> shift) & mask;
    setItem(counts, digit, itemAt(counts, digit) + 8);
  }
  for (let digit = 0, next = sparePairs; digit <= mask; digit++) {
    const sizeBytes = itemAt(counts, digit);
    setItem(counts, digit, next);
    next += sizeBytes;
  }
  for (let at = source; at < end; at += 8) {
    const pair = load<u64>(at);
    const digit = <i32>(pair >>> <u64>(32 + shift)) & mask;
    const target = itemAt(counts, digit);
    setItem(counts, digit, target + 8);
    store<u64>(target, pair);
  }
  pairs = sparePairs;
  sparePairs = source;
}

/** Finishes small groups of equal words, and leaves large ones for later rounds. */
function storePairs(records: usize, from: i32, to: i32, depth: usize): void {
  for (let i = from, at = pairs; i < to; ) {
    const start = i;
    const word = load<i32>(at, 4);
    do {
      setItem(records, i++, load<u32>(at));
      at += 8;
    } while (i < to && load<i32>(at, 4) === word);
    if (i - start === 1) continue;
    if (depth >= keyLength(itemAt(records, start))) hasTies = true;
    else if (i - start > INSERTION_SORT_RECORDS) pushGroup(start, i, depth);
    else insertionSort(records, start, i, depth);
  }
}

function insertionSort(records: usize, from: i32, to: i32, depth: usize): void {
  for (let i = from + 1; i < to; i++) {
    const record = itemAt(records, i);
    let place = i;
    for (; place > from; place--) {
      const other = itemAt(records, place - 1);
      const comparison = compareKeys(other, record, depth);
      if (comparison === 0) hasTies = true;
      if (comparison <= 0) break;
      setItem(records, place, other);
    }
    setItem(records, place, record);
  }
}
