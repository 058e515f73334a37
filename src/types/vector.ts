import type { Memory } from './bytes.js';
import { CodedVector } from './coded-vector.js';
import type { DataType } from './data-type.js';
import { fromStoredBytes, fromStoredNumber, narrowInteger, type Value } from './value.js';

/**
 * One column of a batch of rows, in the storage class of its type. The arrays may be longer than
 * the batch. `nulls` holds 1 for a null row, or is itself null when no row is; a null row's value
 * is meaningless but safe to read.
 */
export type Vector = NumberVector | WideVector | BytesVector;

/** Floats, or integers that are all safe in a double. */
export interface NumberVector {
  readonly kind: 'number';
  readonly values: Float64Array;
  readonly nulls: Uint8Array | null;
}

/** Integers of which some may be too large for a double. Any batch of an integer column can take this form. */
export interface WideVector {
  readonly kind: 'wide';
  readonly values: BigInt64Array;
  readonly nulls: Uint8Array | null;
}

/** Row `i` is the range `starts[i]` to `ends[i]`. Ranges may repeat, overlap and come in any order. */
export interface BytesVector extends Memory {
  readonly kind: 'bytes';
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly nulls: Uint8Array | null;
}

// Vectors are made only by these three, so that each kind has one hidden class.

export function numberVector(values: Float64Array, nulls: Uint8Array | null): NumberVector {
  return { kind: 'number', values, nulls };
}

export function wideVector(values: BigInt64Array, nulls: Uint8Array | null): WideVector {
  return { kind: 'wide', values, nulls };
}

export function bytesVector(
  memory: Memory,
  starts: Int32Array,
  ends: Int32Array,
  nulls: Uint8Array | null,
): BytesVector {
  return { kind: 'bytes', bytes: memory.bytes, view: memory.view, starts, ends, nulls };
}

export function isNullAt(vector: Vector, row: number): boolean {
  return vector.nulls !== null && vector.nulls[row] !== 0;
}

export function valueAt(type: DataType, vector: Vector, row: number): Value {
  if (isNullAt(vector, row)) return null;
  if (vector.kind === 'bytes') return fromStoredBytes(type, vector.bytes, vector.starts[row], vector.ends[row]);
  return fromStoredNumber(type, vector.kind === 'wide' ? narrowInteger(vector.values[row]) : vector.values[row]);
}

/** The rows from `from` onwards, sharing memory with `vector`. */
export function sliceVector<V extends Vector>(vector: V, from: number): V;
export function sliceVector(vector: Vector, from: number): Vector {
  if (from === 0) return vector;
  if (vector instanceof CodedVector) return vector.slice(from);
  const nulls = vector.nulls?.subarray(from) ?? null;
  switch (vector.kind) {
    case 'number':
      return numberVector(vector.values.subarray(from), nulls);
    case 'wide':
      return wideVector(vector.values.subarray(from), nulls);
    case 'bytes':
      return bytesVector(vector, vector.starts.subarray(from), vector.ends.subarray(from), nulls);
  }
}
