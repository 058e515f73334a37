// A rank is a double that never decreases as a value grows. A block keeps the least and greatest rank
// of each field, so one comparison serves every type. Unequal values may share a rank.

import { memoryOf } from '../../types/bytes.js';
import type { StoredValue } from '../../types/value.js';

/** Inclusive. With no values, `min` is above `max`. */
export interface RankRange {
  readonly min: number;
  readonly max: number;
}

function numberRank(value: number): number {
  return Number.isNaN(value) ? Number.POSITIVE_INFINITY : value;
}

/** The first six bytes, which is as many as a double holds exactly. */
export function bytesRank(view: DataView, start: number, end: number): number {
  if (end - start >= 6) return view.getUint32(start) * 0x10000 + view.getUint16(start + 4);
  let rank = 0;
  for (let i = 0; i < 6; i++) rank = rank * 256 + (start + i < end ? view.getUint8(start + i) : 0);
  return rank;
}

export function rankOf(value: NonNullable<StoredValue>): number {
  if (typeof value === 'number' || typeof value === 'bigint') return numberRank(Number(value));
  const { bytes, view } = memoryOf(typeof value === 'string' ? Buffer.from(value) : value);
  return bytesRank(view, 0, bytes.length);
}
