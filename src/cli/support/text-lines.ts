import { isUtf8 } from 'node:buffer';
import { CommandError } from './command.js';

const LINE = /[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const MAX_LINE_MEGABYTES = 256;

/** Each line keeps its own ending, which is data when it falls inside a string. */
export function linesOf(text: string): string[] {
  return text.match(LINE) ?? [];
}

function utf16EncodingOf(start: Buffer): string | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  return start[0] === 0xfe && start[1] === 0xff ? 'utf-16be' : undefined;
}

/** Converts a stream that begins with a UTF-16 byte-order mark, and passes any other through. */
async function* asUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  let decode: ((bytes?: Buffer) => Buffer) | undefined;
  for await (let chunk of chunks) {
    if (start !== undefined) {
      start = Buffer.concat([start, chunk]);
      // A lone line feed from a terminal is a whole answer, and must not wait for a second byte.
      if (start.length < 2 && (start[0] ?? 0xff) >= 0xfe) continue;
      const encoding = utf16EncodingOf(start);
      const decoder = encoding && new TextDecoder(encoding, { fatal: true });
      if (decoder) decode = (bytes) => Buffer.from(decoder.decode(bytes, { stream: bytes !== undefined }));
      [chunk, start] = [start, undefined];
    }
    yield decode?.(chunk) ?? chunk;
  }
  yield start ?? decode?.() ?? Buffer.alloc(0);
}

/** Regroups a stream so that no piece ends inside a line. */
async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for await (const chunk of chunks) {
    // A carriage return at the very end may be the first half of a CRLF.
    const end = Math.max(chunk.lastIndexOf(LINE_FEED), chunk.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN)) + 1;
    if (end > 0) {
      yield Buffer.concat([...held, chunk.subarray(0, end)]);
      [held, heldBytes] = [[], 0];
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > MAX_LINE_MEGABYTES << 20) throw new Error(`a line is longer than ${MAX_LINE_MEGABYTES} MB`);
  }
  yield Buffer.concat(held);
}

/**
 * The lines of a text in UTF-8 or UTF-16. Other bytes end it at their line, since a guess could store wrong text.
 * Errors call it `subject`, such as "the script".
 */
export async function* readLines(chunks: AsyncIterable<Buffer>, subject: string): AsyncGenerator<string> {
  let number = 0;
  try {
    for await (const piece of wholeLines(asUtf8(chunks))) {
      for (const latin1 of linesOf(piece.toString('latin1'))) {
        const bytes = Buffer.from(latin1, 'latin1');
        number++;
        if (!isUtf8(bytes) || bytes.includes(0)) {
          throw new CommandError(`line ${number} of ${subject} is not UTF-8 text`, 'Save it as UTF-8.');
        }
        yield number === 1 ? bytes.toString().replace(/^\ufeff/, '') : bytes.toString();
      }
    }
  } catch (error) {
    if (error instanceof CommandError) throw error;
    throw new CommandError(`cannot read ${subject}: ${(error as Error).message}`);
  }
}

/** The first line without its ending, or undefined if there is none. It closes the stream. */
export async function readFirstLine(chunks: AsyncIterable<Buffer>, subject: string): Promise<string | undefined> {
  for await (const line of readLines(chunks, subject)) return line.replace(/[\r\n]+$/, '');
  return undefined;
}
