import type { ByteWriter } from '../../types/byte-writer.js';
import type { StorageClass } from '../../types/data-type.js';
import { copyFirst, kernels, stage } from '../../types/stage.js';
import { type BytesVector, isNullAt, numberVector, type Vector, wideVector } from '../../types/vector.js';
import { bodyOf, Encoding, POWERS_OF_TEN } from './chunk-format.js';
import { stagePacked } from './packed.js';
import { StringReader } from './string-reader.js';

const NO_NUMBERS = new Float64Array(0);

/** Decodes one column's chunks from consecutive blocks, which lie in `buffer`, into a single vector. */
export class ChunkReader {
  private capacity = 0;
  private length = 0;
  private readonly strings: StringReader;
  private numbers = NO_NUMBERS;
  /** The memory of `numbers`, once the batch has met a 64-bit integer. */
  private wide: BigInt64Array | null = null;
  private nulls: Uint8Array | null = null;
  private hasNulls = false;

  constructor(
    private readonly storageClass: StorageClass,
    private readonly buffer: ByteWriter,
  ) {
    this.strings = new StringReader(buffer);
  }

  /** Starts a vector of `rowCount` rows. */
  begin(rowCount: number): void {
    if (this.hasNulls) this.nulls?.fill(0, 0, this.length);
    this.hasNulls = false;
    this.wide = null;
    this.length = 0;
    if (this.storageClass === 'bytes') this.strings.begin(rowCount);
    if (rowCount <= this.capacity) return;
    this.capacity = this.capacity === 0 ? rowCount : Math.max(rowCount, 2 * this.capacity);
    this.nulls = null;
    if (this.storageClass !== 'bytes') this.numbers = new Float64Array(this.capacity);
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
    if (encoding === Encoding.strings) this.strings.readStrings(body, this.length, count);
    else if (encoding === Encoding.dictionary) this.strings.readDictionary(body, this.length, count);
    else if (encoding === Encoding.int64s) this.readInt64s(body, count);
    else this.readNumbers(encoding, body, count);
    this.length += count;
  }

  /** Appends the first row of `source`, or null, `count` times. */
  appendRepeated(source: Vector | null, count: number): void {
    const { length } = this;
    const end = length + count;
    const value = source === null || isNullAt(source, 0) ? null : source;
    if (value === null) this.nullFlags().fill(1, length, end);
    if (this.storageClass === 'bytes' || value?.kind === 'bytes') {
      this.strings.repeat(value as BytesVector | null, length, count);
    } else if (value === null) {
      this.numbers.fill(0, length, end);
    } else if (value.kind === 'wide' || this.wide !== null) {
      this.widen().fill(BigInt(value.values[0]), length, end);
    } else {
      this.numbers.fill(value.values[0], length, end);
    }
    this.length = end;
  }

  /** Call it only once every column is decoded, as the buffer may move until then. */
  vector(): Vector {
    const nulls = this.hasNulls ? this.nulls : null;
    if (this.storageClass === 'bytes') return this.strings.vector(nulls);
    return this.wide === null ? numberVector(this.numbers, nulls) : wideVector(this.wide, nulls);
  }

  private nullFlags(): Uint8Array {
    this.hasNulls = true;
    this.nulls ??= new Uint8Array(this.capacity);
    return this.nulls;
  }

  private readNumbers(encoding: number, body: number, count: number): void {
    const { bytes, view } = this.buffer;
    const { numbers, length, wide } = this;
    if (encoding === Encoding.doubles) {
      bytes.copy(new Uint8Array(numbers.buffer), 8 * length, body, body + 8 * count);
    } else {
      const width = stagePacked(bytes, body + 9, count);
      kernels.unpackNumbers(width, count, view.getFloat64(body + 1, true), POWERS_OF_TEN[bytes[body]]);
      copyFirst(count, stage.numbers, numbers, length);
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
}

export function readBitmap(view: DataView, at: number, count: number, flags: Uint8Array, first: number): void {
  for (let i = 0; i < count; i++) flags[first + i] = (view.getUint8(at + (i >> 3)) >> (i & 7)) & 1;
}
