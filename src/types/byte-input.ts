import type { DataType } from './data-type.js';
import type { FormatSettings } from './format-settings.js';
import type { StoredValue } from './value.js';

/** Reads the text form in a range of UTF-8, and gives the stored form of the value fitted to its type. */
export type ByteParser = (bytes: Buffer, start: number, end: number) => StoredValue;

/** As `parseText`, but the usual spellings of numbers, booleans, dates and timestamps make no string. */
export declare function byteParser(type: DataType, settings: FormatSettings): ByteParser;
/**
 * Checks that a range is UTF-8 with no zero byte, and of at most `maxLength` characters. Returns where the
 * value ends: before `end` only if spaces were all that did not fit.
 */
export declare function checkTextBytes(bytes: Buffer, start: number, end: number, maxLength?: number): number;
