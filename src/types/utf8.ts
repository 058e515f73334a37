import { SqlError, SqlState } from './sql-error.js';

/** Up to this many bytes, a loop that proves them ASCII is cheaper than checking the decoded text. */
const SHORT_TEXT_BYTES = 64;
const LONG_TEXT_LENGTH = 256;

/** Decodes a range, and throws 22021 for a zero byte or anything that is not UTF-8. */
export function decodeUtf8(bytes: Buffer, start: number, end: number): string {
  if (end - start <= SHORT_TEXT_BYTES && isPlainAscii(bytes, start, end)) return bytes.toString('latin1', start, end);
  const text = bytes.toString('utf8', start, end);
  // Decoding replaces bad bytes with U+FFFD, which the input may also hold rightfully.
  if (text.includes('\ufffd') || text.includes('\0')) countValidCharacters(bytes, start, end);
  return text;
}

function isPlainAscii(bytes: Buffer, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i] === 0 || bytes[i] > 0x7f) return false;
  return true;
}

/** The number of characters in a range. Throws as `decodeUtf8` does. */
export function countValidCharacters(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; count++) {
    const lead = bytes[at];
    if (lead > 0 && lead < 0x80) at++;
    else if (isValidSequence(bytes, at, end)) at += sequenceLength(lead);
    else throw invalidBytes(bytes.subarray(at, Math.min(end, at + sequenceLength(lead))));
  }
  return count;
}

/** The number of bytes in the character that starts with this one. */
export function sequenceLength(lead: number): number {
  return lead < 0xc0 || lead > 0xf7 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

function isValidSequence(bytes: Uint8Array, at: number, end: number): boolean {
  const lead = bytes[at];
  const length = sequenceLength(lead);
  if (lead < 0xc2 || lead > 0xf4 || at + length > end) return false;
  // The second byte's range rules out overlong forms, surrogates and anything past U+10FFFF.
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (bytes[at + 1] < lowest || bytes[at + 1] > highest) return false;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return false;
  return true;
}

export function invalidBytes(sequence: Iterable<number>): SqlError {
  const shown = Array.from(sequence, (byte) => `0x${byte.toString(16).padStart(2, '0')}`).join(' ');
  return new SqlError(SqlState.characterNotInRepertoire, `invalid byte sequence for encoding "UTF8": ${shown}`);
}

/** Compares in the order of the UTF-8 bytes. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return codePointRank(x) - codePointRank(y);
  }
  return a.length - b.length;
}

/** Surrogates stand for the highest code points, but in UTF-16 they come before U+E000. */
function codePointRank(unit: number): number {
  return unit >= 0xd800 && unit < 0xe000 ? unit + 0x2800 : unit;
}

function isLeadSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

/** Whether each character is one unit. A pattern finds out far sooner than a loop, and at once for Latin-1. */
function isLongAndNarrow(text: string): boolean {
  return text.length > LONG_TEXT_LENGTH && !/[\ud800-\udbff]/.test(text);
}

/** The length as SQL counts it: in code points. */
export function characterCount(text: string): number {
  if (isLongAndNarrow(text)) return text.length;
  let count = text.length;
  for (let i = 0; i < text.length; i++) if (isLeadSurrogate(text.charCodeAt(i))) count--;
  return count;
}

/** The index in `text` that lies `count` characters after `from`, or its length if it has fewer. */
export function skipCharacters(text: string, from: number, count: number): number {
  if (count > LONG_TEXT_LENGTH && isLongAndNarrow(text)) return Math.min(from + count, text.length);
  let at = from;
  for (let left = count; left > 0 && at < text.length; left--) at += isLeadSurrogate(text.charCodeAt(at)) ? 2 : 1;
  return Math.min(at, text.length);
}
