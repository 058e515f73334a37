import { ByteWriter } from '../../../types/byte-writer.js';
import { arrayOf, TEXT } from '../../../types/data-type.js';
import { invalidArgument, quoted } from '../../../types/input-errors.js';
import { checkArrayLength } from '../../../types/list-text.js';
import { notSupported } from '../../../types/sql-error.js';
import { LikePattern, withBackslashEscape } from '../patterns/like.js';
import { Regex, type Spans } from '../patterns/regex.js';
import { define, defineSet, type FunctionDefinition } from './definition.js';
import { TextBuilder } from './size-limits.js';

const MAX_CACHED_PATTERNS = 32;
const MAX_CACHED_PATTERN_LENGTH = 4096;

/** A pattern is usually the same for every row. */
function cached<T>(compile: (pattern: string) => T): (pattern: string) => T {
  const cache = new Map<string, T>();
  return (pattern) => {
    let compiled = cache.get(pattern);
    if (compiled === undefined) {
      compiled = compile(pattern);
      if (cache.size >= MAX_CACHED_PATTERNS) cache.clear();
      if (pattern.length <= MAX_CACHED_PATTERN_LENGTH) cache.set(pattern, compiled);
    }
    return compiled;
  };
}

export const LIKE_PATTERNS: Readonly<Record<'~~' | '~~*', (pattern: string) => LikePattern>> = {
  '~~': cached((pattern) => new LikePattern(pattern, false)),
  '~~*': cached((pattern) => new LikePattern(pattern, true)),
};

const SHORT_TEXT_LENGTH = 1024;
const scratch = new ByteWriter();

function like(operator: '~~' | '~~*'): FunctionDefinition {
  return define(operator, ['text', 'text'], 'boolean', (text, pattern) => {
    const out = text.length <= SHORT_TEXT_LENGTH ? scratch : new ByteWriter();
    out.length = 0;
    out.utf8(text);
    return LIKE_PATTERNS[operator](pattern).matches(out.bytes, 0, out.length);
  });
}

function regexCache(ignoresCase: boolean, isMultiline: boolean): (pattern: string) => Regex {
  return cached((pattern) => new Regex(pattern, { ignoresCase, isMultiline }));
}

const REGEX_CACHES = [false, true].map((ignoresCase) => [false, true].map((lines) => regexCache(ignoresCase, lines)));

/** Flags may also open the pattern, as `(?i)`. Of two that conflict, the later holds. */
function regexOf(pattern: string, flags = ''): Regex {
  const [prefix = '', embedded = ''] = pattern.startsWith('(?') ? (/^\(\?([a-z]+)\)/.exec(pattern) ?? []) : [];
  let ignoresCase = false;
  let isMultiline = false;
  for (const flag of flags + embedded) {
    if (flag === 'i' || flag === 'c') ignoresCase = flag === 'i';
    else if (flag === 'n' || flag === 'm' || flag === 's') isMultiline = flag !== 's';
    else if ('bepqtwx'.includes(flag)) throw notSupported(`the regular expression option ${quoted(flag)}`);
    else throw invalidArgument(`invalid regular expression option: ${quoted(flag)}`);
  }
  return REGEX_CACHES[Number(ignoresCase)][Number(isMultiline)](pattern.slice(prefix.length));
}

/** The first match, or with the flag `g` all of them. */
function* matchesOf(text: string, pattern: string, flags: string): Generator<Spans> {
  for (const spans of regexOf(pattern, flags.replaceAll('g', '')).findAll(text)) {
    yield spans;
    if (!flags.includes('g')) return;
  }
}

function groupText(text: string, spans: Spans, group: number): string | null {
  return spans[2 * group] >= 0 ? text.slice(spans[2 * group], spans[2 * group + 1]) : null;
}

/** The groups, or the whole match when there are none. */
function captures(text: string, spans: Spans): (string | null)[] {
  const groupCount = spans.length / 2 - 1;
  return Array.from({ length: groupCount || 1 }, (_, i) => groupText(text, spans, groupCount && i + 1));
}

function firstCaptures(text: string, pattern: string, flags = ''): (string | null)[] | null {
  const spans = regexOf(pattern, flags).find(text);
  return spans === undefined ? null : captures(text, spans);
}

function* allCaptures(text: string, pattern: string, flags: string): Iterable<(string | null)[]> {
  for (const spans of matchesOf(text, pattern, flags)) yield captures(text, spans);
}

function replace(text: string, pattern: string, replacement: string, flags: string): string {
  const result = new TextBuilder();
  let copied = 0;
  for (const spans of matchesOf(text, pattern, flags)) {
    result.add(text.slice(copied, spans[0]));
    for (const [piece, escaped] of replacement.matchAll(/\\([1-9&\\])|[^\\]+|\\/g)) {
      const isGroup = escaped !== undefined && escaped !== '\\';
      result.add(isGroup ? (groupText(text, spans, Number(escaped) || 0) ?? '') : (escaped ?? piece));
    }
    copied = spans[1];
  }
  return result.add(text.slice(copied)).text();
}

function count(text: string, pattern: string): number {
  let matches = 0;
  for (const _ of regexOf(pattern).findAll(text)) matches++;
  return matches;
}

/** An empty match splits nothing at either end of the text, or just after another match. */
function split(text: string, pattern: string, flags: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (const [from, to] of regexOf(pattern, flags).findAll(text)) {
    if (from >= text.length || to <= start) continue;
    checkArrayLength(parts.push(text.slice(start, from)));
    start = to;
  }
  return [...parts, text.slice(start)];
}

/** The definition, and another that leaves out its last parameter, the flags. */
function flagsOptional(definition: FunctionDefinition): FunctionDefinition[] {
  const parameters = definition.parameters.slice(0, -1);
  const body = (...args: unknown[]): unknown => definition.body(...args.slice(0, parameters.length), '');
  return [definition, { ...definition, parameters, body }];
}

const WITH_FLAGS = ['text', 'text', 'text'] as const;
const TEXT_ARRAY = arrayOf(TEXT);

export const PATTERN_FUNCTIONS: readonly FunctionDefinition[] = [
  like('~~'),
  like('~~*'),
  define('like_escape', ['text', 'text'], 'text', withBackslashEscape),
  define('~', ['text', 'text'], 'boolean', (text, pattern) => regexOf(pattern).test(text)),
  define('~*', ['text', 'text'], 'boolean', (text, pattern) => regexOf(pattern, 'i').test(text)),
  define('substring', ['text', 'text'], 'text', (text, pattern) => firstCaptures(text, pattern)?.[0] ?? null),
  define('regexp_count', ['text', 'text'], 'integer', count),
  define('regexp_substr', ['text', 'text'], 'text', (text, pattern) =>
    groupText(text, regexOf(pattern).find(text) ?? [], 0),
  ),
  ...[
    define('regexp_replace', ['text', ...WITH_FLAGS], 'text', replace),
    define('regexp_like', WITH_FLAGS, 'boolean', (text, pattern, flags) => regexOf(pattern, flags).test(text)),
    define('regexp_match', WITH_FLAGS, TEXT_ARRAY, firstCaptures),
    defineSet('regexp_matches', WITH_FLAGS, TEXT_ARRAY, allCaptures),
    define('regexp_split_to_array', WITH_FLAGS, TEXT_ARRAY, split),
    defineSet('regexp_split_to_table', WITH_FLAGS, 'text', split),
  ].flatMap(flagsOptional),
];
