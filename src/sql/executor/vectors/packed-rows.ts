// Rows in one piece of memory, for a spill file or another thread. They never leave the machine, so numbers are in
// its own byte order. Each section is padded to 8 bytes, and so can be read in place:
//
//   i32 row count, i32 column count, and for each column an i32: its form, plus 4 if it has nulls
//   for each column: a byte for each row if it has nulls; then 8 bytes for each number,
//                    or else one more i32 offset than there are rows, and the bytes

import { memoryOf } from '../../../types/bytes.js';
import { bytesVector, numberVector, type Vector, wideVector } from '../../../types/vector.js';
import type { RowBuffer } from './row-buffer.js';

const FORMS = ['number', 'wide', 'bytes'] as const;
const HAS_NULLS = 4;

export interface DenseRows {
  readonly columns: readonly Vector[];
  readonly count: number;
}

/** By default the result has memory of its own, so nothing else goes along to another thread. */
export function packRows(
  buffer: RowBuffer,
  allocate = (sizeBytes: number): Uint8Array => new Uint8Array(sizeBytes),
): Uint8Array {
  const { count } = buffer;
  const columns = buffer.columns();
  const forms = columns.map(({ kind, nulls }) => FORMS.indexOf(kind) | (nulls === null ? 0 : HAS_NULLS));
  const sections = [Int32Array.of(count, columns.length, ...forms), ...columns.flatMap((c) => sectionsOf(c, count))];
  const packed = allocate(sections.reduce((total, section) => total + padded(section.byteLength), 0));
  let at = 0;
  for (const { buffer: memory, byteOffset, byteLength } of sections) {
    packed.set(new Uint8Array(memory, byteOffset, byteLength), at);
    at += padded(byteLength);
  }
  return packed;
}

/** A builder holds its bytes end to end, so its starts run on to the end of the last row. */
function sectionsOf(column: Vector, count: number): ArrayBufferView[] {
  const nulls = column.nulls === null ? [] : [column.nulls.subarray(0, count)];
  if (column.kind !== 'bytes') return [...nulls, column.values.subarray(0, count)];
  return [...nulls, column.starts.subarray(0, count + 1), column.bytes.subarray(0, column.starts[count])];
}

/** The vectors point into `packed`. */
export function unpackRows(packed: ArrayBufferLike): DenseRows {
  const [count, columnCount] = new Int32Array(packed, 0, 2);
  let at = padded(8 + 4 * columnCount);
  const take = (sizeBytes: number): number => {
    at += padded(sizeBytes);
    return at - padded(sizeBytes);
  };
  const columns = Array.from(new Int32Array(packed, 8, columnCount), (form): Vector => {
    const nulls = (form & HAS_NULLS) === 0 ? null : new Uint8Array(packed, take(count), count);
    const kind = FORMS[form & ~HAS_NULLS];
    if (kind === 'number') return numberVector(new Float64Array(packed, take(8 * count), count), nulls);
    if (kind === 'wide') return wideVector(new BigInt64Array(packed, take(8 * count), count), nulls);
    const offsets = new Int32Array(packed, take(4 * (count + 1)), count + 1);
    const bytes = Buffer.from(packed, take(offsets[count]), offsets[count]);
    return bytesVector(memoryOf(bytes), offsets, offsets.subarray(1), nulls);
  });
  return { columns, count };
}

function padded(sizeBytes: number): number {
  return (sizeBytes + 7) & ~7;
}
