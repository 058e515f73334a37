import { type DataType, storageClassOf } from './data-type.js';
import { readDate, readFloat, readInteger, readMoment, readScaled, readTimestamp } from './digits-input.js';
import { textTooLong } from './fit.js';
import type { FormatSettings } from './format-settings.js';
import { isHalfwayBetweenReals } from './numbers/nearest-real.js';
import { parseText } from './text-input.js';
import { countValidCharacters, decodeUtf8, sequenceLength } from './utf8.js';
import { type StoredValue, toStored } from './value.js';

/** Reads the text form in a range of UTF-8, and gives the stored form of the value fitted to its type. */
export type ByteParser = (bytes: Buffer, start: number, end: number) => StoredValue;

type QuickReader = (bytes: Buffer, start: number, end: number) => number;

const SPACE = 0x20;

/** As `parseText`, but the usual spellings of numbers, booleans, dates and timestamps make no string. */
export function byteParser(type: DataType, settings: FormatSettings): ByteParser {
  const general: ByteParser = (bytes, start, end) =>
    toStored(type, parseText(type, decodeUtf8(bytes, start, end), settings));
  const read = quickReader(type, settings);
  if (read === undefined) return general;
  const limit = quickLimit(type);
  return (bytes, start, end) => {
    const value = read(bytes, start, end);
    return Math.abs(value) < limit ? value : general(bytes, start, end);
  };
}

function quickReader(type: DataType, { timeZone }: FormatSettings): QuickReader | undefined {
  switch (type.kind) {
    case 'smallint':
    case 'integer':
    case 'bigint':
      return readInteger;
    case 'numeric': {
      const scale = type.scale ?? 0;
      return storageClassOf(type) === 'integer'
        ? (bytes, start, end) => readScaled(bytes, start, end, scale)
        : undefined;
    }
    case 'double':
      return readFloat;
    case 'real':
      return readReal;
    case 'boolean':
      return readBoolean;
    case 'date':
      return readDate;
    case 'timestamp':
      return (type.precision ?? 6) === 6 ? readTimestamp : undefined;
    case 'timestamptz':
      if ((type.precision ?? 6) !== 6) return undefined;
      return timeZone === 'UTC' ? readMomentOrUtc : readMoment;
    default:
      return undefined;
  }
}

/** Stored values smaller than this surely fit the type. */
function quickLimit(type: DataType): number {
  if (type.kind === 'smallint') return 2 ** 15;
  if (type.kind === 'integer') return 2 ** 31;
  const digits = type.kind === 'bigint' ? type.digits : type.kind === 'numeric' ? type.precision : undefined;
  return digits === undefined ? Infinity : Number(`1e${digits}`);
}

function readReal(bytes: Buffer, start: number, end: number): number {
  const double = readFloat(bytes, start, end);
  return isHalfwayBetweenReals(double) ? Number.NaN : Math.fround(double);
}

function readMomentOrUtc(bytes: Buffer, start: number, end: number): number {
  const moment = readMoment(bytes, start, end);
  return Number.isNaN(moment) ? readTimestamp(bytes, start, end) : moment;
}

function readBoolean(bytes: Buffer, start: number, end: number): number {
  if (spells(bytes, start, end, 'true') || spells(bytes, start, end, '1')) return 1;
  return spells(bytes, start, end, 'false') || spells(bytes, start, end, '0') ? 0 : Number.NaN;
}

/** Whether the range is the start of a word. */
function spells(bytes: Buffer, start: number, end: number, word: string): boolean {
  if (end === start || end - start > word.length) return false;
  for (let at = start; at < end; at++) if (bytes[at] !== word.charCodeAt(at - start)) return false;
  return true;
}

/**
 * Checks that a range is UTF-8 with no zero byte, and of at most `maxLength` characters. Returns where the
 * value ends: before `end` only if spaces were all that did not fit.
 */
export function checkTextBytes(bytes: Buffer, start: number, end: number, maxLength = Infinity): number {
  if (countValidCharacters(bytes, start, end) <= maxLength) return end;
  let cut = start;
  for (let kept = 0; kept < maxLength; kept++) cut += sequenceLength(bytes[cut]);
  for (let at = cut; at < end; at++) if (bytes[at] !== SPACE) throw textTooLong(maxLength);
  return cut;
}
