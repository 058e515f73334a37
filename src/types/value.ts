import { ByteWriter } from './byte-writer.js';
import { type DataType, storageClassOf } from './data-type.js';
import { Interval } from './datetime/interval.js';
import { Decimal } from './decimal.js';
import { pollValue } from './interrupts.js';
import { keyEncodingOf, writeKeyPart } from './key-encoding.js';

/**
 * One SQL value. Its type is known from the context.
 *
 * Integers, dates and timestamps are a `number` when that is a safe integer and a `bigint` only
 * when it is not, so `===` compares them. A numeric is a `Decimal`, and `bytea` a `Uint8Array`.
 * An array or a record is an array of values.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Decimal | Interval | readonly Value[];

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
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  if (value instanceof Decimal) {
    return storageClassOf(type) === 'integer' ? narrowInteger(value.unscaled) : value.toString();
  }
  return value instanceof Interval ? storeInterval(value) : storeList(type, value);
}

/** The inverse of `toStored`. */
export function fromStored(type: DataType, stored: StoredValue): Value {
  if (typeof stored === 'string') return fromStoredText(type, stored);
  return typeof stored === 'object' ? stored : fromStoredNumber(type, stored);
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
  return fromStoredText(type, bytes.toString('utf8', start, end));
}

function fromStoredText(type: DataType, text: string): Value {
  switch (type.kind) {
    case 'numeric':
      return Decimal.fromPlainText(text);
    case 'interval':
      return loadInterval(text);
    case 'array':
    case 'record':
      return loadList(type, text);
    default:
      return text;
  }
}

/** Added to any interval's span, this gives a number of 25 digits, so that the text sorts by span. */
const SPAN_BIAS = 2n * 10n ** 24n;

function storeInterval(interval: Interval): string {
  return `${interval.spanMicros + SPAN_BIAS} ${interval.months} ${interval.days}`;
}

function loadInterval(text: string): Interval {
  const [span, months, days] = text.split(' ');
  const whole = new Interval(Number(months), Number(days), 0n);
  return new Interval(whole.months, whole.days, BigInt(span) - SPAN_BIAS - whole.spanMicros);
}

/** The type of an array's or a record's item. */
export function itemTypeOf(type: DataType, position: number): DataType {
  if (type.kind === 'record') return type.fields[position].type;
  return type.kind === 'array' ? type.element : type;
}

/** A list is kept as its items' keys in hexadecimal, so that it sorts, then a space, then the items in JSON. */
function storeList(type: DataType, items: readonly Value[]): string {
  const keys = new ByteWriter();
  const texts = items.map((item, position) => {
    const itemType = itemTypeOf(type, position);
    const stored = toStored(itemType, item);
    pollValue(stored);
    writeKeyPart(keys, { encoding: keyEncodingOf(itemType), descending: false, nulls: 'last' }, stored);
    if (stored instanceof Uint8Array) return Buffer.from(stored).toString('hex');
    return stored === null ? null : Object.is(stored, -0) ? '-0' : String(stored);
  });
  return `${keys.written().toString('hex')} ${JSON.stringify(texts)}`;
}

function loadList(type: DataType, stored: string): Value[] {
  return (JSON.parse(stored.slice(stored.indexOf(' '))) as (string | null)[]).map((text, position) => {
    pollValue(text);
    if (text === null) return null;
    const itemType = itemTypeOf(type, position);
    const storageClass = storageClassOf(itemType);
    if (storageClass === 'float') return Number(text);
    if (storageClass === 'integer') return fromStoredNumber(itemType, narrowInteger(BigInt(text)));
    return itemType.kind === 'bytea' ? Buffer.from(text, 'hex') : fromStoredText(itemType, text);
  });
}
