// Positions and lengths count characters. As in the C locale, only ASCII letters have a case.

import { arrayOf, TEXT } from '../../../types/data-type.js';
import { invalidArgument } from '../../../types/input-errors.js';
import { poll, pollAt } from '../../../types/interrupts.js';
import { checkArrayLength } from '../../../types/list-text.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { characterCount, skipCharacters } from '../../../types/utf8.js';
import type { Value } from '../../../types/value.js';
import { quoteIdentifier, quoteLiteral } from '../../parser/quote.js';
import { castToText } from '../casts.js';
import { findText } from '../patterns/find-part.js';
import { define, defineSet, type FunctionDefinition, READS_CONTEXT } from './definition.js';
import { checkLength, joinTexts, TextBuilder, withinLimit } from './size-limits.js';

const MAX_CODE_POINT = 0x10ffff;
const NON_ASCII = /[^\0-\x7f]/;
const CASE_BIT = 0x20;

function isLetter(byte: number): boolean {
  return (byte | CASE_BIT) >= 0x61 && (byte | CASE_BIT) <= 0x7a;
}

/** `isUpper` chooses each letter's case, from the byte before it. */
function recased(text: string, isUpper: (previous: number) => boolean): string {
  const bytes = Buffer.from(text);
  for (let i = 0; i < bytes.length; i++) {
    pollAt(i);
    if (isLetter(bytes[i])) bytes[i] = isUpper(i > 0 ? bytes[i - 1] : 0) ? bytes[i] & ~CASE_BIT : bytes[i] | CASE_BIT;
  }
  return bytes.toString();
}

function lower(text: string): string {
  return NON_ASCII.test(text) ? recased(text, () => false) : text.toLowerCase();
}

function upper(text: string): string {
  return NON_ASCII.test(text) ? recased(text, () => true) : text.toUpperCase();
}

function initcap(text: string): string {
  return recased(text, (previous) => !isLetter(previous) && (previous < 0x30 || previous > 0x39));
}

/** Where the character that ends at `end` starts. */
function characterBefore(text: string, end: number): number {
  return end - ((text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1);
}

function reverse(text: string): string {
  const result = new TextBuilder();
  for (let end = text.length; end > 0; end = characterBefore(text, end))
    result.add(text.slice(characterBefore(text, end), end));
  return result.text();
}

function concatenate(a: string, b: string): string {
  checkLength(a.length + b.length);
  return a + b;
}

/** How many items to skip and to take for SQL's `from` and `for`, which may start before the first item. */
export function sliceBounds(from: number, count: number): [skip: number, take: number] {
  if (count < 0) throw new SqlError(SqlState.substringError, 'negative substring length not allowed');
  return [Math.max(from - 1, 0), Math.max(count + Math.min(from - 1, 0), 0)];
}

function substring(text: string, from: number, count = Infinity): string {
  const [skip, take] = sliceBounds(from, count);
  const start = skipCharacters(text, 0, skip);
  return text.slice(start, skipCharacters(text, start, take));
}

function left(text: string, count: number): string {
  return text.slice(0, skipCharacters(text, 0, count < 0 ? characterCount(text) + count : count));
}

function right(text: string, count: number): string {
  return text.slice(skipCharacters(text, 0, count < 0 ? -count : characterCount(text) - count));
}

function position(text: string, part: string): number {
  const at = findText(text, part);
  return at < 0 ? 0 : characterCount(text.slice(0, at)) + 1;
}

function overlay(text: string, replacement: string, from: number, count = characterCount(replacement)): string {
  return joinTexts([substring(text, 1, from - 1), replacement, substring(text, from + count)]);
}

function trimmer(name: string, fromStart: boolean, fromEnd: boolean): FunctionDefinition[] {
  const trim = (text: string, characters: string): string => {
    const unwanted = new Set(characters);
    let start = 0;
    let end = text.length;
    while (fromStart && start < end) {
      poll();
      const next = skipCharacters(text, start, 1);
      if (!unwanted.has(text.slice(start, next))) break;
      start = next;
    }
    while (fromEnd && end > start) {
      poll();
      const previous = characterBefore(text, end);
      if (!unwanted.has(text.slice(previous, end))) break;
      end = previous;
    }
    return text.slice(start, end);
  };
  return [define(name, ['text'], 'text', (text) => trim(text, ' ')), define(name, ['text', 'text'], 'text', trim)];
}

function padder(name: string, attach: (text: string, padding: string) => string): FunctionDefinition[] {
  const pad = (text: string, length: number, fill: string): string => {
    const missing = length - characterCount(text);
    if (missing <= 0 || fill === '') return left(text, Math.max(length, 0));
    return attach(text, left(repeat(fill, Math.ceil(missing / characterCount(fill))), missing));
  };
  return [
    define(name, ['text', 'integer'], 'text', (text, length) => pad(text, length, ' ')),
    define(name, ['text', 'integer', 'text'], 'text', pad),
  ];
}

function repeat(text: string, count: number): string {
  checkLength(text.length * count);
  return text.repeat(Math.max(count, 0));
}

function translate(text: string, from: string, to: string): string {
  const replacements = new Map<string, string>();
  const targets = to[Symbol.iterator]();
  for (const source of from) {
    poll();
    const target = targets.next().value ?? '';
    if (!replacements.has(source)) replacements.set(source, target);
  }
  const result = new TextBuilder();
  for (const source of text) result.add(replacements.get(source) ?? source);
  return result.text();
}

/** The parts between separators, one at a time, since there may be more than an array should hold. */
function* partsOf(text: string, separator: string): Generator<string> {
  let start = 0;
  while (separator !== '') {
    poll();
    const end = findText(text, separator, start);
    if (end < 0) break;
    yield text.slice(start, end);
    start = end + separator.length;
  }
  yield text.slice(start);
}

function replace(text: string, from: string, to: string): string {
  const result = new TextBuilder();
  let between = '';
  for (const part of partsOf(text, from)) {
    result.add(between).add(part);
    between = to;
  }
  return result.text();
}

function splitPart(text: string, separator: string, field: number): string {
  if (field === 0) throw invalidArgument('field position must not be zero');
  let left = field;
  if (field < 0) {
    left++;
    for (const _ of partsOf(text, separator)) left++;
  }
  for (const part of partsOf(text, separator)) if (--left === 0) return part;
  return '';
}

/** With no separator, each character is an item. */
function split(text: string | null, separator: string | null, nullText: string | null = null): Value[] | null {
  if (text === null || text === '') return text === null ? null : [];
  const items: Value[] = [];
  for (const part of separator === null ? text : partsOf(text, separator)) {
    checkArrayLength(items.push(part === nullText ? null : part));
  }
  return items;
}

function character(code: number): string {
  if (code < 0) throw invalidArgument('character number must be positive');
  if (code > 0 && code <= MAX_CODE_POINT && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
  const message = code === 0 ? 'null character not permitted' : `requested character not valid for encoding: ${code}`;
  throw new SqlError(SqlState.programLimitExceeded, message);
}

function asLiteral(text: string): string {
  return withinLimit(quoteLiteral(text));
}

export const STRING_FUNCTIONS: readonly FunctionDefinition[] = [
  define('||', ['text', 'text'], 'text', concatenate),
  define(
    '||',
    ['text', 'scalar'],
    'text',
    (a, b, context, { args }) => concatenate(a, castToText(args[1].type, b, context)),
    READS_CONTEXT,
  ),
  define(
    '||',
    ['scalar', 'text'],
    'text',
    (a, b, context, { args }) => concatenate(castToText(args[0].type, a, context), b),
    READS_CONTEXT,
  ),
  define('length char_length character_length', ['text'], 'integer', characterCount),
  define('octet_length', ['text'], 'integer', (text) => Buffer.byteLength(text)),
  define('bit_length', ['text'], 'integer', (text) => Buffer.byteLength(text) * 8),
  define('lower', ['text'], 'text', lower),
  define('upper', ['text'], 'text', upper),
  define('initcap', ['text'], 'text', initcap),
  define('substring substr', ['text', 'integer'], 'text', (text, from) => substring(text, from)),
  define('substring substr', ['text', 'integer', 'integer'], 'text', substring),
  define('left', ['text', 'integer'], 'text', left),
  define('right', ['text', 'integer'], 'text', right),
  define('position strpos', ['text', 'text'], 'integer', position),
  define('starts_with ^@', ['text', 'text'], 'boolean', (text, prefix) => text.startsWith(prefix)),
  define('overlay', ['text', 'text', 'integer'], 'text', (text, replacement, from) => overlay(text, replacement, from)),
  define('overlay', ['text', 'text', 'integer', 'integer'], 'text', overlay),
  ...trimmer('btrim', true, true),
  ...trimmer('ltrim', true, false),
  ...trimmer('rtrim', false, true),
  ...padder('lpad', (text, padding) => padding + text),
  ...padder('rpad', (text, padding) => text + padding),
  define('repeat', ['text', 'integer'], 'text', repeat),
  define('replace', ['text', 'text', 'text'], 'text', replace),
  define('translate', ['text', 'text', 'text'], 'text', translate),
  define('reverse', ['text'], 'text', reverse),
  define('split_part', ['text', 'text', 'integer'], 'text', splitPart),
  define('string_to_array', ['text', 'text'], arrayOf(TEXT), (text, by) => split(text, by), { acceptsNulls: true }),
  define('string_to_array', ['text', 'text', 'text'], arrayOf(TEXT), split, { acceptsNulls: true }),
  defineSet('string_to_table', ['text', 'text'], 'text', (text, by) => split(text, by) ?? [], { acceptsNulls: true }),
  define('ascii', ['text'], 'integer', (text) => text.codePointAt(0) ?? 0),
  define('chr', ['integer'], 'text', character),
  define('to_hex', ['integer'], 'text', (value) => (value >>> 0).toString(16)),
  define('to_hex', ['bigint'], 'text', (value) => BigInt.asUintN(64, BigInt(value)).toString(16)),
  define('quote_ident', ['text'], 'text', (text) => withinLimit(quoteIdentifier(text))),
  define('quote_literal', ['text'], 'text', asLiteral),
  define('quote_nullable', ['text'], 'text', (text) => (text === null ? 'NULL' : asLiteral(text)), {
    acceptsNulls: true,
  }),
  define(
    'quote_literal',
    ['scalar'],
    'text',
    (value, context, { args }) => asLiteral(castToText(args[0].type, value, context)),
    READS_CONTEXT,
  ),
];
