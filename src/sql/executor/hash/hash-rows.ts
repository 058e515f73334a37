import { hashBytes } from '../../../types/bytes.js';
import { type DataType, storageClassOf } from '../../../types/data-type.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import type { Batch } from '../batch.js';
import { hasInsignificantBytes, significantEnd } from '../vectors/equality.js';
import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';

const NULL_HASH = 0x5bd1e995;
const TWO_TO_MINUS_32 = 2 ** -32;
const floatCell = new Float64Array(1);
const floatWords = new Int32Array(floatCell.buffer);

let columnHashes = NO_INTEGERS;

/**
 * Writes a hash of the row at each position to `hashes`. Rows that are equal for grouping have equal hashes,
 * whichever form their vectors take. It goes a column at a time, so that each loop knows its kind of vector.
 */
export function hashRows(types: readonly DataType[], { columns, rows, count }: Batch, hashes: Int32Array): void {
  if (columns.length === 0) hashes.fill(0, 0, count);
  else hashColumn(types[0], columns[0], rows, count, hashes);
  for (let column = 1; column < columns.length; column++) {
    columnHashes = atLeast(columnHashes, count);
    const next = columnHashes;
    hashColumn(types[column], columns[column], rows, count, next);
    for (let i = 0; i < count; i++) hashes[i] = hashWords(hashes[i], next[i]);
  }
}

function hashColumn(type: DataType, column: Vector, rows: Int32Array, count: number, hashes: Int32Array): void {
  if (column.kind === 'wide') hashWideIntegers(column.values, rows, count, hashes);
  else if (column.kind === 'bytes') hashRanges(type, column, rows, count, hashes);
  else if (storageClassOf(type) === 'float') hashFloats(column.values, rows, count, hashes);
  else hashIntegers(column.values, rows, count, hashes);
  const { nulls } = column;
  if (nulls !== null) for (let i = 0; i < count; i++) if (nulls[rows[i]] !== 0) hashes[i] = NULL_HASH;
}

function hashIntegers(values: Float64Array, rows: Int32Array, count: number, hashes: Int32Array): void {
  for (let i = 0; i < count; i++) {
    const value = values[rows[i]];
    hashes[i] = hashWords(Math.floor(value * TWO_TO_MINUS_32) | 0, value | 0);
  }
}

function hashWideIntegers(values: BigInt64Array, rows: Int32Array, count: number, hashes: Int32Array): void {
  const words = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  for (let i = 0; i < count; i++) hashes[i] = hashWords(words[2 * rows[i] + 1], words[2 * rows[i]]);
}

function hashFloats(values: Float64Array, rows: Int32Array, count: number, hashes: Int32Array): void {
  for (let i = 0; i < count; i++) {
    // Zero and NaN each have several patterns of bits.
    floatCell[0] = values[rows[i]] || 0;
    hashes[i] = hashWords(floatWords[0], floatWords[1]);
  }
}

function hashRanges(type: DataType, column: BytesVector, rows: Int32Array, count: number, hashes: Int32Array): void {
  const { view, starts, ends } = column;
  const trims = hasInsignificantBytes(type);
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    hashes[i] = hashRange(view, starts[row], trims ? significantEnd(type, column, row) : ends[row]);
  }
}

/** Most keys are 4 to 16 bytes long. Four words, which may overlap, cover those with no loop. */
function hashRange(view: DataView, start: number, end: number): number {
  const length = end - start;
  if (length < 4 || length > 16) return hashBytes(view, start, end);
  const step = length < 8 ? 0 : 4;
  const head = Math.imul(view.getInt32(start, true), 0x85ebca6b);
  const tail = Math.imul(view.getInt32(end - 4, true) + length, 0xc2b2ae35);
  return hashWords(
    Math.imul(head ^ (head >>> 15), 0x27d4eb2f) + view.getInt32(start + step, true),
    Math.imul(Math.imul(tail ^ (tail >>> 15), 0x165667b1) + view.getInt32(end - 4 - step, true), 0x27d4eb2f),
  );
}

function hashWords(first: number, second: number): number {
  let hash = Math.imul(first ^ (first >>> 15), 0x9e3779b1) ^ second;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
