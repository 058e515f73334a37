// Checked integer arithmetic. A sum or product of safe integers is exact whenever it is itself safe,
// so BigInt is needed only beyond that.

import { divisionByZero, invalidInput, outOfRange, quoted, trimSpaces } from '../input-errors.js';
import { narrowInteger } from '../value.js';

/** A `number` when it is a safe integer, and otherwise a `bigint`. */
export type Integer = number | bigint;
export type IntegerKind = 'smallint' | 'integer' | 'bigint' | 'oid';

export const INTEGER_RANGES: Readonly<Record<IntegerKind, { readonly min: Integer; readonly max: Integer }>> = {
  smallint: { min: -32_768, max: 32_767 },
  integer: { min: -2_147_483_648, max: 2_147_483_647 },
  bigint: { min: -(2n ** 63n), max: 2n ** 63n - 1n },
  oid: { min: 0, max: 4_294_967_295 },
};

const MAX_INTEGER_DIGITS = 19;

export function fitsInteger(kind: IntegerKind, value: Integer): boolean {
  if (kind === 'bigint' && typeof value === 'number') return true;
  const { min, max } = INTEGER_RANGES[kind];
  return value >= min && value <= max;
}

export function checkInteger(kind: IntegerKind, value: Integer): Integer {
  if (fitsInteger(kind, value)) return value;
  throw integerOverflow(kind);
}

export function integerOverflow(kind: IntegerKind): Error {
  return outOfRange(`${kind === 'oid' ? 'OID' : kind} out of range`);
}

export function parseInteger(kind: IntegerKind, text: string): Integer {
  const trimmed = trimSpaces(text);
  if (!/^[+-]?\d+$/.test(trimmed)) throw invalidInput(kind, text);
  if (trimmed.replace(/^[+-]?0*/, '').length <= MAX_INTEGER_DIGITS) {
    const value = trimmed.length < 16 ? Number(trimmed) + 0 : narrowInteger(BigInt(trimmed));
    if (fitsInteger(kind, value)) return value;
  }
  throw outOfRange(`value ${quoted(text)} is out of range for type ${kind}`);
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return narrowInteger(BigInt(a) + BigInt(b));
}

export function subtractIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a - b)) return a - b;
  return narrowInteger(BigInt(a) - BigInt(b));
}

// Adding zero below turns a negative zero, which no integer is, into zero.

export function multiplyIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a * b)) return a * b + 0;
  return narrowInteger(BigInt(a) * BigInt(b));
}

export function divideIntegers(a: Integer, b: Integer): Integer {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return Math.trunc(a / b) + 0;
  return narrowInteger(BigInt(a) / BigInt(b));
}

export function remainderOfIntegers(a: Integer, b: Integer): Integer {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return (a % b) + 0;
  return narrowInteger(BigInt(a) % BigInt(b));
}
