export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
/** Ends the text files of DOS, and of some tools since. */
export const END_OF_FILE_MARK = 0x1a;
export const SPACE = 0x20;
export const DOUBLE_QUOTE = 0x22;
export const APOSTROPHE = 0x27;
export const POINT = 0x2e;
export const SEMICOLON = 0x3b;
export const EQUALS = 0x3d;
export const BACKSLASH = 0x5c;

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

export function isLineBreak(byte: number): boolean {
  return byte === LF || byte === CR;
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
