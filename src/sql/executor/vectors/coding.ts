import type { BytesVector, Vector } from '../../../types/vector.js';

/**
 * Extra knowledge of a column with few values: row `r` equals the entry `codes[r]`. Codes are far smaller than ranges,
 * so they stay in the cache when they are gathered, and a grouping can use them without hashing.
 */
export interface Coding {
  readonly codes: Uint16Array;
  readonly entries: BytesVector;
  readonly entryCount: number;
}

/** It is kept beside the vector, so that it passes through every operator that hands the vector on untouched. */
const codings = new WeakMap<Vector, Coding>();

export function codingOf(vector: Vector): Coding | undefined {
  return codings.get(vector);
}

export function withCoding(vector: BytesVector, coding: Coding): BytesVector {
  codings.set(vector, coding);
  return vector;
}
