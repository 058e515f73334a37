// Tests of many texts against one: equality, and the usual shapes of LIKE.

import { compareBytes, type Memory, memoryOf } from '../../../types/bytes.js';
import type { BytesVector } from '../../../types/vector.js';

type Placement = 'whole' | 'start' | 'end' | 'anywhere';

/** Longer texts could make a search take the product of the two lengths, which LIKE's own matcher bounds. */
const MAX_SOUGHT_BYTES = 64;

export interface TextSelector {
  select(texts: BytesVector, rows: Int32Array, count: number, out: Int32Array): number;
}

export function bytesOf(text: string | Uint8Array): Memory {
  return memoryOf(typeof text === 'string' ? Buffer.from(text) : text);
}

/**
 * The first 31 bits of a range, padded with zeros. Where those of two ranges differ they give the order,
 * and their difference cannot overflow.
 */
export function leadingBits(view: DataView, start: number, end: number): number {
  if (end - start >= 4) return view.getUint32(start) >>> 1;
  let bits = 0;
  for (let at = start, shift = 23; at < end; at++, shift -= 8) bits |= view.getUint8(at) << shift;
  return bits;
}

/** Selects the texts that are, start with, end with or contain another. */
export class TextSearch implements TextSelector {
  private readonly sought: Memory;

  constructor(
    text: string | Uint8Array,
    private readonly placement: Placement,
  ) {
    this.sought = bytesOf(text);
  }

  /** The search that a LIKE pattern amounts to, if it has wildcards only as `%` at its ends. */
  static ofPattern(pattern: string): TextSearch | undefined {
    const match = Buffer.byteLength(pattern) > MAX_SOUGHT_BYTES ? null : /^(%?)([^%_\\]+)(%?)$/.exec(pattern);
    if (match === null) return undefined;
    const [, before, text, after] = match;
    return new TextSearch(text, before ? (after ? 'anywhere' : 'end') : after ? 'start' : 'whole');
  }

  /**
   * It narrows the rows by length and then a word at a time. No pass branches on the data, and each
   * leaves few rows for the next.
   */
  select(texts: BytesVector, rows: Int32Array, count: number, out: Int32Array): number {
    const { bytes, view } = this.sought;
    const { length } = bytes;
    if (this.placement === 'anywhere') return selectContaining(texts, this.sought, rows, count, out);
    let kept = selectByLength(texts, length, this.placement === 'whole' ? length : 2 ** 30, rows, count, out);
    const [anchors, origin] = this.placement === 'end' ? [texts.ends, -length] : [texts.starts, 0];
    for (let at = 0; at < length && kept > 0; at += length < 4 ? 1 : 4) {
      // The last word may overlap the one before it.
      const word = Math.min(at, length - 4);
      if (word < 0) kept = keepByte(texts.bytes, anchors, origin + at, bytes[at], out, kept);
      else kept = keepWord(texts.view, anchors, origin + word, view.getInt32(word, true), out, kept);
    }
    return kept;
  }
}

function selectByLength(
  { starts, ends }: BytesVector,
  min: number,
  max: number,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const length = ends[row] - starts[row];
    out[kept] = row;
    kept += +(length >= min) & +(length <= max);
  }
  return kept;
}

function keepByte(
  bytes: Uint8Array,
  anchors: Int32Array,
  offset: number,
  byte: number,
  rows: Int32Array,
  count: number,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    rows[kept] = row;
    kept += +(bytes[anchors[row] + offset] === byte);
  }
  return kept;
}

function keepWord(
  view: DataView,
  anchors: Int32Array,
  offset: number,
  word: number,
  rows: Int32Array,
  count: number,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    rows[kept] = row;
    kept += +(view.getInt32(anchors[row] + offset, true) === word);
  }
  return kept;
}

function selectContaining(
  { view, starts, ends }: BytesVector,
  sought: Memory,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  const { length } = sought.bytes;
  const firstBytes = Math.imul(sought.bytes[0], 0x01010101);
  const secondAt = Math.min(1, length - 1);
  const secondBytes = Math.imul(sought.bytes[secondAt], 0x01010101);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const end = ends[row];
    let at = starts[row];
    // Four places are tried at once: a byte of `differing` is zero where the first two bytes both match.
    for (; at + secondAt + 4 <= end; at += 4) {
      const differing = (view.getInt32(at, true) ^ firstBytes) | (view.getInt32(at + secondAt, true) ^ secondBytes);
      if (((differing - 0x01010101) & ~differing & 0x80808080) !== 0) break;
    }
    for (; at + length <= end; at++) {
      if (
        view.getUint8(at) === (firstBytes & 0xff) &&
        compareBytes(view, at, at + length, sought.view, 0, length) === 0
      )
        break;
    }
    out[kept] = row;
    kept += +(at + length <= end);
  }
  return kept;
}
