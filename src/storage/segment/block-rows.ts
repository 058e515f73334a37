// Reads single rows out of a block that lies in `view` from `at`, starting with its key chunk.

import type { ByteWriter } from '../../types/byte-writer.js';
import { copyField } from '../block/chunk-lookup.js';
import type { Finding, Projection } from '../layer.js';
import { writeNullField } from '../record.js';
import { FIRST_FIELD_CHUNK, KEY_CHUNK, type SegmentIndex, TOMBSTONE_CHUNK } from './segment-index.js';

/** As `Layer.find`, for the row that a search gave. */
export function readRow(
  view: DataView,
  at: number,
  index: SegmentIndex,
  block: number,
  row: number,
  { schema, fields }: Projection,
  out: ByteWriter,
): Finding {
  if (row < 0) return 'absent';
  const count = index.rowCount(block);
  const origin = at - index.chunkStart(block, KEY_CHUNK);
  if (index.chunkSize(block, TOMBSTONE_CHUNK) > 0) {
    const byte = view.getUint8(origin + index.chunkStart(block, TOMBSTONE_CHUNK) + (row >> 3));
    if ((byte & (1 << (row & 7))) !== 0) return 'tombstone';
  }
  let written = 0;
  for (const field of fields) {
    for (; written < Math.min(field, index.fieldCount); written++) writeNullField(out);
    if (field >= index.fieldCount) break;
    copyField(
      out,
      schema[field].storageClass,
      view,
      origin + index.chunkStart(block, FIRST_FIELD_CHUNK + field),
      count,
      row,
    );
    written++;
  }
  return 'row';
}
