// Positions and lengths count characters. As in the C locale, only ASCII letters have a case.

import { arrayOf, TEXT } from '../../../types/data-type.js';
import { invalidArgument } from '../../../types/input-errors.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { characterCount, skipCharacters } from '../../../types/utf8.js';
import type { Value } from '../../../types/value.js';
import { quoteIdentifier, quoteLiteral } from '../../parser/quote.js';
import { castToText } from '../casts.js';
import { define, defineSet, type FunctionDefinition, READS_CONTEXT } from './definition.js';
import { checkLength, joinTexts } from './text-limit.js';

const MAX_CODE_POINT = 0x10ffff;
const NON_ASCII = /[^\0-\x7f]/;

export function lower(text: string): string {
  return NON_ASCII.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text.toLowerCase();
}

function upper(text: string): string {
  return NON_ASCII.test(text) ? text.replace(/[a-z]+/g, (run) => run.toUpperCase()) : text.toUpperCase();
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
  const at = text.indexOf(part);
  return at < 0 ? 0 : characterCount(text.slice(0, at)) + 1;
}

function overlay(text: string, replacement: string, from: number, count = characterCount(replacement)): string {
  return joinTexts([substring(text, 1, from - 1), replacement, substring(text, from + count)]);
}

function trimmer(name: string, fromStart: boolean, fromEnd: boolean): FunctionDefinition[] {
  const trim = (text: string, characters: string): string => {
    let start = 0;
    let end = text.length;
    while (fromStart && start < end) {
      const next = skipCharacters(text, start, 1);
      if (!characters.includes(text.slice(start, next))) break;
      start = next;
    }
    while (fromEnd && end > start) {
      const previous = end - ((text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1);
      if (!characters.includes(text.slice(previous, end))) break;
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
  const targets = [...to];
  const replacements = new Map([...from].map((character, i) => [character, targets[i] ?? ''] as const).reverse());
  return text.replace(/./gsu, (character) => replacements.get(character) ?? character);
}

function splitPart(text: string, separator: string, field: number): string {
  if (field === 0) throw invalidArgument('field position must not be zero');
  return (separator === '' ? [text] : text.split(separator)).at(field > 0 ? field - 1 : field) ?? '';
}

/** With no separator, each character is an item. */
function split(text: string | null, separator: string | null, nullText: string | null = null): Value[] | null {
  if (text === null) return null;
  const parts = text === '' ? [] : separator === null ? [...text] : separator === '' ? [text] : text.split(separator);
  return parts.map((part) => (part === nullText ? null : part));
}

function character(code: number): string {
  if (code < 0) throw invalidArgument('character number must be positive');
  if (code > 0 && code <= MAX_CODE_POINT && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
  const message = code === 0 ? 'null character not permitted' : `requested character not valid for encoding: ${code}`;
  throw new SqlError(SqlState.programLimitExceeded, message);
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
  define('initcap', ['text'], 'text', (text) => lower(text).replace(/(?<![a-z0-9])[a-z]/g, upper)),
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
  define('replace', ['text', 'text', 'text'], 'text', (text, from, to) =>
    from === '' ? text : joinTexts(text.split(from), to),
  ),
  define('translate', ['text', 'text', 'text'], 'text', translate),
  define('reverse', ['text'], 'text', (text) => [...text].reverse().join('')),
  define('split_part', ['text', 'text', 'integer'], 'text', splitPart),
  define('string_to_array', ['text', 'text'], arrayOf(TEXT), (text, by) => split(text, by), { acceptsNulls: true }),
  define('string_to_array', ['text', 'text', 'text'], arrayOf(TEXT), split, { acceptsNulls: true }),
  defineSet('string_to_table', ['text', 'text'], 'text', (text, by) => split(text, by) ?? [], { acceptsNulls: true }),
  define('ascii', ['text'], 'integer', (text) => text.codePointAt(0) ?? 0),
  define('chr', ['integer'], 'text', character),
  define('to_hex', ['integer'], 'text', (value) => (value >>> 0).toString(16)),
  define('to_hex', ['bigint'], 'text', (value) => BigInt.asUintN(64, BigInt(value)).toString(16)),
  define('quote_ident', ['text'], 'text', quoteIdentifier),
  define('quote_literal', ['text'], 'text', quoteLiteral),
  define('quote_nullable', ['text'], 'text', (text) => (text === null ? 'NULL' : quoteLiteral(text)), {
    acceptsNulls: true,
  }),
  define(
    'quote_literal',
    ['scalar'],
    'text',
    (value, context, { args }) => quoteLiteral(castToText(args[0].type, value, context)),
    READS_CONTEXT,
  ),
];
