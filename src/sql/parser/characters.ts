export const APOSTROPHE = 0x27;
export const DOUBLE_QUOTE = 0x22;
export const COMMA = 0x2c;
export const DOLLAR = 0x24;
export const DOT = 0x2e;
export const LEFT_CURLY_QUOTE = 0x2018;
export const RIGHT_CURLY_QUOTE = 0x2019;
export const EN_DASH = 0x2013;

const NO_BREAK_SPACE = 0xa0;
const BYTE_ORDER_MARK = 0xfeff;

export function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** Pasted text brings no-break spaces, and a saved script a byte-order mark. */
export function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d) || code === NO_BREAK_SPACE || code === BYTE_ORDER_MARK;
}

/** As in PostgreSQL, anything beyond ASCII is a letter, except here the spaces, dashes and quotes of typeset text. */
export function isWordStart(code: number): boolean {
  if (code < 0x80) return ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a) || code === 0x5f;
  return code >= 0x80 && !isSpace(code) && (code < EN_DASH || code > 0x201f);
}

export function isWordPart(code: number): boolean {
  return isWordStart(code) || isDigit(code) || code === DOLLAR;
}
