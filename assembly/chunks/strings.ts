// Columns of bytes: a table of every row's string, or a dictionary.

import { copy, setItem, sharedLength } from '../records';
import { lengthOf, SPAN_BYTES, setSpan, startOf } from '../spans';
import { ANCHOR_INTERVAL, DICTIONARY, MAX_BLOCK_ROWS, STRINGS, widthFor, writePacked } from './format';
import { hashBytes } from './hash';
import { setRanks } from './ranks';

/** A dictionary is given up if this many leading rows hold almost no repeat. */
const DICTIONARY_TRIAL_ROWS = 128;
const DICTIONARY_SLOTS: usize = 2 * MAX_BLOCK_ROWS;
/** A reader must copy every string to put a prefix back, so only a long one is worth taking out. */
const MIN_PREFIX_BYTES: usize = 6;
const MAX_PREFIX_BYTES: usize = 0xffff;
const RANK_BYTES: usize = 6;

/** Scratch space holds a number for each row, a dictionary's spans, and then its slots or else a table's anchors. */
const WORDS_OFFSET: usize = 4 * MAX_BLOCK_ROWS;
const SLOTS_OFFSET: usize = WORDS_OFFSET + SPAN_BYTES * MAX_BLOCK_ROWS;

/** What the last `survey` found. The rest of these leave out the nulls. */
export let nullCount = 0;
let shortest: usize = 0;
let longest: usize = 0;
let leastRank: u64 = 0;
let greatestRank: u64 = 0;

/** Learns in one pass all that the choice of an encoding needs. */
export function survey(spans: usize, count: i32): void {
  let nulls = 0;
  let leastLength = usize.MAX_VALUE;
  let mostLength: usize = 0;
  let least = u64.MAX_VALUE;
  let greatest: u64 = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(spans, row);
    if (start === 0) {
      nulls++;
      continue;
    }
    const length = lengthOf(spans, row);
    const head = bswap(load<u64>(start) & (((<u64>1) << (<u64>(8 * min(length, RANK_BYTES)))) - 1));
    leastLength = min(leastLength, length);
    mostLength = max(mostLength, length);
    least = min(least, head);
    greatest = max(greatest, head);
  }
  nullCount = nulls;
  shortest = leastLength;
  longest = mostLength;
  leastRank = least >> 16;
  greatestRank = greatest >> 16;
}

/** Writes the body of a surveyed column, not all null, and names its encoding at `chunk`. Returns the address after it. */
export function writeStrings(spans: usize, count: i32, scratch: usize, chunk: usize, body: usize): usize {
  setRanks(<f64>leastRank, <f64>greatestRank);
  const codes = scratch;
  const words = scratch + WORDS_OFFSET;
  const wordCount = buildDictionary(spans, count, codes, words, scratch + SLOTS_OFFSET);
  store<u8>(chunk, wordCount === 0 ? STRINGS : DICTIONARY);
  if (wordCount === 0) return writeStringTable(spans, count, scratch, body);
  store<u16>(body, wordCount);
  const table = writePacked(codes, count, wordCount - 1, body + 2);
  survey(words, wordCount);
  return writeStringTable(words, wordCount, scratch, table);
}

/** Returns the number of distinct values, or 0 if a dictionary would not pay. */
function buildDictionary(spans: usize, count: i32, codes: usize, words: usize, slots: usize): i32 {
  memory.fill(slots, 0xff, 2 * DICTIONARY_SLOTS);
  let wordCount = 0;
  let savedBytes: usize = 0;
  for (let row = 0; row < count; row++) {
    if (row === DICTIONARY_TRIAL_ROWS && wordCount > row - 4) return 0;
    const start = startOf(spans, row);
    const length = lengthOf(spans, row);
    setItem(codes, row, 0);
    if (start === 0) continue;
    let slot = <usize>hashBytes(start, length) % DICTIONARY_SLOTS;
    let code = <i32>load<i16>(slots + 2 * slot);
    while (
      code >= 0 &&
      (lengthOf(words, code) !== length || sharedLength(start, startOf(words, code), length) < length)
    ) {
      slot = (slot + 1) % DICTIONARY_SLOTS;
      code = load<i16>(slots + 2 * slot);
    }
    if (code < 0) {
      code = wordCount++;
      store<i16>(slots + 2 * slot, code);
      setSpan(words, code, start, length);
    } else {
      savedBytes += length;
    }
    setItem(codes, row, code);
  }
  return savedBytes * 4 > <usize>(count * widthFor(wordCount - 1)) ? wordCount : 0;
}

/** The strings must have been surveyed, and not all be null. Returns the address after the table. */
export function writeStringTable(spans: usize, count: i32, scratch: usize, out: usize): usize {
  let first = 0;
  while (startOf(spans, first) === 0) first++;
  const prefixLength = sharedPrefixLength(spans, first, count);
  const least: usize = nullCount > 0 ? 0 : shortest - prefixLength;
  const spread = longest - prefixLength - least;
  store<u16>(out, prefixLength);
  let at = copy(startOf(spans, first), prefixLength, out + 2);
  store<u32>(at, least);
  at += 4;
  if (spread === 0) store<u8>(at++, 0);
  else at = writeLengths(spans, count, prefixLength, least, spread, scratch, at);
  for (let row = first; row < count; row++) {
    const start = startOf(spans, row);
    if (start !== 0) at = copy(start + prefixLength, lengthOf(spans, row) - prefixLength, at);
  }
  return at;
}

/** Writes each string's excess over the least length, and then the anchors. Returns the address after them. */
function writeLengths(
  spans: usize,
  count: i32,
  prefixLength: usize,
  least: usize,
  spread: usize,
  scratch: usize,
  out: usize,
): usize {
  const excesses = scratch;
  const anchors = scratch + SLOTS_OFFSET;
  let anchorCount = 0;
  for (let row = 0, offset: usize = 0; row < count; row++) {
    const length = max(lengthOf(spans, row), prefixLength) - prefixLength;
    if ((row & (ANCHOR_INTERVAL - 1)) === 0) setItem(anchors, anchorCount++, offset);
    setItem(excesses, row, length - least);
    offset += length;
  }
  return copy(anchors, 4 * anchorCount, writePacked(excesses, count, <u32>spread, out));
}

function sharedPrefixLength(spans: usize, first: i32, count: i32): usize {
  const worthwhile = max(MIN_PREFIX_BYTES, lengthOf(spans, first) >> 2);
  let length = count > 1 ? min(shortest, MAX_PREFIX_BYTES) : 0;
  // From the end, because in sorted strings the last shares least with the first.
  for (let row = count - 1; row > first && length >= worthwhile; row--) {
    if (startOf(spans, row) !== 0) length = sharedLength(startOf(spans, first), startOf(spans, row), length);
  }
  return length >= worthwhile ? length : 0;
}
