import { isUtf8 } from 'node:buffer';
import { replaceMatches } from '../../types/replace-matches.js';
import { SqlError, SqlState } from '../../types/sql-error.js';

const NAMED: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Bytes are matched in runs, because only a whole run need be valid UTF-8. A long one is cut between characters. */
const ESCAPE =
  /''|((?:\\[0-7]{1,3}|\\x[\da-fA-F]{1,2}){1,4096}(?:\\2[0-7]{2}|\\x[89abAB][\da-fA-F]){0,3})|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.)/gs;

/** The value of an `E'…'` string, given what stands between its quotes. */
export function unescapeString(body: string, position: number): string {
  const value = replaceMatches(body, ESCAPE, (_, bytes?: string, codePoint?: string, other?: string) => {
    if (bytes !== undefined) return decodeBytes(bytes, position);
    if (codePoint !== undefined) return decodeCodePoint(Number.parseInt(codePoint.slice(1), 16), position);
    if (other === 'u' || other === 'U') {
      throw new SqlError(SqlState.invalidEscapeSequence, 'invalid Unicode escape', {
        position,
        hint: 'Unicode escapes must be \\uXXXX or \\UXXXXXXXX.',
      });
    }
    return other === undefined ? "'" : (NAMED[other] ?? other);
  });
  if (/\p{Surrogate}/u.test(value)) {
    throw new SqlError(SqlState.syntaxError, 'invalid Unicode surrogate pair', { position });
  }
  return value;
}

function decodeBytes(escapes: string, position: number): string {
  const digits = escapes.split('\\').slice(1);
  const bytes = Buffer.from(
    digits.map((d) => (d[0] === 'x' ? Number.parseInt(d.slice(1), 16) : Number.parseInt(d, 8))),
  );
  if (bytes.includes(0) || !isUtf8(bytes)) {
    throw new SqlError(SqlState.characterNotInRepertoire, 'invalid byte sequence for encoding "UTF8"', { position });
  }
  return bytes.toString();
}

function decodeCodePoint(codePoint: number, position: number): string {
  if (codePoint === 0 || codePoint > 0x10ffff) {
    throw new SqlError(SqlState.syntaxError, 'invalid Unicode escape value', { position });
  }
  return String.fromCodePoint(codePoint);
}
