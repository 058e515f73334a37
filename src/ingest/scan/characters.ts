export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const DOUBLE_QUOTE = 0x22;
export const APOSTROPHE = 0x27;
export const POINT = 0x2e;
export const EQUALS = 0x3d;
export const BACKSLASH = 0x5c;

const LOW_BITS = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const ABOVE_CR = 0x0e0e0e0e;

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

export function isLineBreak(byte: number): boolean {
  return byte === LF || byte === CR;
}

/** A word with the byte in all four places, for `stopsIn` and `findStop`. */
export function repeated(byte: number): number {
  return Math.imul(byte, LOW_BITS);
}

/**
 * Tests four bytes at once for two given bytes, and for the control characters up to CR. It is zero if there is
 * none. Subtracting borrows from exactly the bytes sought, so the lowest bit set is the top bit of the first.
 */
export function stopsIn(word: number, first: number, second: number): number {
  const a = word ^ first;
  const b = word ^ second;
  return (((a - LOW_BITS) & ~a) | ((b - LOW_BITS) & ~b) | ((word - ABOVE_CR) & ~word)) & HIGH_BITS;
}

/** The offset of the first byte from `start` on that `stopsIn` finds. There must be one, and three bytes after it. */
export function findStop(view: DataView, start: number, first: number, second: number): number {
  for (let at = start; ; at += 4) {
    const stops = stopsIn(view.getInt32(at, true), first, second);
    if (stops !== 0) return at + ((31 - Math.clz32(stops & -stops)) >> 3);
  }
}

/** The offset after the line break at `at`, which may be CR, LF or both. */
export function afterLineBreak(bytes: Uint8Array, at: number, end: number): number {
  return bytes[at] === CR && at + 1 < end && bytes[at + 1] === LF ? at + 2 : at + 1;
}

/** The offset of the first line break from `start` on, or `end`. */
export function findLineBreak(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && !isLineBreak(bytes[at])) at++;
  return at;
}

export function countLineBreaks(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = findLineBreak(bytes, start, end); at < end; count++) {
    at = findLineBreak(bytes, afterLineBreak(bytes, at, end), end);
  }
  return count;
}

/** The length of the whole lines at the start of some text that has more to come. A final CR may be half a break. */
export function wholeLinesLength(text: Uint8Array): number {
  let length = text.at(-1) === CR ? text.length - 1 : text.length;
  while (length > 0 && !isLineBreak(text[length - 1])) length--;
  return length;
}
