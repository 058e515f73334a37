import { ByteWriter } from './byte-writer.js';
import type { StorageClass } from './data-type.js';
import type { StoredValue } from './value.js';
import { type BytesVector, bytesVector, isNullAt, numberVector, type Vector, wideVector } from './vector.js';

/** Row `i` of a result is row `rows[i]` of the source numbered `sources[i]`, for each `i` below `count`. */
export interface Picks {
  readonly sources: Int32Array;
  readonly rows: Int32Array;
  readonly count: number;
}

/** Collects values into memory of its own, which `clear` keeps for the next batch. */
export abstract class VectorBuilder {
  length = 0;
  protected nulls = new Uint8Array(0);
  protected hasNulls = false;

  static of(storageClass: StorageClass): VectorBuilder {
    return storageClass === 'bytes' ? new BytesBuilder() : new NumberBuilder();
  }

  /** The memory that the collected values take. */
  abstract get sizeBytes(): number;

  abstract append(value: StoredValue): void;

  abstract appendRow(source: Vector, row: number): void;

  /** Appends the rows of `source` whose numbers are `rows[from]` to `rows[to - 1]`. */
  abstract appendRows(source: Vector, rows: Int32Array, from: number, to: number): void;

  /** Appends rows of several vectors, as a merge chose them. */
  abstract appendPicked(vectors: readonly Vector[], picks: Picks): void;

  /** The values so far. Valid until the builder next changes. */
  abstract vector(): Vector;

  appendRange(source: Vector, from: number, to: number): void {
    this.appendRows(source, rowNumbers(to), from, to);
  }

  clear(): void {
    if (this.hasNulls) this.nulls.fill(0, 0, this.length);
    this.hasNulls = false;
    this.length = 0;
  }

  protected abstract resize(capacity: number): void;

  protected reserve(count: number): void {
    if (this.length + count <= this.nulls.length) return;
    const capacity = Math.max(this.length + count, this.nulls.length * 2, 8);
    this.nulls = enlarged(this.nulls, new Uint8Array(capacity));
    this.resize(capacity);
  }

  protected markNull(row: number): void {
    this.nulls[row] = 1;
    this.hasNulls = true;
  }

  protected copyPickedNulls(vectors: readonly Vector[], { sources, rows, count }: Picks): void {
    if (vectors.every(({ nulls }) => nulls === null)) return;
    for (let i = 0; i < count; i++) if (isNullAt(vectors[sources[i]], rows[i])) this.markNull(this.length + i);
  }

  protected copyNulls(source: Vector, rows: Int32Array, from: number, to: number): void {
    if (source.nulls === null) return;
    for (let i = from; i < to; i++) if (source.nulls[rows[i]] !== 0) this.markNull(this.length + i - from);
  }
}

/** Holds doubles, and switches to 64-bit integers once it is given one that a double cannot hold. */
export class NumberBuilder extends VectorBuilder {
  private values = new Float64Array(0);
  private wide: BigInt64Array | null = null;

  get sizeBytes(): number {
    return this.length * 9;
  }

  append(value: StoredValue): void {
    this.reserve(1);
    if (value === null) this.markNull(this.length);
    const number = (value ?? 0) as number | bigint;
    if (this.wide === null && typeof number === 'number') this.values[this.length] = number;
    else this.widen()[this.length] = BigInt(number);
    this.length++;
  }

  appendRow(source: Vector, row: number): void {
    if (source.kind === 'bytes') throw new TypeError('a vector of bytes was appended to numbers');
    this.append(isNullAt(source, row) ? null : source.values[row]);
  }

  appendRows(source: Vector, rows: Int32Array, from: number, to: number): void {
    if (source.kind !== 'number' || this.wide !== null) {
      for (let i = from; i < to; i++) this.appendRow(source, rows[i]);
      return;
    }
    this.reserve(to - from);
    this.copyNulls(source, rows, from, to);
    const { values } = this;
    let length = this.length;
    for (let i = from; i < to; i++) values[length++] = source.values[rows[i]];
    this.length = length;
  }

  appendPicked(vectors: readonly Vector[], picks: Picks): void {
    const { sources, rows, count } = picks;
    if (this.wide !== null || !vectors.every((vector) => vector.kind === 'number')) {
      for (let i = 0; i < count; i++) this.appendRow(vectors[sources[i]], rows[i]);
      return;
    }
    this.reserve(count);
    this.copyPickedNulls(vectors, picks);
    const { values, length } = this;
    for (let i = 0; i < count; i++) values[length + i] = vectors[sources[i]].values[rows[i]];
    this.length += count;
  }

  vector(): Vector {
    const nulls = this.hasNulls ? this.nulls : null;
    return this.wide === null ? numberVector(this.values, nulls) : wideVector(this.wide, nulls);
  }

  override clear(): void {
    super.clear();
    this.wide = null;
  }

  protected resize(capacity: number): void {
    this.values = enlarged(this.values, new Float64Array(capacity));
    if (this.wide !== null) this.wide = enlarged(this.wide, new BigInt64Array(capacity));
  }

  private widen(): BigInt64Array {
    if (this.wide === null) {
      this.wide = new BigInt64Array(this.values.length);
      for (let i = 0; i < this.length; i++) if (this.nulls[i] === 0) this.wide[i] = BigInt(this.values[i]);
    }
    return this.wide;
  }
}

/** Holds its values end to end, so one array of offsets serves as both starts and ends. */
export class BytesBuilder extends VectorBuilder {
  /** Write a value here in pieces, then call `endValue`. */
  readonly data = new ByteWriter(64);
  private offsets = new Int32Array(1);

  get sizeBytes(): number {
    return this.data.length + this.length * 5;
  }

  endValue(): void {
    this.reserve(1);
    this.offsets[++this.length] = this.data.length;
  }

  append(value: StoredValue): void {
    if (typeof value === 'string') this.data.utf8(value);
    else if (value !== null) this.data.append(value as Uint8Array);
    this.endValue();
    if (value === null) this.markNull(this.length - 1);
  }

  appendRow(source: Vector, row: number): void {
    const { view, starts, ends } = source as BytesVector;
    this.data.copy(view, starts[row], ends[row]);
    this.endValue();
    if (isNullAt(source, row)) this.markNull(this.length - 1);
  }

  appendRows(source: Vector, rows: Int32Array, from: number, to: number): void {
    const { view, starts, ends } = source as BytesVector;
    this.reserve(to - from);
    this.copyNulls(source, rows, from, to);
    const { offsets, data } = this;
    let { length } = this;
    // Values that lie end to end, as most do, are copied as one.
    let spanStart = 0;
    let spanEnd = 0;
    for (let i = from; i < to; i++) {
      const start = starts[rows[i]];
      if (start !== spanEnd) {
        data.copy(view, spanStart, spanEnd);
        spanStart = start;
      }
      spanEnd = ends[rows[i]];
      offsets[++length] = data.length + spanEnd - spanStart;
    }
    data.copy(view, spanStart, spanEnd);
    this.length = length;
  }

  appendPicked(vectors: readonly Vector[], picks: Picks): void {
    const { sources, rows, count } = picks;
    this.reserve(count);
    this.copyPickedNulls(vectors, picks);
    const { offsets, data, length } = this;
    for (let i = 0; i < count; ) {
      const source = sources[i];
      const { view, starts, ends } = vectors[source] as BytesVector;
      const spanStart = starts[rows[i]];
      const shift = data.length - spanStart;
      let spanEnd: number;
      do {
        spanEnd = ends[rows[i++]];
        offsets[length + i] = spanEnd + shift;
      } while (i < count && sources[i] === source && starts[rows[i]] === spanEnd);
      data.copy(view, spanStart, spanEnd);
    }
    this.length += count;
  }

  vector(): BytesVector {
    return bytesVector(this.data, this.offsets, this.offsets.subarray(1), this.hasNulls ? this.nulls : null);
  }

  override clear(): void {
    super.clear();
    this.data.length = 0;
  }

  protected resize(capacity: number): void {
    this.offsets = enlarged(this.offsets, new Int32Array(capacity + 1));
  }
}

function enlarged<A, B extends { set(source: A): void }>(old: A, larger: B): B {
  larger.set(old);
  return larger;
}

let identity = new Int32Array(0);

/** 0, 1, 2 and so on, at least `count` long. Shared: never write to it. */
export function rowNumbers(count: number): Int32Array {
  if (identity.length < count) {
    identity = new Int32Array(Math.max(count, identity.length * 2));
    for (let i = 0; i < identity.length; i++) identity[i] = i;
  }
  return identity;
}
