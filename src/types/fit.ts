import type { DataType } from './data-type.js';
import { roundTimestamp } from './datetime/arithmetic.js';
import type { Decimal } from './decimal.js';
import { outOfRange } from './input-errors.js';
import { magnitudeOf, roundDecimal, tenTo } from './numbers/decimal-math.js';
import { toReal } from './numbers/float.js';
import { checkInteger, type Integer } from './numbers/integer.js';
import { SqlError, SqlState } from './sql-error.js';
import { sequenceLength, skipCharacters } from './utf8.js';
import type { Value } from './value.js';

const MAX_NAME_BYTES = 63;
/** Every safe integer has at most this many digits. */
const SAFE_INTEGER_DIGITS = 16;

/** Applies a type's range, length, precision and scale to a value of its kind, as an assignment does. */
export function fitValue(type: DataType, value: Value): Value {
  if (value === null) return null;
  switch (type.kind) {
    case 'varchar':
      return type.maxLength === undefined ? value : fitText(value as string, type.maxLength);
    case 'smallint':
    case 'integer':
    case 'oid':
      return checkInteger(type.kind, value as Integer);
    case 'bigint':
      return fitDigits(checkInteger('bigint', value as Integer), type.digits);
    case 'numeric':
      return type.precision === undefined ? value : fitDecimal(value as Decimal, type.precision, type.scale ?? 0);
    case 'real':
      return toReal(value as number);
    case 'timestamp':
    case 'timestamptz':
      return type.precision === undefined ? value : roundTimestamp(value as Integer, type.precision);
    case 'name':
      return cutToBytes(value as string, MAX_NAME_BYTES);
    case 'char':
      return (value as string).slice(0, skipCharacters(value as string, 0, 1));
    case 'array':
      return (value as readonly Value[]).map((item) => fitValue(type.element, item));
    default:
      return value;
  }
}

export function textTooLong(maxLength: number): SqlError {
  return new SqlError(SqlState.stringDataRightTruncation, `value too long for type character varying(${maxLength})`);
}

/** As the SQL standard has it, only spaces may be cut off. */
function fitText(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  const end = skipCharacters(text, 0, maxLength);
  if (/[^ ]/.test(text.slice(end))) throw textTooLong(maxLength);
  return text.slice(0, end);
}

function cutToBytes(text: string, maxBytes: number): string {
  if (Buffer.byteLength(text) <= maxBytes) return text;
  const bytes = Buffer.from(text.slice(0, maxBytes + 1));
  let end = 0;
  while (end + sequenceLength(bytes[end]) <= maxBytes) end += sequenceLength(bytes[end]);
  return bytes.toString('utf8', 0, end);
}

function fitDigits(value: Integer, digits: number | undefined): Integer {
  if (digits === undefined) return value;
  const isSmall = typeof value === 'number' && (digits >= SAFE_INTEGER_DIGITS || Math.abs(value) < 10 ** digits);
  if (isSmall || magnitudeOf(BigInt(value)) < tenTo(digits)) return value;
  throw outOfRange(`value ${value} has too many digits for type int(${digits})`);
}

function fitDecimal(value: Decimal, precision: number, scale: number): Decimal {
  const rounded = roundDecimal(value, scale);
  if (magnitudeOf(rounded.unscaled) < tenTo(precision)) return rounded;
  const limit = precision === scale ? '1' : `10^${precision - scale}`;
  throw outOfRange(
    'numeric field overflow',
    `A field with precision ${precision}, scale ${scale} must round to an absolute value less than ${limit}.`,
  );
}
