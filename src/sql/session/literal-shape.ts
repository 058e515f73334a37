import { BIGINT, type DataType, INTEGER, NUMERIC } from '../../types/data-type.js';
import { APOSTROPHE, DOLLAR, DOT, DOUBLE_QUOTE, isDigit, isWordPart, isWordStart } from '../parser/characters.js';

/** A query's text with its literals taken out, so that queries that differ only in them can share a plan. */
export interface LiteralShape {
  /** The text, with a mark of its type in place of each literal. */
  readonly key: string;
  readonly literals: readonly string[];
}

// Control characters, which a shape's text never has.
const STRING_MARK = '\x01';
const INTEGER_MARK = '\x02';
const BIGINT_MARK = '\x03';
const NUMERIC_MARK = '\x04';
const MARKED_TYPES = new Map<string, DataType | undefined>([
  [STRING_MARK, undefined],
  [INTEGER_MARK, INTEGER],
  [BIGINT_MARK, BIGINT],
  [NUMERIC_MARK, NUMERIC],
]);

/**
 * One pass that knows only plain text. It gives up on whatever would need the real lexer: comments,
 * dollars, prefixed strings, exponents, and anything beyond ASCII outside quotes.
 */
export function literalShapeOf(text: string): LiteralShape | undefined {
  const literals: string[] = [];
  let key = '';
  let copied = 0;
  let wordStart = 0;
  for (let at = 0; at < text.length; ) {
    const code = text.charCodeAt(at);
    let end = at + 1;
    if (needsLexer(text, code, end)) return undefined;
    if (isWordStart(code)) {
      wordStart = at;
      while (end < text.length && isWordPart(text.charCodeAt(end))) end++;
      if (text.charCodeAt(end) === APOSTROPHE) return undefined;
    } else if (code === DOUBLE_QUOTE) {
      end = text.indexOf('"', end) + 1;
      // biome-ignore lint/suspicious/noControlCharactersInRegex: a name with a mark in it would pass for a literal
      if (end === 0 || /[\x00-\x04]/.test(text.slice(at, end))) return undefined;
    } else if (code === APOSTROPHE) {
      end = text.indexOf("'", end) + 1;
      while (end > 0 && text.charCodeAt(end) === APOSTROPHE) end = text.indexOf("'", end + 1) + 1;
      if (end === 0) return undefined;
      const literal = text.slice(at + 1, end - 1);
      if (literal.includes('\0')) return undefined;
      literals.push(literal.includes("'") ? literal.replaceAll("''", "'") : literal);
      key += text.slice(copied, at) + STRING_MARK;
      copied = end;
    } else if (isDigit(code)) {
      while (isDigit(text.charCodeAt(end)) || text.charCodeAt(end) === DOT) end++;
      if (isWordPart(text.charCodeAt(end))) return undefined;
      const literal = text.slice(at, end);
      const mark = isRowCount(text, wordStart, at) ? undefined : markOfNumber(literal);
      if (mark !== undefined) {
        literals.push(literal);
        key += text.slice(copied, at) + mark;
        copied = end;
      }
    }
    at = end;
  }
  return literals.length === 0 ? undefined : { key: key + text.slice(copied), literals };
}

function needsLexer(text: string, code: number, next: number): boolean {
  if (code > 0x7e || code < 0x09 || code === DOLLAR) return true;
  if (code === DOT) return isDigit(text.charCodeAt(next));
  return (code === 0x2d && text[next] === '-') || (code === 0x2f && text[next] === '*');
}

/** The planner needs to see a limit. */
function isRowCount(text: string, wordStart: number, at: number): boolean {
  return at - wordStart === 6 && text.slice(wordStart, at).toLowerCase() === 'limit ';
}

/** Undefined where the type depends on a sign before the number. */
function markOfNumber(literal: string): string | undefined {
  if (literal.includes('.')) return NUMERIC_MARK;
  if (literal.length <= 9) return INTEGER_MARK;
  const value = BigInt(literal);
  if (value === 2n ** 31n || value === 2n ** 63n) return undefined;
  return value < 2n ** 31n ? INTEGER_MARK : value < 2n ** 63n ? BIGINT_MARK : NUMERIC_MARK;
}

/** The shape as SQL with parameters, and the types that its literals had. A string's type is left to inference. */
export function parameterized({ key }: LiteralShape): {
  readonly text: string;
  readonly types: (DataType | undefined)[];
} {
  const types: (DataType | undefined)[] = [];
  const text = Array.from(key, (character) =>
    MARKED_TYPES.has(character) ? ` $${types.push(MARKED_TYPES.get(character))} ` : character,
  );
  return { text: text.join(''), types };
}
