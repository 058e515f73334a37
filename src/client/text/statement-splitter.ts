import { LOAD_FILE_HEAD } from './load-statement.js';

/** One statement, from its first word up to its semicolon. */
export interface StatementText {
  readonly text: string;
  /** Where it starts in all the text that was pushed. */
  readonly offset: number;
}

const BLANKS = /\s+/y;
const LINE_COMMENT = /--[^\r\n]*/y;
const COMMENT_MARK = /\/\*|\*\//g;
/** To the server, all that is beyond ASCII is a letter, except the blanks, dashes and quotes of typeset text. */
const LETTER = String.raw`A-Za-z_\x80-\x9f\xa1-\u2012\u2020-\ufefe\uff00-\uffff`;
/** A dollar sign or a final E inside a word opens nothing, so words are passed over whole. */
const WORD = new RegExp(`[${LETTER}][${LETTER}\\d$]*`, 'y');
/** What long lists of values are made of, to be passed over in few steps. */
const PLAIN_VALUES = /(?:[\d\s,().]+|'[^']*'){1,256}/y;
const OPENING_QUOTE = new RegExp(`[eE]?'|["‘’]|\\$(?:[${LETTER}][${LETTER}\\d]*)?\\$`, 'y');

/** What matters inside each kind of quote. Group 1 is the end, and the other matches are escapes. */
const INSIDE_QUOTES: Readonly<Record<string, RegExp>> = {
  "'": /''|(')/g,
  "e'": /\\.|''|(')/gs,
  "E'": /\\.|''|(')/gs,
  '"': /""|(")/g,
  '‘': /['’]{2}|(['’])/g,
  '’': /['’]{2}|(['’])/g,
};

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Finds the semicolons that end statements: not those in strings, quoted names or comments. */
export class StatementSplitter {
  #pushedLength = 0;
  /** The unfinished statement's start, and its text from earlier pushes. */
  #pending: { readonly offset: number; text: string } | undefined;
  #insideQuote: RegExp | undefined;
  #commentDepth = 0;

  /** The unfinished statement so far. */
  get pending(): StatementText | undefined {
    return this.#pending;
  }

  /** What has been opened and not closed. */
  get unclosed(): 'quote' | 'comment' | undefined {
    if (this.#insideQuote !== undefined) return 'quote';
    return this.#commentDepth > 0 ? 'comment' : undefined;
  }

  /** Takes whole lines with their line ends, and returns the statements that they finish. */
  push(text: string): StatementText[] {
    const finished: StatementText[] = [];
    let start = 0;
    for (let at = this.#skipInert(text, 0); at < text.length; at = this.#skipInert(text, at)) {
      if (text[at] === ';') {
        if (this.#pending !== undefined) {
          finished.push({ offset: this.#pending.offset, text: this.#pending.text + text.slice(start, at) });
        }
        this.#pending = undefined;
        at++;
      } else if (this.#pending === undefined) {
        this.#pending = { offset: this.#pushedLength + at, text: '' };
        start = at;
        // A bare path may hold anything that would open a quote or a comment.
        at += matchAt(LOAD_FILE_HEAD, text, at)?.[0].length ?? 0;
      } else {
        at = this.#skipToken(text, at);
      }
    }
    if (this.#pending !== undefined) this.#pending.text += text.slice(start);
    this.#pushedLength += text.length;
    return finished;
  }

  /** Returns the unfinished statement, if there is one, and starts afresh. */
  takePending(): StatementText | undefined {
    const pending = this.#pending;
    this.#pending = undefined;
    this.#insideQuote = undefined;
    this.#commentDepth = 0;
    return pending;
  }

  #skipToken(text: string, at: number): number {
    const values = matchAt(PLAIN_VALUES, text, at)?.[0];
    if (values !== undefined) return at + values.length;
    const quote = matchAt(OPENING_QUOTE, text, at)?.[0];
    if (quote === undefined) return at + (matchAt(WORD, text, at)?.[0].length ?? 1);
    this.#insideQuote = INSIDE_QUOTES[quote] ?? new RegExp(`(${quote.replaceAll('$', '\\$')})`, 'g');
    return at + quote.length;
  }

  /** Passes over blanks, comments and the rest of an open quote. */
  #skipInert(text: string, from: number): number {
    let at = from;
    while (at < text.length) {
      if (this.#insideQuote !== undefined || this.#commentDepth > 0) {
        const mark = matchAt(this.#insideQuote ?? COMMENT_MARK, text, at);
        if (mark === null) return text.length;
        at = mark.index + mark[0].length;
        if (this.#insideQuote === undefined) this.#commentDepth += mark[0] === '/*' ? 1 : -1;
        else if (mark[1] !== undefined) this.#insideQuote = undefined;
      } else if (text.startsWith('/*', at)) {
        this.#commentDepth = 1;
        at += 2;
      } else {
        const skipped = matchAt(BLANKS, text, at) ?? matchAt(LINE_COMMENT, text, at);
        if (skipped === null) break;
        at += skipped[0].length;
      }
    }
    return at;
  }
}

export function splitStatements(text: string): StatementText[] {
  const splitter = new StatementSplitter();
  const statements = splitter.push(text);
  const last = splitter.takePending();
  return last === undefined ? statements : [...statements, last];
}
