import { type DataType, storageClassOf } from './data-type.js';
import type { Interval } from './datetime/interval.js';
import { compareDecimals } from './numbers/decimal-math.js';
import { compareFloats } from './numbers/float.js';
import type { Integer } from './numbers/integer.js';
import { compareText } from './utf8.js';
import { itemTypeOf, type Value } from './value.js';

/** Orders two values that are not null. */
export type Comparator = (a: Value, b: Value) => number;

export function comparatorOf(type: DataType): Comparator {
  switch (type.kind) {
    case 'numeric':
      return compareDecimals as Comparator;
    case 'real':
    case 'double':
      return compareFloats as Comparator;
    case 'bytea':
      return Buffer.compare as Comparator;
    case 'interval':
      return (a, b) => compareIntegers((a as Interval).spanMicros, (b as Interval).spanMicros);
    case 'array':
    case 'record':
      return (a, b) => compareLists(type, a as readonly Value[], b as readonly Value[]);
    default:
      return (storageClassOf(type) === 'integer' ? compareIntegers : compareText) as Comparator;
  }
}

/** It orders booleans too. */
export function compareIntegers(a: Integer, b: Integer): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Null items are equal, and sort last. */
function compareLists(type: DataType, a: readonly Value[], b: readonly Value[]): number {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const hasNull = a[i] === null || b[i] === null;
    const order = hasNull
      ? Number(a[i] === null) - Number(b[i] === null)
      : comparatorOf(itemTypeOf(type, i))(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
