import { invalidArgument, quoted } from './input-errors.js';
import { poll } from './interrupts.js';
import { replaceMatches } from './replace-matches.js';
import { SqlError, SqlState } from './sql-error.js';

const BACKSLASH = 0x5c;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Reads either of PostgreSQL's forms: `\x` and hexadecimal digits, or text with octal escapes. */
export function parseBytea(text: string): Buffer {
  return text.startsWith('\\x') ? decodeHex(text.slice(2)) : decodeEscapes(text);
}

export function decodeHex(text: string): Buffer {
  const stray = /[^\da-f \t\r\n]/iu.exec(text);
  if (stray !== null) throw invalidArgument(`invalid hexadecimal digit: ${quoted(stray[0])}`);
  const digits = replaceMatches(text, /([^ \t\r\n]*)[ \t\r\n]*/g, (_, run = '') => {
    if (run.length % 2 !== 0) throw invalidArgument('invalid hexadecimal data: odd number of digits');
    return run;
  });
  return Buffer.from(digits, 'hex');
}

export function decodeEscapes(text: string): Buffer {
  const bytes = Buffer.from(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    poll();
    if (bytes[at] !== BACKSLASH) {
      bytes[length++] = bytes[at];
    } else if (bytes[at + 1] === BACKSLASH) {
      bytes[length++] = bytes[at++];
    } else {
      const octal = bytes.toString('latin1', at + 1, at + 4);
      if (!/^[0-3][0-7]{2}$/.test(octal)) {
        throw new SqlError(SqlState.invalidTextRepresentation, 'invalid input syntax for type bytea');
      }
      bytes[length++] = Number.parseInt(octal, 8);
      at += 3;
    }
  }
  return bytes.subarray(0, length);
}
