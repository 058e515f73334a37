// What work costs, in units of reading one row in a sequential scan.

import { type DataType, storageClassOf } from '../../../types/data-type.js';

export const COST = {
  /** Reading a whole tree, on top of its rows. It keeps an index in the plan of a table that is small for now. */
  fullScan: 1000,
  /** Starting a scan at a key. */
  seek: 100,
  indexRow: 1.2,
  /** Finding a row by its whole key, among a batch of keys in no order. */
  fetch: 45,
  mergeRow: 1,
  hashBuildRow: 6,
  hashProbeRow: 3,
  /** Writing a row to a partition and reading it back. */
  spillRow: 10,
  /** Testing one pair of a nested loop. */
  pair: 1,
  outputRow: 2,
  /** Running a subplan once. */
  apply: 2000,
} as const;

const HASH_ENTRY_BYTES = 16;
const TYPICAL_TEXT_BYTES = 24;

/** With `wanted` below `rows`, only that many need be kept in order. */
export function sortCost(rows: number, wanted = rows): number {
  return 2 * rows + Math.min(rows, wanted) * Math.log2(2 + Math.min(rows, wanted));
}

/** The memory that a row with these columns takes in a hash table. */
export function hashedRowBytes(types: readonly DataType[]): number {
  return types.reduce((bytes, type) => bytes + 8 + payloadBytes(type), HASH_ENTRY_BYTES);
}

function payloadBytes(type: DataType): number {
  if (storageClassOf(type) !== 'bytes') return 0;
  return Math.min(TYPICAL_TEXT_BYTES, (type.kind === 'varchar' && type.maxLength) || TYPICAL_TEXT_BYTES);
}
