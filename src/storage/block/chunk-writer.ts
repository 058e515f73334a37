// Picks an encoding for one column of a block, and writes it as chunk-format.ts lays out.

import type { ByteWriter } from '../../types/byte-writer.js';
import { commonPrefixLength, compareBytes, copyBytes, hashBytes } from '../../types/bytes.js';
import type { BytesVector, NumberVector, Vector, WideVector } from '../../types/vector.js';
import { ANCHOR_INTERVAL, Encoding, MAX_BLOCK_ROWS, POWERS_OF_TEN } from './chunk-format.js';
import { widthFor, writePacked } from './packed.js';
import { bytesRank, numberRank, type RankRange } from './rank.js';

/** A dictionary is given up if this many leading rows hold almost no repeat. */
const DICTIONARY_TRIAL_ROWS = 128;
const DICTIONARY_SLOTS = 2 * MAX_BLOCK_ROWS;
/** A reader must copy every string to put a prefix back, so only a long one is worth taking out. */
const MIN_PREFIX_BYTES = 6;
const MAX_PREFIX_BYTES = 0xffff;

const packable = new Uint32Array(MAX_BLOCK_ROWS);
const slots = new Int16Array(DICTIONARY_SLOTS);
const distinctStarts = new Int32Array(MAX_BLOCK_ROWS);
const distinctEnds = new Int32Array(MAX_BLOCK_ROWS);

/** Writes the first `count` rows of `vector`, and returns the range of their ranks. */
export function writeChunk(out: ByteWriter, vector: Vector, count: number): RankRange {
  const chunk = out.length;
  const nullCount = writeHeader(out, vector.nulls, count);
  const ranks = ranksOf(vector, count);
  let encoding: number = Encoding.nulls;
  if (nullCount < count) {
    if (vector.kind === 'number') encoding = writeNumbers(out, vector, count, ranks);
    else if (vector.kind === 'wide') encoding = writeInt64s(out, vector, count);
    else encoding = writeBytes(out, vector, count);
  }
  out.bytes[chunk] = encoding;
  return ranks;
}

/** Keys are distinct and never null, and the sparse index already bounds them. */
export function writeKeyChunk(out: ByteWriter, { view, starts, ends }: BytesVector, count: number): void {
  out.uint8(Encoding.strings);
  out.uint8(0);
  writeStringTable(out, view, starts, ends, null, count);
}

export function writeBitmap(out: ByteWriter, flags: Uint8Array, count: number): void {
  for (let row = 0; row < count; row += 8) {
    let byte = 0;
    for (let bit = 0; bit < 8 && row + bit < count; bit++) if (flags[row + bit] !== 0) byte |= 1 << bit;
    out.uint8(byte);
  }
}

export function countFlags(flags: Uint8Array | null, count: number): number {
  let total = 0;
  if (flags !== null) for (let row = 0; row < count; row++) if (flags[row] !== 0) total++;
  return total;
}

function writeHeader(out: ByteWriter, nulls: Uint8Array | null, count: number): number {
  const nullCount = countFlags(nulls, count);
  const needsBitmap = nulls !== null && nullCount > 0 && nullCount < count;
  out.uint8(0);
  out.uint8(needsBitmap ? 1 : 0);
  if (needsBitmap) writeBitmap(out, nulls, count);
  return nullCount;
}

function ranksOf(vector: Vector, count: number): RankRange {
  if (vector.kind === 'bytes') return ranksOfBytes(vector, count);
  const { nulls } = vector;
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < count; row++) {
    if (nulls !== null && nulls[row] !== 0) continue;
    const rank = numberRank(vector.kind === 'wide' ? Number(vector.values[row]) : vector.values[row]);
    if (rank < min) min = rank;
    if (rank > max) max = rank;
  }
  return { min, max };
}

function ranksOfBytes({ view, starts, ends, nulls }: BytesVector, count: number): RankRange {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < count; row++) {
    if (nulls !== null && nulls[row] !== 0) continue;
    const rank = bytesRank(view, starts[row], ends[row]);
    if (rank < min) min = rank;
    if (rank > max) max = rank;
  }
  return { min, max };
}

function writeNumbers(out: ByteWriter, vector: NumberVector, count: number, { min, max }: RankRange): number {
  // Prices and measurements held as floats mostly have few decimals, and then pack like integers.
  for (let exponent = 0; exponent < POWERS_OF_TEN.length; exponent++) {
    const scale = POWERS_OF_TEN[exponent];
    const base = Math.round(min * scale) + 0;
    const span = Math.round(max * scale) - base;
    if (!(span < 2 ** 32)) break;
    if (!fitsOffsets(vector, count, base, scale)) continue;
    out.uint8(exponent);
    out.float64(base);
    writePacked(out, packable, count, span);
    return Encoding.offsets;
  }
  const { values, nulls } = vector;
  for (let row = 0; row < count; row++) out.float64(nulls !== null && nulls[row] !== 0 ? 0 : values[row]);
  return Encoding.doubles;
}

/** Fills `packable`, checking with the reader's own arithmetic that every value comes back exactly. */
function fitsOffsets({ values, nulls }: NumberVector, count: number, base: number, scale: number): boolean {
  for (let row = 0; row < count; row++) {
    const isNull = nulls !== null && nulls[row] !== 0;
    packable[row] = isNull ? 0 : Math.round(values[row] * scale) - base;
    if (!isNull && !Object.is((base + packable[row]) / scale, values[row])) return false;
  }
  return true;
}

function writeInt64s(out: ByteWriter, { values, nulls }: WideVector, count: number): number {
  out.reserve(8 * count);
  for (let row = 0; row < count; row++, out.length += 8) {
    out.view.setBigInt64(out.length, nulls !== null && nulls[row] !== 0 ? 0n : values[row], true);
  }
  return Encoding.int64s;
}

function writeBytes(out: ByteWriter, vector: BytesVector, count: number): number {
  const distinct = buildDictionary(vector, count);
  if (distinct === 0) {
    writeStringTable(out, vector.view, vector.starts, vector.ends, vector.nulls, count);
    return Encoding.strings;
  }
  out.uint16(distinct);
  writePacked(out, packable, count, distinct - 1);
  writeStringTable(out, vector.view, distinctStarts, distinctEnds, null, distinct);
  return Encoding.dictionary;
}

/** Leaves codes in `packable` and returns the number of distinct values, or 0 if a dictionary would not pay. */
function buildDictionary({ view, starts, ends, nulls }: BytesVector, count: number): number {
  slots.fill(-1);
  let distinct = 0;
  let savedBytes = 0;
  for (let row = 0; row < count; row++) {
    if (row === DICTIONARY_TRIAL_ROWS && distinct > row - 4) return 0;
    packable[row] = 0;
    if (nulls !== null && nulls[row] !== 0) continue;
    const start = starts[row];
    const end = ends[row];
    let slot = hashBytes(view, start, end) & (DICTIONARY_SLOTS - 1);
    let code = slots[slot];
    while (code >= 0 && compareBytes(view, start, end, view, distinctStarts[code], distinctEnds[code]) !== 0) {
      slot = (slot + 1) & (DICTIONARY_SLOTS - 1);
      code = slots[slot];
    }
    if (code < 0) {
      code = distinct++;
      slots[slot] = code;
      distinctStarts[code] = start;
      distinctEnds[code] = end;
    } else {
      savedBytes += end - start;
    }
    packable[row] = code;
  }
  return savedBytes > (count * widthFor(distinct - 1)) / 4 ? distinct : 0;
}

function writeStringTable(
  out: ByteWriter,
  view: DataView,
  starts: Int32Array,
  ends: Int32Array,
  nulls: Uint8Array | null,
  count: number,
): void {
  const first = nulls === null ? 0 : nulls.indexOf(0);
  const prefixLength = sharedPrefixLength(view, starts, ends, nulls, first, count);
  out.uint16(prefixLength);
  out.copy(view, starts[first], starts[first] + prefixLength);

  let least = 0x7fffffff;
  let most = 0;
  let totalBytes = 0;
  let gaps = prefixLength;
  for (let i = 0; i < count; i++) {
    const start = starts[i];
    const length = nulls !== null && nulls[i] !== 0 ? 0 : ends[i] - start - prefixLength;
    gaps |= start - starts[0] - totalBytes;
    packable[i] = length;
    totalBytes += length;
    if (length < least) least = length;
    if (length > most) most = length;
  }
  for (let i = 0; most > least && i < count; i++) packable[i] -= least;
  out.uint32(least);
  writePacked(out, packable, count, most - least);
  for (let i = 0, offset = 0; most > least && i < count; offset += least + packable[i++]) {
    if (i % ANCHOR_INTERVAL === 0) out.uint32(offset);
  }

  // A load hands over strings that already lie end to end.
  if (gaps === 0) {
    out.copy(view, starts[0], starts[0] + totalBytes);
    return;
  }
  out.reserve(totalBytes);
  const target = out.view;
  let at = out.length;
  for (let i = 0; i < count; i++) {
    if (nulls === null || nulls[i] === 0) at = copyBytes(view, starts[i] + prefixLength, ends[i], target, at);
  }
  out.length = at;
}

function sharedPrefixLength(
  view: DataView,
  starts: Int32Array,
  ends: Int32Array,
  nulls: Uint8Array | null,
  first: number,
  count: number,
): number {
  const firstLength = ends[first] - starts[first];
  const worthwhile = Math.max(MIN_PREFIX_BYTES, firstLength >> 2);
  let length = count > 1 ? Math.min(firstLength, MAX_PREFIX_BYTES) : 0;
  // From the end, because in sorted strings the last shares least with the first.
  for (let i = count - 1; i > first && length >= worthwhile; i--) {
    if (nulls !== null && nulls[i] !== 0) continue;
    length = commonPrefixLength(view, starts[first], view, starts[i], Math.min(length, ends[i] - starts[i]));
  }
  return length >= worthwhile ? length : 0;
}
