// Which types convert to which, in what context, and how.

import { type DataType, isFloatType, isIntegerType, isTextType, type TypeKind } from '../../types/data-type.js';
import { dateToTimestamp, localToMoment, momentToLocal, timestampToDate } from '../../types/datetime/arithmetic.js';
import { timeZoneOf } from '../../types/datetime/time-zone.js';
import type { Decimal } from '../../types/decimal.js';
import { fitValue } from '../../types/fit.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { decimalOf, decimalToNumber, parseDecimal, roundDecimal } from '../../types/numbers/decimal-math.js';
import { type FLOAT_DIGITS, formatFloat, parseFloatText, roundHalfEven } from '../../types/numbers/float.js';
import { type Integer, type IntegerKind, integerOverflow } from '../../types/numbers/integer.js';
import { nearestReal } from '../../types/numbers/nearest-real.js';
import { referencedOid } from '../../types/object-reference.js';
import { parseText } from '../../types/text-input.js';
import { formatText } from '../../types/text-output.js';
import { skipCharacters } from '../../types/utf8.js';
import { narrowInteger, type Value } from '../../types/value.js';
import { isReferenceType, referenceByName, referenceByOid } from '../system/object-references.js';
import type { EvaluationContext } from './context.js';
import type { Cast } from './expression.js';
import { sessionOf, type Traits } from './functions/definition.js';
import { withinLimit } from './functions/size-limits.js';

export type CastContext = 'implicit' | 'assignment' | 'explicit';

/** Converts a value that is not null. */
type Converter = (value: Value, context: EvaluationContext) => Value;

interface Conversion extends Pick<Traits, 'reads'> {
  /** The least insistent context in which it applies. */
  readonly context: CastContext;
  readonly convert: Converter;
}

const CONTEXTS: readonly CastContext[] = ['implicit', 'assignment', 'explicit'];
/** Each converts implicitly to those after it. */
const NUMBER_ORDER: readonly TypeKind[] = ['smallint', 'integer', 'bigint', 'numeric', 'real', 'double'];
const DATETIME_ORDER: readonly TypeKind[] = ['date', 'timestamp', 'timestamptz'];

const unchanged: Converter = (value) => value;

export function canCast(from: DataType, to: DataType, context: CastContext): boolean {
  const conversion = findConversion(from, to);
  return conversion !== undefined && CONTEXTS.indexOf(conversion.context) <= CONTEXTS.indexOf(context);
}

export function castReads({ type, args }: Cast): Traits['reads'] {
  return findConversion(args[0].type, type)?.reads;
}

export function compileCast({ type, args, explicit }: Cast): Converter {
  const conversion = findConversion(args[0].type, type);
  if (conversion === undefined) throw new TypeError(`a plan casts ${args[0].type.kind} to ${type.kind}`);
  const { convert } = conversion;
  const finish = explicit ? fitExplicitly : fitValue;
  return (value, context) => finish(type, convert(value, context));
}

function fitExplicitly(type: DataType, value: Value): Value {
  if (value !== null && type.kind === 'array')
    return (value as Value[]).map((item) => fitExplicitly(type.element, item));
  if (value === null || type.kind !== 'varchar' || type.maxLength === undefined) return fitValue(type, value);
  return (value as string).slice(0, skipCharacters(value as string, 0, type.maxLength));
}

/** A cast spells a boolean out, where the wire has one letter. */
export function castToText(type: DataType, value: Value, settings: FormatSettings): string {
  return type.kind === 'boolean' ? String(value) : formatText(type, value, settings);
}

function findConversion(from: DataType, to: DataType): Conversion | undefined {
  if (from.kind === 'array' && to.kind === 'array') return arrayConversion(from.element, to.element);
  if (from.kind === to.kind) return { context: 'implicit', convert: unchanged };
  if (from.kind === 'unknown') return { ...fromText(to), context: 'implicit' };
  if (isTextType(from)) return fromText(to);
  if (isTextType(to)) {
    const reads = isFloatType(from) || ['timestamptz', 'array', 'record'].includes(from.kind) ? 'context' : undefined;
    return { context: 'assignment', reads, convert: (value, context) => withinLimit(castToText(from, value, context)) };
  }
  if (NUMBER_ORDER.includes(from.kind) && NUMBER_ORDER.includes(to.kind)) {
    return { context: contextByOrder(NUMBER_ORDER, from, to), convert: numberConverter(from, to) };
  }
  if (DATETIME_ORDER.includes(from.kind) && DATETIME_ORDER.includes(to.kind)) return datetimeConversion(from, to);
  if (from.kind === 'boolean' && to.kind === 'integer') return { context: 'explicit', convert: Number };
  if (from.kind === 'integer' && to.kind === 'boolean') return { context: 'explicit', convert: Boolean };
  return oidConversion(from, to);
}

function contextByOrder(order: readonly TypeKind[], from: DataType, to: DataType): CastContext {
  return order.indexOf(from.kind) < order.indexOf(to.kind) ? 'implicit' : 'assignment';
}

function arrayConversion(from: DataType, to: DataType): Conversion | undefined {
  const ofItem = findConversion(from, to);
  if (ofItem === undefined) return undefined;
  const convert: Converter = (items, context) =>
    (items as readonly Value[]).map((item) => (item === null ? null : ofItem.convert(item, context)));
  return { ...ofItem, convert };
}

function fromText(to: DataType): Conversion {
  if (isTextType(to)) return { context: to.kind === 'char' ? 'assignment' : 'implicit', convert: unchanged };
  if (isReferenceType(to)) {
    const convert: Converter = (name, context) => referenceByName(to.kind, name as string, sessionOf(context));
    return { context: to.kind === 'regclass' ? 'implicit' : 'explicit', reads: 'session', convert };
  }
  const { kind } = to.kind === 'array' ? to.element : to;
  const reads = DATETIME_ORDER.includes(kind) ? 'context' : undefined;
  return { context: 'explicit', reads, convert: (text, context) => parseText(to, text as string, context) };
}

function numberConverter(from: DataType, to: DataType): Converter {
  if (isIntegerType(from)) {
    if (to.kind === 'numeric') return (value) => decimalOf(value as Integer);
    if (to.kind === 'real') return (value) => nearestReal(Number(value), value as Integer);
    return to.kind === 'double' ? Number : unchanged;
  }
  if (from.kind === 'numeric') {
    if (isIntegerType(to)) return (value) => narrowInteger(roundDecimal(value as Decimal, 0).unscaled);
    return (value) => decimalToFloat(to.kind as 'real' | 'double', value as Decimal);
  }
  if (isFloatType(to)) return unchanged;
  if (isIntegerType(to)) return (value) => floatToInteger(to.kind as IntegerKind, value as number);
  const kind = from.kind as keyof typeof FLOAT_DIGITS;
  return (value) => parseDecimal(formatFloat(kind, value as number, 0));
}

function decimalToFloat(kind: 'real' | 'double', value: Decimal): number {
  const nearest = decimalToNumber(value);
  const isOrdinary = Math.abs(nearest) > 1e-30 && Math.abs(nearest) < 1e30;
  if (!isOrdinary) return parseFloatText(kind, value.toString());
  return kind === 'real' ? nearestReal(nearest, value.unscaled) : nearest;
}

function floatToInteger(kind: IntegerKind, value: number): Integer {
  if (!Number.isFinite(value)) throw integerOverflow(kind);
  const rounded = roundHalfEven(value) + 0;
  return Number.isSafeInteger(rounded) ? rounded : BigInt(rounded);
}

function datetimeConversion(from: DataType, to: DataType): Conversion {
  const convert: Converter = (value, { timeZone }) => {
    let local = value as Integer;
    if (from.kind === 'date') local = dateToTimestamp(value as number);
    if (from.kind === 'timestamptz') local = momentToLocal(timeZoneOf(timeZone), local);
    if (to.kind === 'date') return timestampToDate(local);
    return to.kind === 'timestamptz' ? localToMoment(timeZoneOf(timeZone), local) : local;
  };
  const reads = from.kind === 'timestamptz' || to.kind === 'timestamptz' ? 'context' : undefined;
  return { context: contextByOrder(DATETIME_ORDER, from, to), reads, convert };
}

function oidConversion(from: DataType, to: DataType): Conversion | undefined {
  if (isReferenceType(to) && (from.kind === 'oid' || isIntegerType(from))) {
    const convert: Converter = (oid, context) => referenceByOid(to.kind, Number(oid) >>> 0, sessionOf(context));
    return { context: 'implicit', reads: 'session', convert };
  }
  if (isIntegerType(from) && to.kind === 'oid') return { context: 'implicit', convert: unchanged };
  if (to.kind !== 'oid' && to.kind !== 'integer' && to.kind !== 'bigint') return undefined;
  const context = to.kind === 'oid' ? 'implicit' : 'assignment';
  if (isReferenceType(from)) return { context, convert: (reference) => referencedOid(reference as string) };
  return from.kind === 'oid' ? { context, convert: unchanged } : undefined;
}
