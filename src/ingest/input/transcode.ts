import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { END_OF_FILE_MARK, findLineBreak, isLineBreak, SPACE, TAB } from '../scan/characters.js';
import { type ByteStream, peek } from './peek.js';

export const UTF_8 = 'UTF-8';

const BYTE_ORDER_MARKS = [
  { hex: 'efbbbf', encoding: UTF_8 },
  { hex: 'fffe0000', encoding: 'UTF-32LE' },
  { hex: '0000feff', encoding: 'UTF-32BE' },
  { hex: 'fffe', encoding: 'UTF-16LE' },
  { hex: 'feff', encoding: 'UTF-16BE' },
];

/** PostgreSQL's names that iconv lacks, and the ones that this file treats itself. */
const ALIASES = new Map([
  ['utf8', UTF_8],
  ['unicode', UTF_8],
  ['utf8bom', UTF_8],
  ['utf8sig', UTF_8],
  ['sqlascii', UTF_8],
  ['utf16', 'UTF-16'],
  ['ucs2', 'UTF-16'],
  ['utf16le', 'UTF-16LE'],
  ['utf16be', 'UTF-16BE'],
  ['ansi', 'Windows-1252'],
  ['uhc', 'cp949'],
  ['koi8', 'koi8-r'],
]);

/** iconv knows these too, but they are not encodings of text. */
const NOT_TEXT = ['base64', 'hex', 'binary'];

/** Stands for what could not be decoded. No UTF-8 has it, so the row is refused with its line and column. */
const UNDECODABLE = Buffer.of(0xff);
const PIECE_BYTES = 256 * 2 ** 10;
/** Enough for the first line of most files. */
const EXAMINED_BYTES = 2048;

/** The name by which `toUtf8` knows an encoding. Throws for one that it does not know. */
export async function resolveEncoding(name: string): Promise<string> {
  const bare = bareName(name);
  const alias = ALIASES.get(bare);
  if (alias !== undefined) return alias;
  const iconv = await loadIconv();
  // iconv drops a colon and four digits from the end of a name, so the two forms can differ.
  if (!NOT_TEXT.includes(bare) && [bare, name].every((form) => iconv.encodingExists(form))) return name;
  throw new SqlError(SqlState.invalidParameterValue, `there is no encoding "${name}"`, {
    hint: "Some that there are: 'utf-8', 'utf-16', 'windows-1252', 'windows-1251', 'latin2', 'gbk', 'shift_jis'.",
  });
}

function bareName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

interface DecodedFile {
  /** UTF-8 with no byte-order mark, unless `encoding` is undefined. */
  readonly content: ByteStream;
  /** Undefined if nothing tells. The bytes are then passed on as they are. */
  readonly encoding: string | undefined;
  readonly hasMark: boolean;
}

/** Decodes a file as its first bytes say, or as the user does. */
export async function decodeFile(file: ByteStream, stated: string | undefined): Promise<DecodedFile> {
  const start = await peek(file, EXAMINED_BYTES);
  const hex = start.head.toString('hex');
  const mark = BYTE_ORDER_MARKS.find((candidate) => hex.startsWith(candidate.hex));
  const evident = mark?.encoding ?? unmarkedUtf16(start.head);
  const isOpen = stated === undefined || bareName(evident ?? '').startsWith(bareName(stated));
  if (mark !== undefined && !isOpen) {
    const message = `the file starts with the byte-order mark of ${mark.encoding}, but the statement says ${stated}`;
    throw new SqlError(SqlState.characterNotInRepertoire, message, { hint: 'Leave out the option "encoding".' });
  }
  const encoding = isOpen ? evident : stated;
  const content = start.from((mark?.hex.length ?? 0) / 2);
  return { content: toUtf8(content, encoding ?? UTF_8), encoding, hasMark: mark !== undefined };
}

/** A header is mostly ASCII, which in UTF-16 has a zero in every other byte. Other text has none at all. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const start = head.subarray(0, 64);
  const zerosAt = (parity: number): number => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > start.length / 4 && zerosAt(0) < start.length / 8) return 'UTF-16LE';
  if (zerosAt(0) > start.length / 4 && zerosAt(1) < start.length / 8) return 'UTF-16BE';
  // In another script, only the separators and line breaks have zeros, but halves of letters pass for control codes.
  // Without those, or below a first line of UTF-8, a zero is a stray one.
  const isInFirstLine = head.subarray(0, findLineBreak(head, 0, head.length) + 2).includes(0);
  if (!head.some(isControlCode) || (!isInFirstLine && isUtf8(head))) return undefined;
  for (let at = 0; at + 1 < head.length; at += 2) {
    if (isLineBreak(head[at]) && head[at + 1] === 0) return 'UTF-16LE';
    if (head[at] === 0 && isLineBreak(head[at + 1])) return 'UTF-16BE';
  }
  return undefined;
}

function isControlCode(byte: number): boolean {
  return byte > 0 && byte < SPACE && byte !== TAB && byte !== END_OF_FILE_MARK && !isLineBreak(byte);
}

export function toUtf8(content: ByteStream, encoding: string): ByteStream {
  return encoding === UTF_8 ? content : transcode(content, encoding);
}

async function* transcode(content: ByteStream, encoding: string): ByteStream {
  const isUtf16 = encoding.startsWith('UTF-16');
  const decoder = isUtf16 ? utf16Decoder(encoding === 'UTF-16BE') : (await loadIconv()).getDecoder(encoding as 'utf8');
  // iconv puts U+FFFD for what it cannot decode. In UTF-16 that is a character, and a lone surrogate is the fault.
  const fault = isUtf16 ? /\p{Surrogate}/u : /\ufffd/;
  for await (const piece of content) {
    for (let at = 0; at < piece.length; at += PIECE_BYTES) {
      yield* encodeMarking(decoder.write(Buffer.from(piece.subarray(at, at + PIECE_BYTES))), fault);
    }
  }
  yield* encodeMarking(decoder.end() ?? '', fault);
}

function* encodeMarking(text: string, fault: RegExp): Generator<Uint8Array> {
  const parts = fault.test(text) ? text.split(fault) : [text];
  for (const [i, part] of parts.entries()) {
    if (i > 0) yield UNDECODABLE;
    yield Buffer.from(part);
  }
}

/** Unlike the library's decoders, this one does not drop half a character at the end of a file. */
function utf16Decoder(isBigEndian: boolean): { write(piece: Buffer): string; end(): string } {
  const decoder = new StringDecoder('utf16le');
  let odd: Buffer = Buffer.alloc(0);
  return {
    write(piece): string {
      const bytes = odd.length === 0 ? piece : Buffer.concat([odd, piece]);
      const whole = bytes.subarray(0, bytes.length & ~1);
      odd = bytes.subarray(whole.length);
      return decoder.write(isBigEndian ? whole.swap16() : whole);
    },
    end: (): string => decoder.end() + (odd.length > 0 ? '\ud800' : ''),
  };
}

/** Loaded on demand: most servers never need it. */
export async function loadIconv(): Promise<typeof import('iconv-lite')> {
  return (await import('iconv-lite')).default;
}
