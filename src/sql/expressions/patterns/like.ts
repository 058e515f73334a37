// LIKE, on UTF-8. The escape character is the backslash: an ESCAPE clause is first rewritten to use it.

import { poll } from '../../../types/interrupts.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { characterCount, sequenceLength } from '../../../types/utf8.js';
import { checkPatternLength, MAX_MATCH_STEPS, matchTooCostly } from './match-limits.js';

const ANY_CHARACTER = -1;
const ANY_TEXT = -2;
/** It follows the last token, and equals no byte. */
const END = -3;

const SAME_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const LOWER_BYTE = SAME_BYTE.map((byte) => (byte >= 0x41 && byte <= 0x5a ? byte + 0x20 : byte));

export class LikePattern {
  private readonly tokens: Int16Array;
  private readonly fold: Uint8Array;

  constructor(pattern: string, ignoresCase: boolean) {
    checkPatternLength(pattern);
    this.fold = ignoresCase ? LOWER_BYTE : SAME_BYTE;
    const bytes = Buffer.from(pattern);
    const tokens = new Int16Array(bytes.length + 1);
    let length = 0;
    for (let at = 0; at < bytes.length; at++) {
      const character = String.fromCharCode(bytes[at]);
      if (character === '\\' && ++at === bytes.length) {
        throw new SqlError(SqlState.invalidEscapeSequence, 'LIKE pattern must not end with escape character');
      }
      tokens[length++] = character === '%' ? ANY_TEXT : character === '_' ? ANY_CHARACTER : this.fold[bytes[at]];
    }
    tokens[length] = END;
    this.tokens = tokens;
  }

  /**
   * On a mismatch only the latest `%` takes more text: what came before it has matched as early as it can,
   * and a later place for that could not help. So the work is at most the product of the two lengths.
   */
  matches(bytes: Uint8Array, start: number, end: number): boolean {
    const { tokens, fold } = this;
    let token = 0;
    let retryToken = -1;
    let retryAt = start;
    let undone = 0;
    for (let at = start; at < end; ) {
      const expected = tokens[token];
      if (expected === fold[bytes[at]]) {
        token++;
        at++;
      } else if (expected === ANY_CHARACTER) {
        token++;
        at += sequenceLength(bytes[at]);
      } else if (expected === ANY_TEXT) {
        if (tokens[++token] === END) return true;
        retryToken = token;
        retryAt = at;
      } else {
        if (retryToken < 0) return false;
        undone += at - retryAt;
        poll(at - retryAt);
        if (undone > MAX_MATCH_STEPS) throw matchTooCostly();
        const first = tokens[retryToken];
        retryAt += sequenceLength(bytes[retryAt]);
        if (first >= 0) while (retryAt < end && fold[bytes[retryAt]] !== first) retryAt++;
        token = retryToken;
        at = retryAt;
      }
    }
    while (tokens[token] === ANY_TEXT) token++;
    return tokens[token] === END;
  }
}

/** The same pattern with the backslash as its escape character. */
export function withBackslashEscape(pattern: string, escapeText: string): string {
  checkPatternLength(pattern);
  if (characterCount(escapeText) > 1) {
    const hint = 'Escape string must be empty or one character.';
    throw new SqlError(SqlState.invalidEscapeSequence, 'invalid escape string', { hint });
  }
  let isEscaped = false;
  return pattern.replace(/./gsu, (character) => {
    const wasEscaped = isEscaped;
    isEscaped = !wasEscaped && character === escapeText;
    return isEscaped ? '\\' : character === '\\' && !wasEscaped ? '\\\\' : character;
  });
}
