import { createHash, randomUUID } from 'node:crypto';
import { asBuffer, decodeEscapes, decodeHex } from '../../../types/bytea.js';
import { invalidArgument, quoted } from '../../../types/input-errors.js';
import { replaceMatches } from '../../../types/replace-matches.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { decodeUtf8 } from '../../../types/utf8.js';
import { findBytes } from '../patterns/find-part.js';
import { define, type FunctionDefinition } from './definition.js';
import { checkLength } from './size-limits.js';
import { sliceBounds } from './strings.js';

function encode(bytes: Uint8Array, format: string): string {
  checkLength(bytes.length * 2);
  const buffer = asBuffer(bytes);
  switch (format.toLowerCase()) {
    case 'hex':
      return buffer.toString('hex');
    case 'base64':
      return replaceMatches(buffer.toString('base64'), /.{75}[^=]/g, (line) => `${line}\n`);
    case 'escape':
      return replaceMatches(buffer.toString('latin1'), /[\0\\\x80-\xff]/g, (byte) => {
        return byte === '\\' ? '\\\\' : `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
      });
    default:
      throw unknownFormat(format);
  }
}

function decode(text: string, format: string): Uint8Array {
  switch (format.toLowerCase()) {
    case 'hex':
      return decodeHex(text);
    case 'base64': {
      const digits = replaceMatches(text, /[ \t\r\n]+/g, () => '');
      if (digits.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(digits)) throw invalidArgument('invalid base64');
      return Buffer.from(digits, 'base64');
    }
    case 'escape':
      return decodeEscapes(text);
    default:
      throw unknownFormat(format);
  }
}

function unknownFormat(format: string): SqlError {
  return invalidArgument(`unrecognized encoding: ${quoted(format)}`);
}

function requireUtf8(encoding: string): void {
  if (!/^(utf-?8|unicode)$/i.test(encoding)) throw notSupported(`conversion to or from ${quoted(encoding)}`);
}

function slice(bytes: Uint8Array, from: number, count = Infinity): Uint8Array {
  const [skip, take] = sliceBounds(from, count);
  return bytes.subarray(skip, skip + take);
}

export const BINARY_FUNCTIONS: readonly FunctionDefinition[] = [
  define('||', ['bytea', 'bytea'], 'bytea', (a, b) => {
    checkLength(a.length + b.length);
    return Buffer.concat([a, b]);
  }),
  define('length octet_length', ['bytea'], 'integer', (bytes) => bytes.length),
  define('bit_length', ['bytea'], 'integer', (bytes) => bytes.length * 8),
  define('substring substr', ['bytea', 'integer'], 'bytea', (bytes, from) => slice(bytes, from)),
  define('substring substr', ['bytea', 'integer', 'integer'], 'bytea', slice),
  define('position strpos', ['bytea', 'bytea'], 'integer', (bytes, part) => findBytes(bytes, part) + 1),
  define('get_byte', ['bytea', 'integer'], 'integer', (bytes, index) => {
    if (index >= 0 && index < bytes.length) return bytes[index];
    throw new SqlError(SqlState.arraySubscriptError, `index ${index} out of valid range, 0..${bytes.length - 1}`);
  }),
  define('encode', ['bytea', 'text'], 'text', encode),
  define('decode', ['text', 'text'], 'bytea', decode),
  define('convert_to', ['text', 'name'], 'bytea', (text, encoding) => {
    requireUtf8(encoding);
    return Buffer.from(text);
  }),
  define('convert_from', ['bytea', 'name'], 'text', (bytes, encoding) => {
    requireUtf8(encoding);
    return decodeUtf8(asBuffer(bytes), 0, bytes.length);
  }),
  ...(['text', 'bytea'] as const).map((kind) =>
    define('md5', [kind], 'text', (data) => createHash('md5').update(data).digest('hex')),
  ),
  ...['sha224', 'sha256', 'sha384', 'sha512'].map((name) =>
    define(name, ['bytea'], 'bytea', (bytes) => createHash(name).update(bytes).digest()),
  ),
  define('gen_random_uuid', [], 'text', () => randomUUID(), { isVolatile: true }),
];
