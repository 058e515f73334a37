// Equality as grouping sees it: nulls are equal, NaN equals itself, 0 equals -0 and 1.0 equals 1.00.

import { compareBytes } from '../../../types/bytes.js';
import type { DataType } from '../../../types/data-type.js';
import { type BytesVector, isNullAt, type Vector } from '../../../types/vector.js';

const ZERO = 0x30;
const POINT = 0x2e;
const SPACE = 0x20;

/** Whether equal values of a type that is kept as bytes can be written in several ways. */
export function hasInsignificantBytes({ kind }: DataType): boolean {
  return kind === 'numeric' || kind === 'interval' || kind === 'array';
}

/** Where the bytes that decide equality end: before a numeric's trailing zeros, or after an interval's span or an array's keys. */
export function significantEnd(type: DataType, { bytes, starts, ends }: BytesVector, row: number): number {
  let end = ends[row];
  if (!hasInsignificantBytes(type)) return end;
  const mark = type.kind === 'numeric' ? POINT : SPACE;
  let markAt = starts[row];
  while (markAt < end && bytes[markAt] !== mark) markAt++;
  if (markAt === end || mark === SPACE) return markAt;
  while (bytes[end - 1] === ZERO) end--;
  return end === markAt + 1 ? markAt : end;
}

export function isSameValue(type: DataType, a: Vector, aRow: number, b: Vector, bRow: number): boolean {
  const aIsNull = isNullAt(a, aRow);
  const bIsNull = isNullAt(b, bRow);
  if (aIsNull || bIsNull) return aIsNull && bIsNull;
  if (a.kind === 'bytes' || b.kind === 'bytes')
    return isSameBytes(type, a as BytesVector, aRow, b as BytesVector, bRow);
  const x = a.values[aRow];
  const y = b.values[bRow];
  return a.kind === b.kind ? x === y || Object.is(x, y) : BigInt(x) === BigInt(y);
}

function isSameBytes(type: DataType, a: BytesVector, aRow: number, b: BytesVector, bRow: number): boolean {
  const aEnd = significantEnd(type, a, aRow);
  const bEnd = significantEnd(type, b, bRow);
  return compareBytes(a.view, a.starts[aRow], aEnd, b.view, b.starts[bRow], bEnd) === 0;
}

export function isSameRow(
  types: readonly DataType[],
  a: readonly Vector[],
  aRow: number,
  b: readonly Vector[],
  bRow: number,
): boolean {
  for (let column = 0; column < types.length; column++) {
    if (!isSameValue(types[column], a[column], aRow, b[column], bRow)) return false;
  }
  return true;
}
