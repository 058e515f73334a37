import { type DataType, storageClassOf } from './data-type.js';
import { Decimal } from './decimal.js';

/**
 * One SQL value. Its type is known from the context.
 *
 * Integers, dates and timestamps are a `number` when that is a safe integer and a `bigint` only
 * when it is not, so `===` compares them. A numeric is a `Decimal`, and `bytea` a `Uint8Array`.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Decimal;

/** A value reduced to its storage class. A string stands for its UTF-8 bytes. */
export type StoredValue = null | number | bigint | string | Uint8Array;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** An integer in the form that `Value` requires. */
export function narrowInteger(value: bigint): number | bigint {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/** `value` must already fit `type`: in particular, a numeric has the type's scale. */
export function toStored(type: DataType, value: Value): StoredValue {
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (value instanceof Decimal) {
    return storageClassOf(type) === 'integer' ? narrowInteger(value.unscaled) : value.toString();
  }
  return value;
}

/** The inverse of `toStored` for the classes `integer` and `float`. */
export function fromStoredNumber(type: DataType, stored: number | bigint): Value {
  if (type.kind === 'boolean') return stored !== 0;
  if (type.kind === 'numeric') return new Decimal(BigInt(stored), type.scale ?? 0);
  return stored;
}

/** The inverse of `toStored` for the class `bytes`. The result shares no memory with `bytes`. */
export function fromStoredBytes(type: DataType, bytes: Buffer, start: number, end: number): Value {
  if (type.kind === 'bytea') return Buffer.from(bytes.subarray(start, end));
  if (type.kind === 'numeric') return Decimal.fromPlainText(bytes.toString('latin1', start, end));
  return bytes.toString('utf8', start, end);
}
