// Reads single rows out of chunks, without decoding them.

import type { ByteWriter } from '../../types/byte-writer.js';
import type { StorageClass } from '../../types/data-type.js';
import { writeField, writeFieldLength, writeInt64Field, writeNullField } from '../record.js';
import { bodyOf, Encoding, isNullIn, POWERS_OF_TEN, StringTable } from './chunk-format.js';
import { packedAt, packedBytes } from './packed.js';

const table = new StringTable();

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
