import { poll } from '../../types/interrupts.js';
import { notSupported, SqlError, SqlState } from '../../types/sql-error.js';
import type { Name, QualifiedName } from './ast.js';
import { RESERVED_WORDS } from './keywords.js';
import { scanToken, type Token } from './lexer.js';
import { MAX_NESTING, MAX_TOKENS, MAX_TREE_HEIGHT } from './limits.js';

const MAX_QUOTED_TOKEN_LENGTH = 80;

/** The parser's place in the text. It never goes back, so parsing takes linear time. */
export class TokenCursor {
  token: Token;
  private next: Token | undefined;
  private previousEnd = 0;
  private tokenCount = 0;
  private nesting = 0;
  /** Of the tallest subtree finished at the current nesting. */
  private height = 0;

  constructor(readonly text: string) {
    this.token = scanToken(text, 0);
  }

  get position(): number {
    return this.token.start + 1;
  }

  peek(): Token {
    this.next ??= scanToken(this.text, this.token.end);
    return this.next;
  }

  advance(): Token {
    const { token } = this;
    if (++this.tokenCount > MAX_TOKENS) {
      throw new SqlError(SqlState.programLimitExceeded, `the query has more than ${MAX_TOKENS} tokens`, {
        hint: 'Split it up, or use load or COPY for bulk data.',
      });
    }
    poll(token.end - this.previousEnd);
    this.previousEnd = token.end;
    this.token = this.peek();
    this.next = undefined;
    return token;
  }

  /** Goes on from `offset`, after the caller has read some text that is not made of tokens. */
  resumeAt(offset: number): void {
    this.next = scanToken(this.text, offset);
    this.advance();
  }

  /** The text from `position` to the end of the last token taken. */
  textSince(position: number): string {
    return this.text.slice(position - 1, this.previousEnd);
  }

  at(key: string, nextKey?: string): boolean {
    return this.token.key === key && (nextKey === undefined || this.peek().key === nextKey);
  }

  get atStatementEnd(): boolean {
    return this.token.kind === 'end' || this.token.key === ';';
  }

  /** Takes the token, or the two, only if they are there. */
  accept(key: string, nextKey?: string): boolean {
    if (!this.at(key, nextKey)) return false;
    this.advance();
    if (nextKey !== undefined) this.advance();
    return true;
  }

  acceptOneOf<const Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.accept(key)) throw this.unexpected(`Expected "${key}".`);
  }

  expectOneOf<const Key extends string>(...keys: Key[]): Key {
    const key = this.acceptOneOf(...keys);
    if (key === undefined) throw this.unexpected(`Expected one of: ${keys.join(', ')}.`);
    return key;
  }

  get atName(): boolean {
    const { kind, value } = this.token;
    return kind === 'quotedName' || (kind === 'word' && !RESERVED_WORDS.has(value));
  }

  name(): Name {
    if (!this.atName) {
      const { kind, value } = this.token;
      const reserved = `Expected a name. To use the reserved word ${value} as one, write "${value}".`;
      throw this.unexpected(kind === 'word' ? reserved : 'Expected a name.');
    }
    return { position: this.position, name: this.advance().value };
  }

  /** A name where even a reserved word is one, as after `as` or a dot. */
  label(): string {
    if (this.token.kind !== 'word' && this.token.kind !== 'quotedName') throw this.unexpected('Expected a name.');
    return this.advance().value;
  }

  qualifiedName(): QualifiedName {
    const first = this.name();
    if (!this.accept('.')) return first;
    const { position } = first;
    const second = this.label();
    if (!this.accept('.')) return { position, schema: first.name, name: second };
    return { position, database: first.name, schema: second, name: this.label() };
  }

  string(): string {
    if (this.token.kind !== 'string') throw this.unexpected('Expected a quoted string.');
    return this.advance().value;
  }

  wordOrString(): string {
    return this.token.kind === 'string' ? this.string() : this.label();
  }

  wholeNumber(): number {
    const { kind, value } = this.token;
    if (kind !== 'number' || !/^\d{1,15}$/.test(value)) throw this.unexpected('Expected a whole number.');
    return Number(this.advance().value);
  }

  /** One or more items with commas between them. */
  list<T>(parseItem: (cursor: TokenCursor) => T): T[] {
    const items = [parseItem(this)];
    while (this.accept(',')) items.push(parseItem(this));
    return items;
  }

  parenthesized<T>(parse: (cursor: TokenCursor) => T): T {
    this.expect('(');
    const result = parse(this);
    this.expect(')');
    return result;
  }

  parenthesizedList<T>(parseItem: (cursor: TokenCursor) => T): T[] {
    return this.parenthesized(() => this.list(parseItem));
  }

  /** Empty if there is no parenthesis. */
  optionalNames(): Name[] {
    return this.at('(') ? this.parenthesizedList(() => this.name()) : [];
  }

  /** Starts a subtree. Pass the result to `leave`. */
  enter(): number {
    if (++this.nesting > MAX_NESTING) throw this.tooComplex(`is nested more than ${MAX_NESTING} levels deep`);
    const outerHeight = this.height;
    this.height = 0;
    return outerHeight;
  }

  /** Counts a node put on top of what the subtree has so far. */
  grow(): void {
    if (++this.height > MAX_TREE_HEIGHT) throw this.tooComplex(`chains more than ${MAX_TREE_HEIGHT} operations`);
  }

  leave(outerHeight: number): void {
    this.grow();
    this.nesting--;
    this.height = Math.max(this.height, outerHeight);
  }

  unexpected(hint?: string): SqlError {
    const { kind, start, end } = this.token;
    const near = this.text.slice(start, Math.min(end, start + MAX_QUOTED_TOKEN_LENGTH));
    const message = kind === 'end' ? 'syntax error at end of input' : `syntax error at or near "${near}"`;
    return this.invalid(message, this.position, hint);
  }

  invalid(message: string, position: number, hint?: string): SqlError {
    return new SqlError(SqlState.syntaxError, message, { position, hint });
  }

  unsupported(feature: string, hint?: string): SqlError {
    return notSupported(feature, { position: this.position, hint });
  }

  /** Refuses PostgreSQL's syntax that starts here, given the name of the feature for each word that starts one. */
  refuse(features: Readonly<Record<string, string>>): void {
    const { key } = this.token;
    if (Object.hasOwn(features, key)) throw this.unsupported(features[key]);
  }

  private tooComplex(problem: string): SqlError {
    return new SqlError(SqlState.statementTooComplex, `the statement ${problem}`, { position: this.position });
  }
}
