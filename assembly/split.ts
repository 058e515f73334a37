// Splits plain rows: those on one line, with no control character, whose only escape is a doubled quote.
// Any other row is left to the scanners of src/ingest/scan, which have each format's full rules.

import { sharedLength } from './records';

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;
const APOSTROPHE: u8 = 0x27;
const EQUALS: u8 = 0x3d;

/** Flags, as in src/ingest/kernels/kernels.ts. */
const ACCEPTS_LF = 1;
const ACCEPTS_CR = 2;
const ACCEPTS_CRLF = 4;
const EMPTY_IS_NULL = 8;
const SINGLE_QUOTES = 16;
const SKIPS_SPACES = 32;
const LEAVES_BLANKS = 64;

/** In place of a start. */
export const NULL_FIELD: usize = 0;

let flags = 0;
let separator: u8 = 0;
let quote: u8 = 0;
/** Bytes that make a row other than plain: at the start of a field, outside quotes, and inside them. */
let oddFirst: u8 = 0;
let oddOutside: u8 = 0;
let oddInside: u8 = 0;
let nullText: usize = 0;
let nullLength: usize = 0;

/** The last field read. */
export let fieldStart: usize = 0;
export let fieldEnd: usize = 0;
/** Of the current row. */
export let singleQuoted = 0;
let isBlank = false;

/** A byte that the format has no use for is given as zero. */
export function defineSyntax(
  syntaxFlags: i32,
  separatorByte: u8,
  quoteByte: u8,
  oddFirstByte: u8,
  oddOutsideByte: u8,
  oddInsideByte: u8,
  nullTextAt: usize,
  nullTextLength: usize,
): void {
  flags = syntaxFlags;
  separator = separatorByte;
  quote = quoteByte;
  oddFirst = oddFirstByte;
  oddOutside = oddOutsideByte;
  oddInside = oddInsideByte;
  nullText = nullTextAt;
  nullLength = nullTextLength;
}

/** A bit for each of 16 bytes that is one of two given bytes, or a control character up to CR. */
export function stopsAt(at: usize, first: u8, second: u8): i32 {
  const bytes = v128.load(at);
  const isControl = i8x16.eq(i8x16.min_u(bytes, i8x16.splat(CR)), bytes);
  const isGiven = v128.or(i8x16.eq(bytes, i8x16.splat(first)), i8x16.eq(bytes, i8x16.splat(second)));
  return i8x16.bitmask(v128.or(isControl, isGiven));
}

/** The text ends in a zero, so there is a stop. */
function findStop(start: usize, first: u8, second: u8): usize {
  let at = start;
  let stops = 0;
  do {
    stops = stopsAt(at, first, second);
    at += 16;
  } while (stops === 0);
  return at - 16 + <usize>ctz(stops);
}

export function startRow(): void {
  singleQuoted = 0;
  isBlank = (flags & LEAVES_BLANKS) !== 0;
}

/** Returns the address after a field, or 0 if it is not plain. */
export function readField(start: usize): usize {
  const first = load<u8>(start);
  if (first === oddFirst || first === 0) return 0;
  if (first === quote || (first === APOSTROPHE && (flags & SINGLE_QUOTES) !== 0)) return readQuoted(start + 1, first);
  if (first === SPACE && (flags & SKIPS_SPACES) !== 0) return 0;
  let end = findStop(start, separator, oddOutside);
  // The text that stands for null may start with such a byte, as `\N` does.
  if (end === start && first === oddOutside && sharedLength(start, nullText, nullLength) === nullLength) {
    end = start + nullLength;
  }
  fieldStart = start;
  fieldEnd = end;
  if (end === start) {
    if ((flags & EMPTY_IS_NULL) !== 0) fieldStart = NULL_FIELD;
    return end;
  }
  if (first > SPACE) isBlank = false;
  if (end - start === nullLength && sharedLength(start, nullText, nullLength) === nullLength) fieldStart = NULL_FIELD;
  return end;
}

/** Undoes doubled quotes where they lie. */
function readQuoted(start: usize, mark: u8): usize {
  let at = findStop(start, mark, oddInside);
  let end = at;
  while (mark === quote && oddInside === 0 && load<u8>(at) === mark && load<u8>(at, 1) === mark) {
    const close = findStop(at + 2, mark, 0);
    for (at++; at < close; at++) store<u8>(end++, load<u8>(at));
  }
  if (load<u8>(at) !== mark) return 0;
  if (mark === APOSTROPHE) singleQuoted++;
  if (end > start) isBlank = false;
  fieldStart = start;
  fieldEnd = end;
  return at + 1;
}

/** Returns the address after `name=`, or 0 if the field does not start so. */
export function readName(start: usize): usize {
  const end = findStop(start, separator, EQUALS);
  const first = load<u8>(start);
  return load<u8>(end) === EQUALS && first !== quote && first !== APOSTROPHE && first !== oddFirst ? end + 1 : 0;
}

/** Returns the address of the next field, or 0 if no separator is at `at`. */
export function passSeparator(at: usize): usize {
  if (load<u8>(at) !== separator) return 0;
  let next = at + 1;
  if ((flags & SKIPS_SPACES) !== 0 && separator !== SPACE) while (load<u8>(next) === SPACE) next++;
  return next;
}

/** Returns the address of the next row, or 0 unless a row that is surely not blank ends at `at`. */
export function passLineEnd(at: usize): usize {
  if (isBlank) return 0;
  if (load<u8>(at) === LF) return (flags & ACCEPTS_LF) !== 0 ? at + 1 : 0;
  if (load<u8>(at) !== CR) return 0;
  if (load<u8>(at, 1) === LF) return (flags & ACCEPTS_CRLF) !== 0 ? at + 2 : 0;
  return (flags & ACCEPTS_CR) !== 0 ? at + 1 : 0;
}
