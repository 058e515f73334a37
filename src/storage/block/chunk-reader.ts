import type { ByteWriter } from '../../types/byte-writer.js';
import { copyBytes } from '../../types/bytes.js';
import type { StorageClass } from '../../types/data-type.js';
import { bytesVector, isNullAt, numberVector, type Vector, wideVector } from '../../types/vector.js';
import { bodyOf, Encoding, MAX_BLOCK_ROWS, POWERS_OF_TEN, StringTable } from './chunk-format.js';
import { packedBytes, unpack } from './packed.js';
import { unpackNumbers } from './unpack-numbers.js';

const table = new StringTable();
const entryStarts = new Int32Array(MAX_BLOCK_ROWS);
const entryEnds = new Int32Array(MAX_BLOCK_ROWS);
/** Filling a constant array and copying it twice is quicker than filling two others. */
const boundaries = new Int32Array(MAX_BLOCK_ROWS + 1);
const NO_OFFSETS = new Int32Array(0);
const NO_NUMBERS = new Float64Array(0);

/**
 * Decodes one column's chunks from consecutive blocks into a single vector. The chunks lie in
 * `buffer`, and strings stay there: only those that lost a prefix are copied, to its end.
 */
export class ChunkReader {
  private capacity = 0;
  private length = 0;
  private starts = NO_OFFSETS;
  private ends = NO_OFFSETS;
  private numbers = NO_NUMBERS;
  /** The memory of `numbers`, once the batch has met a 64-bit integer. */
  private wide: BigInt64Array | null = null;
  private nulls: Uint8Array | null = null;
  private hasNulls = false;

  constructor(
    private readonly storageClass: StorageClass,
    private readonly buffer: ByteWriter,
  ) {}

  /** Starts a vector of `rowCount` rows. */
  begin(rowCount: number): void {
    if (this.hasNulls) this.nulls?.fill(0, 0, this.length);
    this.hasNulls = false;
    this.wide = null;
    this.length = 0;
    if (rowCount <= this.capacity) return;
    this.capacity = this.capacity === 0 ? rowCount : Math.max(rowCount, 2 * this.capacity);
    this.nulls = null;
    if (this.storageClass === 'bytes') {
      this.starts = new Int32Array(this.capacity);
      this.ends = new Int32Array(this.capacity);
    } else {
      this.numbers = new Float64Array(this.capacity);
    }
  }

  appendChunk(chunk: number, count: number): void {
    const { view } = this.buffer;
    const encoding = view.getUint8(chunk);
    const body = bodyOf(view, chunk, count);
    if (encoding === Encoding.nulls) {
      this.appendRepeated(null, count);
      return;
    }
    if (body > chunk + 2) readBitmap(view, chunk + 2, count, this.nullFlags(), this.length);
    if (encoding === Encoding.strings) this.readStrings(body, count, this.starts, this.ends, this.length);
    else if (encoding === Encoding.dictionary) this.readDictionary(body, count);
    else if (encoding === Encoding.int64s) this.readInt64s(body, count);
    else this.readNumbers(encoding, body, count);
    this.length += count;
  }

  /** Appends the first row of `source`, or null, `count` times. */
  appendRepeated(source: Vector | null, count: number): void {
    const { length, buffer } = this;
    const end = length + count;
    if (source === null || isNullAt(source, 0)) {
      this.nullFlags().fill(1, length, end);
      for (const array of [this.starts, this.ends, this.numbers]) array.fill(0, length, end);
    } else if (source.kind === 'bytes') {
      this.starts.fill(buffer.length, length, end);
      buffer.copy(source.view, source.starts[0], source.ends[0]);
      this.ends.fill(buffer.length, length, end);
    } else if (source.kind === 'wide' || this.wide !== null) {
      this.widen().fill(BigInt(source.values[0]), length, end);
    } else {
      this.numbers.fill(source.values[0], length, end);
    }
    this.length = end;
  }

  /** Call it only once every column is decoded, as the buffer may move until then. */
  vector(): Vector {
    const nulls = this.hasNulls ? this.nulls : null;
    if (this.storageClass === 'bytes') return bytesVector(this.buffer, this.starts, this.ends, nulls);
    return this.wide === null ? numberVector(this.numbers, nulls) : wideVector(this.wide, nulls);
  }

  private nullFlags(): Uint8Array {
    this.hasNulls = true;
    this.nulls ??= new Uint8Array(this.capacity);
    return this.nulls;
  }

  private readNumbers(encoding: number, body: number, count: number): void {
    const { view } = this.buffer;
    const { numbers, length, wide } = this;
    if (encoding === Encoding.doubles) {
      for (let i = 0; i < count; i++) numbers[length + i] = view.getFloat64(body + 8 * i, true);
    } else {
      const scale = POWERS_OF_TEN[view.getUint8(body)];
      numbers.set(unpackNumbers(this.buffer.bytes, body + 9, count, view.getFloat64(body + 1, true)), length);
      if (scale > 1) for (let row = length; row < length + count; row++) numbers[row] /= scale;
    }
    if (wide !== null) for (let row = length; row < length + count; row++) wide[row] = BigInt(numbers[row]);
  }

  private readInt64s(body: number, count: number): void {
    const target = new Uint8Array(this.widen().buffer);
    this.buffer.bytes.copy(target, 8 * this.length, body, body + 8 * count);
  }

  private widen(): BigInt64Array {
    if (this.wide === null) {
      this.wide = new BigInt64Array(this.numbers.buffer);
      for (let row = 0; row < this.length; row++) this.wide[row] = BigInt(this.numbers[row]);
    }
    return this.wide;
  }

  private readDictionary(body: number, count: number): void {
    const distinct = this.buffer.view.getUint16(body, true);
    const width = this.buffer.view.getUint8(body + 2);
    this.readStrings(body + 2 + packedBytes(count, width), distinct, entryStarts, entryEnds, 0);
    const { starts, ends, length } = this;
    const codes = unpack(this.buffer.view, body + 2, count);
    for (let i = 0; i < count; i++) {
      starts[length + i] = entryStarts[codes[i]];
      ends[length + i] = entryEnds[codes[i]];
    }
  }

  private readStrings(at: number, count: number, starts: Int32Array, ends: Int32Array, first: number): void {
    const { view } = this.buffer;
    const { leastLength, lengths, width, data, prefixLength } = table.open(view, at, count);
    const offset =
      width === 0
        ? locateEqualStrings(data, leastLength, starts, ends, first, first + count)
        : locateStrings(data, leastLength, unpack(view, lengths, count), starts, ends, first, first + count);
    if (prefixLength === 0) return;
    this.buffer.reserve(offset - data + count * prefixLength);
    restorePrefix(this.buffer, starts, ends, first, first + count);
  }
}

/** Returns the offset after the last string. */
function locateEqualStrings(
  data: number,
  length: number,
  starts: Int32Array,
  ends: Int32Array,
  from: number,
  to: number,
): number {
  const step = length | 0;
  let offset = data | 0;
  for (let i = 0; i <= to - from; i++, offset = (offset + step) | 0) boundaries[i] = offset;
  starts.set(boundaries.subarray(0, to - from), from);
  ends.set(boundaries.subarray(1, to - from + 1), from);
  return boundaries[to - from];
}

function locateStrings(
  data: number,
  leastLength: number,
  excess: Uint32Array,
  starts: Int32Array,
  ends: Int32Array,
  from: number,
  to: number,
): number {
  const least = leastLength | 0;
  let offset = data | 0;
  for (let i = from; i < to; i++) {
    starts[i] = offset;
    offset = (offset + least + excess[i - from]) | 0;
    ends[i] = offset;
  }
  return offset;
}

function restorePrefix(buffer: ByteWriter, starts: Int32Array, ends: Int32Array, from: number, to: number): void {
  const { view } = buffer;
  const { prefixStart, prefixLength } = table;
  let at = buffer.length;
  for (let i = from; i < to; i++) {
    const start = at;
    at = copyBytes(view, prefixStart, prefixStart + prefixLength, view, at);
    at = copyBytes(view, starts[i], ends[i], view, at);
    starts[i] = start;
    ends[i] = at;
  }
  buffer.length = at;
}

export function readBitmap(view: DataView, at: number, count: number, flags: Uint8Array, first: number): void {
  for (let i = 0; i < count; i++) flags[first + i] = (view.getUint8(at + (i >> 3)) >> (i & 7)) & 1;
}
