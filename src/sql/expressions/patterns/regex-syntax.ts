// Parses PostgreSQL's regular expressions, but for back references and lookaround, which no linear matcher can have.
// As in the C locale, classes and letter case know only ASCII.

import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';

export type CharacterTest = (code: number) => boolean;
/** Tests the place between two characters. Either is -1 at an end of the text. */
export type PlaceTest = (before: number, after: number) => boolean;

export type RegexNode =
  | { readonly kind: 'character'; readonly test: CharacterTest }
  | { readonly kind: 'place'; readonly test: PlaceTest }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly RegexNode[] }
  | { readonly kind: 'group'; readonly number: number; readonly body: RegexNode }
  | {
      readonly kind: 'repeat';
      readonly min: number;
      readonly max: number;
      readonly isLazy: boolean;
      readonly body: RegexNode;
    };

export interface RegexOptions {
  readonly ignoresCase: boolean;
  /** `^` and `$` match at line breaks, and `.` and negated sets do not match them. */
  readonly isMultiline: boolean;
}

const MAX_NESTING = 100;
const MAX_REPEAT = 255;
const NEWLINE = 10;

function asciiClass(pattern: RegExp): CharacterTest {
  const members = Array.from({ length: 128 }, (_, code) => pattern.test(String.fromCharCode(code)));
  return (code) => code >= 0 && code < 128 && members[code];
}

const CLASSES = new Map(
  Object.entries({
    ...{
      alpha: /[a-z]/i,
      digit: /\d/,
      alnum: /[a-z\d]/i,
      upper: /[A-Z]/,
      lower: /[a-z]/,
      xdigit: /[a-f\d]/i,
      word: /\w/,
    },
    ...{
      space: /\s/,
      blank: /[ \t]/,
      punct: /[!-/:-@[-`{-~]/,
      print: /[ -~]/,
      graph: /[!-~]/,
      cntrl: /[^ -~]/,
      ascii: /./s,
    },
  }).map(([name, pattern]) => [name, asciiClass(pattern)]),
);
const isWord = asciiClass(/\w/);
const isLetter = asciiClass(/[a-z]/i);
const CLASS_ESCAPES = new Map(Object.entries({ d: asciiClass(/\d/), s: asciiClass(/\s/), w: isWord }));
const CONTROL_ESCAPES = new Map(Object.entries({ a: 7, b: 8, B: 0x5c, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 }));
const PLACE_ESCAPES = new Map<string, PlaceTest>([
  ['A', (before) => before < 0],
  ['Z', (_, after) => after < 0],
  ['m', (before, after) => !isWord(before) && isWord(after)],
  ['M', (before, after) => isWord(before) && !isWord(after)],
  ['y', (before, after) => isWord(before) !== isWord(after)],
  ['Y', (before, after) => isWord(before) === isWord(after)],
]);

/** One character that no `PlaceTest` can tell from this one. */
export function placeClassOf(code: number): number {
  return code === NEWLINE ? NEWLINE : isWord(code) ? 0x61 : 0x20;
}

export function invalidRegex(reason: string): SqlError {
  return new SqlError(SqlState.invalidRegularExpression, `invalid regular expression: ${reason}`);
}

export class RegexParser {
  groupCount = 0;
  /** The first quantifier decides whether the whole match is the longest or the shortest. */
  prefersShortest: boolean | undefined;
  private at = 0;

  constructor(
    private readonly pattern: string,
    private readonly options: RegexOptions,
  ) {}

  parse(): RegexNode {
    const node = this.choice(0);
    if (this.at < this.pattern.length) throw invalidRegex('parentheses () not balanced');
    return node;
  }

  /** Consumes what a sticky pattern matches here. */
  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.pattern);
    if (match !== null) this.at = token.lastIndex;
    return match;
  }

  private choice(depth: number): RegexNode {
    if (depth > MAX_NESTING) throw invalidRegex('regular expression is too complex');
    const items: RegexNode[] = [];
    do {
      const sequence: RegexNode[] = [];
      while (!this.take(/(?=[|)]|$)/y)) sequence.push(this.quantified(this.atom(depth)));
      items.push({ kind: 'sequence', items: sequence });
    } while (this.take(/\|/y));
    if (items.length > 1) this.prefersShortest ??= false;
    return { kind: 'choice', items };
  }

  private quantified(body: RegexNode): RegexNode {
    const match = body.kind === 'place' ? null : this.take(/(?:([*+?])|\{(\d+)(,?)(\d*)\})(\??)/y);
    if (match === null) return body;
    const [, symbol, low, comma, high, lazy] = match;
    const min = symbol === undefined ? Number(low) : Number(symbol === '+');
    const max = symbol === '?' ? 1 : symbol !== undefined || (comma && !high) ? Infinity : Number(high || low);
    if (min > max || min > MAX_REPEAT || (max > MAX_REPEAT && max !== Infinity)) {
      throw invalidRegex('invalid repetition count(s)');
    }
    if (comma !== '') this.prefersShortest ??= lazy !== '';
    return { kind: 'repeat', min, max, isLazy: lazy !== '', body };
  }

  private atom(depth: number): RegexNode {
    const { isMultiline } = this.options;
    const isEdge = (code: number): boolean => code < 0 || (isMultiline && code === NEWLINE);
    if (this.take(/\(\?<?[=!]/y)) throw notSupported('lookahead or lookbehind in a regular expression');
    if (this.take(/\\[1-9]/y)) throw notSupported('a back reference in a regular expression');
    if (this.take(/[*+?]|\{\d/y)) throw invalidRegex('quantifier operand invalid');
    if (this.take(/\(\?:/y)) return this.closed(this.choice(depth + 1));
    if (this.take(/\(/y))
      return { kind: 'group', number: ++this.groupCount, body: this.closed(this.choice(depth + 1)) };
    if (this.take(/\^/y)) return { kind: 'place', test: (before) => isEdge(before) };
    if (this.take(/\$/y)) return { kind: 'place', test: (_, after) => isEdge(after) };
    if (this.take(/\./y)) return { kind: 'character', test: (code) => !isEdge(code) };
    const place = PLACE_ESCAPES.get(this.take(/\\([AZmMyY])/y)?.[1] ?? '');
    if (place !== undefined) return { kind: 'place', test: place };
    const bracket = this.take(/\[(\^?)/y);
    const test = this.inAnyCase(bracket === null ? asTest(this.member()) : this.set());
    return { kind: 'character', test: bracket?.[1] ? (code) => !test(code) && !isEdge(code) : test };
  }

  private closed(node: RegexNode): RegexNode {
    if (!this.take(/\)/y)) throw invalidRegex('parentheses () not balanced');
    return node;
  }

  private inAnyCase(test: CharacterTest): CharacterTest {
    return this.options.ignoresCase ? (code) => test(code) || (isLetter(code) && test(code ^ 0x20)) : test;
  }

  private set(): CharacterTest {
    const tests: CharacterTest[] = [];
    do {
      if (this.take(/\[[.=]/y)) throw notSupported('a collating element in a regular expression');
      const className = this.take(/\[:(\w*):\]/y)?.[1];
      const low = className === undefined ? this.member() : CLASSES.get(className);
      if (low === undefined) throw invalidRegex('invalid character class');
      tests.push(this.take(/-(?!\])/y) ? rangeTest(low, this.member()) : asTest(low));
    } while (!this.take(/\]/y));
    return (code) => tests.some((test) => test(code));
  }

  /** One character, or a class such as `\d`. */
  private member(): number | CharacterTest {
    const coded = this.take(/\\(?:x([\da-fA-F]{1,6})|u([\da-fA-F]{4})|U([\da-fA-F]{8}))/y);
    if (coded !== null) return Number.parseInt(coded[1] ?? coded[2] ?? coded[3], 16);
    const match = this.take(/(\\?)(.)/suy);
    if (match === null) throw invalidRegex('brackets [] not balanced');
    const [, backslash, character] = match;
    if (backslash ? !/[a-z\d]/i.test(character) : character !== '\\') return character.codePointAt(0) ?? 0;
    const test = CLASS_ESCAPES.get(character.toLowerCase());
    if (test !== undefined) return CLASS_ESCAPES.has(character) ? test : (code) => !test(code);
    const control = CONTROL_ESCAPES.get(character);
    if (control === undefined) throw invalidRegex('invalid escape \\ sequence');
    return control;
  }
}

function asTest(member: number | CharacterTest): CharacterTest {
  return typeof member === 'number' ? (code) => code === member : member;
}

function rangeTest(low: number | CharacterTest, high: number | CharacterTest): CharacterTest {
  if (typeof low !== 'number' || typeof high !== 'number' || low > high) throw invalidRegex('invalid character range');
  return (code) => code >= low && code <= high;
}
