import { invalidArgument, quoted } from './input-errors.js';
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
  const runs = text.split(/[ \t\r\n]+/);
  if (runs.some((run) => run.length % 2 !== 0)) throw invalidArgument('invalid hexadecimal data: odd number of digits');
  return Buffer.from(runs.join(''), 'hex');
}

export function decodeEscapes(text: string): Buffer {
  const bytes = Buffer.from(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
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
