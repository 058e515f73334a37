import { type DataType, isIntegerType, storageClassOf } from '../../types/data-type.js';
import { dateToTimestamp, timestampToDate } from '../../types/datetime/arithmetic.js';
import type { Decimal } from '../../types/decimal.js';
import { compareDecimals, roundDecimal } from '../../types/numbers/decimal-math.js';
import { INTEGER_RANGES, type Integer } from '../../types/numbers/integer.js';
import { narrowInteger, type StoredValue, toStored, type Value } from '../../types/value.js';
import type { ColumnReference, Expression } from './expression.js';

/** The column under any casts that keep its order and keep its values apart. */
export function orderedColumnOf(expression: Expression): ColumnReference | undefined {
  if (expression.kind === 'column') return expression;
  const isOrdered = expression.kind === 'cast' && keepsOrder(expression.args[0].type, expression.type);
  const column = isOrdered ? orderedColumnOf(expression.args[0]) : undefined;
  // Two casts that each keep the order may together reach a type that `keyLocator` cannot convert back from.
  return column && (column.type.kind === expression.type.kind || keepsOrder(column.type, expression.type))
    ? column
    : undefined;
}

function keepsOrder(from: DataType, to: DataType): boolean {
  switch (to.kind) {
    case 'numeric':
      return to.precision === undefined && (isIntegerType(from) || from.kind === 'numeric');
    case 'bigint':
      return to.digits === undefined && isIntegerType(from);
    case 'integer':
      return from.kind === 'smallint';
    case 'double':
      return from.kind === 'real' || from.kind === 'smallint' || from.kind === 'integer';
    case 'text':
      return from.kind === 'varchar';
    case 'timestamp':
      return to.precision === undefined && (from.kind === 'date' || from.kind === 'timestamp');
    default:
      return false;
  }
}

/** Where a value falls among those that a column can hold. */
export type KeyPosition =
  /** `at` equals `stored`. `after` lies between `stored` and the next value of the column's type. */
  { readonly kind: 'at' | 'after'; readonly stored: StoredValue } | { readonly kind: 'belowAll' | 'aboveAll' };

/** For the other side, of type `valueType`, of a comparison with an `orderedColumnOf`. The value is not null. */
export function keyLocator(columnType: DataType, valueType: DataType): (value: Value) => KeyPosition {
  if (storageClassOf(columnType) === 'integer') {
    if (valueType.kind === 'numeric') {
      const scale = columnType.kind === 'numeric' ? (columnType.scale ?? 0) : 0;
      return (value) => locateDecimal(value as Decimal, scale);
    }
    if (storageClassOf(valueType) === 'float') return (value) => locateFloat(value as number);
    if (columnType.kind === 'date' && valueType.kind === 'timestamp')
      return (value) => locateTimestamp(value as Integer);
  }
  return (value) => ({ kind: 'at', stored: toStored(columnType, value) });
}

function locateFloor(floor: bigint, isExact: boolean): KeyPosition {
  if (floor < INTEGER_RANGES.bigint.min) return { kind: 'belowAll' };
  if (floor > INTEGER_RANGES.bigint.max) return { kind: 'aboveAll' };
  return { kind: isExact ? 'at' : 'after', stored: narrowInteger(floor) };
}

function locateDecimal(value: Decimal, scale: number): KeyPosition {
  const floor = roundDecimal(value, scale, 'floor');
  return locateFloor(floor.unscaled, compareDecimals(floor, value) === 0);
}

function locateFloat(value: number): KeyPosition {
  if (!Number.isFinite(value)) return { kind: value < 0 ? 'belowAll' : 'aboveAll' };
  return locateFloor(BigInt(Math.floor(value)), Number.isInteger(value));
}

function locateTimestamp(timestamp: Integer): KeyPosition {
  const days = timestampToDate(timestamp);
  return { kind: dateToTimestamp(days) === timestamp ? 'at' : 'after', stored: days };
}

/** The text that every match of a `~~` pattern starts with. An ESCAPE clause is already folded into the pattern. */
export function likePrefix(pattern: string): string {
  let prefix = '';
  for (let at = 0; at < pattern.length && pattern[at] !== '%' && pattern[at] !== '_'; at++) {
    prefix += pattern[at] === '\\' ? pattern.charAt(++at) : pattern[at];
  }
  return prefix;
}
