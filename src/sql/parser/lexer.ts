import { poll } from '../../types/interrupts.js';
import { replaceMatches } from '../../types/replace-matches.js';
import { notSupported, SqlError, SqlState } from '../../types/sql-error.js';
import {
  APOSTROPHE,
  COMMA,
  DOLLAR,
  DOT,
  DOUBLE_QUOTE,
  EN_DASH,
  isDigit,
  isSpace,
  isWordPart,
  isWordStart,
  LEFT_CURLY_QUOTE,
  RIGHT_CURLY_QUOTE,
} from './characters.js';
import { MAX_NAME_BYTES } from './limits.js';
import { unescapeString } from './string-escapes.js';

export interface Token {
  readonly kind: 'word' | 'quotedName' | 'string' | 'number' | 'parameter' | 'operator' | 'punctuation' | 'end';
  /** A word in lower case, the contents of quotes, a parameter's number, or else the text itself. */
  readonly value: string;
  /** What the grammar matches: the value of a word, an operator or punctuation, and otherwise empty. */
  readonly key: string;
  /** Zero-based offsets in the text. */
  readonly start: number;
  readonly end: number;
}

const OPERATOR_CHARACTERS = '+-*/<>=~!@#%^&|`?';
const MAX_OPERATOR_LENGTH = 63;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const EXPONENT = /[eE][+-]?\d+/y;
const LINE_REST = /[^\n\r]*/y;
/** Two strings with only space between them are one, if the space holds a line break. */
const STRING_CONTINUATION = /[ \t\f]*[\n\r]\s*'/y;

/** The first token at or after `from`. */
export function scanToken(text: string, from: number): Token {
  const start = skipBlanks(text, from);
  if (start >= text.length) return token('end', '', '', text.length, text.length);
  const code = text.charCodeAt(start);
  if (isWordStart(code)) return scanWord(text, start);
  if (isDigit(code) || (code === DOT && isDigit(text.charCodeAt(start + 1)))) return scanNumber(text, start);
  switch (code) {
    case APOSTROPHE:
      return scanString(text, start, start);
    case LEFT_CURLY_QUOTE:
    case RIGHT_CURLY_QUOTE:
      return scanPastedString(text, start);
    case DOUBLE_QUOTE:
      return scanQuotedName(text, start);
    case COMMA:
      return token('punctuation', ',', ',', start, start + 1);
    case DOLLAR:
      return scanDollar(text, start);
    case EN_DASH:
      return token('operator', '-', '-', start, start + 1);
  }
  if (OPERATOR_CHARACTERS.includes(text[start])) return scanOperator(text, start);
  const symbol = text.startsWith('::', start) ? '::' : text[start];
  return token('punctuation', symbol, symbol, start, start + symbol.length);
}

function token(kind: Token['kind'], value: string, key: string, start: number, end: number): Token {
  return { kind, value, key, start, end };
}

function lexicalError(message: string, start: number): SqlError {
  return new SqlError(SqlState.syntaxError, message, { position: start + 1 });
}

/** Where a sticky pattern's match at `from` ends, or `from` if there is none. */
function endOfMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : from;
}

function skipBlanks(text: string, from: number): number {
  let at = from;
  while (at < text.length) {
    poll();
    const code = text.charCodeAt(at);
    if (isSpace(code)) at++;
    else if (code === 0x2d && text[at + 1] === '-') at = endOfMatch(LINE_REST, text, at);
    else if (code === 0x2f && text[at + 1] === '*') at = skipBlockComment(text, at);
    else break;
  }
  return at;
}

function skipBlockComment(text: string, start: number): number {
  let depth = 1;
  for (let at = start + 2; at < text.length; at++) {
    poll();
    if (text.startsWith('/*', at)) depth++;
    else if (text.startsWith('*/', at)) depth--;
    else continue;
    at++;
    if (depth === 0) return at + 1;
  }
  throw lexicalError('unterminated /* comment', start);
}

function scanWord(text: string, start: number): Token {
  let end = start;
  let allBits = 0;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (!isWordPart(code)) break;
    allBits |= code;
  }
  const written = checkedName(text.slice(start, end), start);
  // PostgreSQL folds only the ASCII letters.
  const word = allBits < 0x80 ? written.toLowerCase() : written.replace(/[A-Z]+/g, (run) => run.toLowerCase());
  if (word.length === 1 && end < text.length) {
    const position = start + 1;
    if (text[end] === "'") {
      if (word === 'e') return scanEscapeString(text, start);
      if (word === 'n') return scanString(text, start, end);
      if (word === 'b' || word === 'x') throw notSupported('a bit string', { position });
    } else if (word === 'u' && /^&['"]/.test(text.slice(end, end + 2))) {
      throw notSupported('the U& prefix', { position, hint: "Write E'\\uXXXX', or the character itself." });
    }
  }
  return token('word', word, word, start, end);
}

function checkedName(name: string, start: number): string {
  if (name.length * 3 > MAX_NAME_BYTES && Buffer.byteLength(name) > MAX_NAME_BYTES) {
    const message = `the name "${name.slice(0, 30)}…" is longer than ${MAX_NAME_BYTES} bytes`;
    throw new SqlError(SqlState.nameTooLong, message, { position: start + 1 });
  }
  return name;
}

function skipDigits(text: string, from: number): number {
  let at = from;
  while (at < text.length && isDigit(text.charCodeAt(at))) at++;
  return at;
}

function scanNumber(text: string, start: number): Token {
  let end = skipDigits(text, start);
  if (text[end] === '.') end = skipDigits(text, end + 1);
  if (end < text.length && isWordStart(text.charCodeAt(end))) {
    end = endOfMatch(EXPONENT, text, end);
    if (isWordStart(text.charCodeAt(end))) {
      throw lexicalError(`trailing junk after numeric literal at or near "${text.slice(start, end + 1)}"`, start);
    }
  }
  return token('number', text.slice(start, end), '', start, end);
}

/** The offset of the quote that closes the one at `open`, or -1. A doubled quote stands for itself. */
function closingQuote(text: string, open: number): number {
  const quote = text[open];
  let at = text.indexOf(quote, open + 1);
  while (at >= 0 && text[at + 1] === quote) {
    poll();
    at = text.indexOf(quote, at + 2);
  }
  return at;
}

function scanString(text: string, start: number, firstQuote: number): Token {
  let value = '';
  for (let open = firstQuote; ; ) {
    poll();
    const close = closingQuote(text, open);
    if (close < 0) throw lexicalError('unterminated quoted string', start);
    value += undoubled(text.slice(open + 1, close));
    const next = isSpace(text.charCodeAt(close + 1)) ? endOfMatch(STRING_CONTINUATION, text, close + 1) : close + 1;
    if (next === close + 1) return token('string', value, '', start, next);
    open = next - 1;
  }
}

function undoubled(body: string): string {
  return body.includes("'") ? replaceMatches(body, /''/g, () => "'") : body;
}

/** Typesetting curls some quotes and leaves others straight, so either kind closes the string. */
function scanPastedString(text: string, start: number): Token {
  const closes = (at: number): boolean => text[at] === "'" || text[at] === '’';
  for (let at = start + 1; at < text.length; at++) {
    poll();
    if (!closes(at)) continue;
    if (!closes(at + 1))
      return token(
        'string',
        replaceMatches(text.slice(start + 1, at), /['’]{2}/g, () => "'"),
        '',
        start,
        at + 1,
      );
    at++;
  }
  throw lexicalError('unterminated quoted string', start);
}

function scanEscapeString(text: string, start: number): Token {
  for (let at = start + 2; at < text.length; at++) {
    poll();
    if (text[at] === '\\' || text.startsWith("''", at)) at++;
    else if (text[at] === "'")
      return token('string', unescapeString(text.slice(start + 2, at), start + 1), '', start, at + 1);
  }
  throw lexicalError('unterminated quoted string', start);
}

function scanQuotedName(text: string, start: number): Token {
  const close = closingQuote(text, start);
  if (close < 0) throw lexicalError('unterminated quoted identifier', start);
  if (close === start + 1) throw lexicalError('zero-length delimited identifier', start);
  return token(
    'quotedName',
    checkedName(
      replaceMatches(text.slice(start + 1, close), /""/g, () => '"'),
      start,
    ),
    '',
    start,
    close + 1,
  );
}

function scanDollar(text: string, start: number): Token {
  const digitsEnd = skipDigits(text, start + 1);
  if (digitsEnd > start + 1) {
    if (isWordStart(text.charCodeAt(digitsEnd))) throw lexicalError('trailing junk after parameter', start);
    return token('parameter', text.slice(start + 1, digitsEnd), '', start, digitsEnd);
  }
  const tag = text.slice(start, endOfMatch(DOLLAR_TAG, text, start));
  if (tag === '') return token('punctuation', '$', '$', start, start + 1);
  const close = text.indexOf(tag, start + tag.length);
  if (close < 0) throw lexicalError('unterminated dollar-quoted string', start);
  return token('string', text.slice(start + tag.length, close), '', start, close + tag.length);
}

function scanOperator(text: string, start: number): Token {
  let end = start + 1;
  while (end < text.length && OPERATOR_CHARACTERS.includes(text[end])) {
    if (text.startsWith('--', end) || text.startsWith('/*', end)) break;
    if (++end - start > MAX_OPERATOR_LENGTH) throw lexicalError('operator too long', start);
  }
  let operator = text.slice(start, end);
  // So that `a=-1` is a comparison, an operator made only of SQL's own characters cannot end in a sign.
  if (operator.length > 1 && !/[~!@#%^&|`?]/.test(operator)) operator = operator.replace(/(?<=.)[+-]+$/, '');
  const name = operator === '!=' ? '<>' : operator;
  return token('operator', name, name, start, start + operator.length);
}
