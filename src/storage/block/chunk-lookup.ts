// Reads single rows out of chunks, without decoding them.

import type { ByteWriter } from '../../types/byte-writer.js';
import { commonPrefixLength, compareBytes } from '../../types/bytes.js';
import type { StorageClass } from '../../types/data-type.js';
import { writeField, writeFieldLength, writeInt64Field, writeNullField } from '../record.js';
import { ANCHOR_INTERVAL, bodyOf, Encoding, isNullIn, POWERS_OF_TEN, StringTable } from './chunk-format.js';
import { packedAt, packedBytes } from './packed.js';

const table = new StringTable();

/** The row of the key chunk that holds exactly this key, or -1. */
export function findKey(
  view: DataView,
  chunk: number,
  count: number,
  key: DataView,
  start: number,
  end: number,
): number {
  const { prefixStart, prefixLength, width } = table.open(view, chunk + 2, count);
  if (commonPrefixLength(view, prefixStart, key, start, Math.min(prefixLength, end - start)) < prefixLength) return -1;
  const rest = start + prefixLength;
  // Keys of differing lengths are quick to find only at anchors, so search those and then step.
  const stride = width === 0 ? 1 : ANCHOR_INTERVAL;
  let low = 0;
  let high = Math.ceil(count / stride);
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const at = table.startOf(view, middle * stride);
    if (compareBytes(view, at, at + table.lengthOf(view, middle * stride), key, rest, end) <= 0) low = middle;
    else high = middle;
  }
  const limit = Math.min(count, high * stride);
  for (let row = low * stride, at = table.startOf(view, row); row < limit; row++) {
    const next = at + table.lengthOf(view, row);
    const order = compareBytes(view, at, next, key, rest, end);
    if (order >= 0) return order === 0 ? row : -1;
    at = next;
  }
  return -1;
}

/** Writes one row of a chunk as a record's field. */
export function copyField(
  out: ByteWriter,
  storageClass: StorageClass,
  view: DataView,
  chunk: number,
  count: number,
  row: number,
): void {
  if (isNullIn(view, chunk, row)) {
    writeNullField(out);
    return;
  }
  const body = bodyOf(view, chunk, count);
  switch (view.getUint8(chunk)) {
    case Encoding.offsets: {
      const scaled = view.getFloat64(body + 1, true) + packedAt(view, body + 9, view.getUint8(body + 9), row);
      writeField(out, storageClass, scaled / POWERS_OF_TEN[view.getUint8(body)]);
      break;
    }
    case Encoding.doubles:
      writeField(out, storageClass, view.getFloat64(body + 8 * row, true));
      break;
    case Encoding.int64s:
      writeInt64Field(out, view.getInt32(body + 8 * row + 4, true), view.getInt32(body + 8 * row, true));
      break;
    case Encoding.dictionary: {
      const width = view.getUint8(body + 2);
      table.open(view, body + 2 + packedBytes(count, width), view.getUint16(body, true));
      copyString(out, view, packedAt(view, body + 2, width, row));
      break;
    }
    default:
      table.open(view, body, count);
      copyString(out, view, row);
  }
}

function copyString(out: ByteWriter, view: DataView, index: number): void {
  const start = table.startOf(view, index);
  const length = table.lengthOf(view, index);
  writeFieldLength(out, table.prefixLength + length);
  out.copy(view, table.prefixStart, table.prefixStart + table.prefixLength);
  out.copy(view, start, start + length);
}
