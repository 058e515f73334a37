import { Recycler } from '../recycler.js';
import { wholeLinesLength } from '../scan/characters.js';
import { SCAN_PADDING_BYTES } from '../scan/row-scanner.js';
import type { ByteStream } from './peek.js';

/** Large enough to make few runs, and small enough that its rows are sorted in the processor's cache. */
export const CHUNK_BYTES = 4 * 2 ** 20;

export const MAX_ROW_TEXT_BYTES = 64 * 2 ** 20;

/** A part of the input in memory of its own, with room for a scanner after it. It moves between threads. */
export interface Chunk {
  readonly buffer: ArrayBuffer;
  readonly length: number;
  readonly isLast: boolean;
}

const allocate = (length: number): ArrayBuffer => Buffer.allocUnsafeSlow(length + SCAN_PADDING_BYTES).buffer;
const buffers = new Recycler(() => allocate(CHUNK_BYTES), 4);

export function bytesOf({ buffer, length }: Chunk): Buffer {
  return Buffer.from(buffer, 0, length);
}

/** A chunk that holds a copy of some pieces. */
export function chunkOf(pieces: readonly Uint8Array[], isLast: boolean): Chunk {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const chunk = { buffer: allocate(length), length, isLast };
  const bytes = bytesOf(chunk);
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return chunk;
}

export function recycle({ buffer }: Chunk): void {
  if (buffer.byteLength === CHUNK_BYTES + SCAN_PADDING_BYTES) buffers.giveBack(buffer);
}

/**
 * Gathers a stream into chunks of whole lines. The end of a line is the end of a row unless it is in quotes,
 * which only a parse from the start could tell: the reader of the chunks mends such a cut. After a line
 * longer than MAX_ROW_TEXT_BYTES, it gives `too long` and stops.
 */
export async function* cutIntoChunks(stream: ByteStream, chunkBytes: number): AsyncGenerator<Chunk | 'too long'> {
  const fresh = (size: number): Uint8Array<ArrayBuffer> =>
    new Uint8Array(size === CHUNK_BYTES ? buffers.take() : allocate(size), 0, size);
  let bytes = fresh(chunkBytes);
  let length = 0;
  for await (const piece of stream) {
    for (let at = 0; at < piece.length; ) {
      if (length === bytes.length) {
        const full = { buffer: bytes.buffer, length: wholeLinesLength(bytes), isLast: false };
        const rest = bytes.subarray(full.length);
        if (rest.length >= MAX_ROW_TEXT_BYTES) return yield 'too long';
        bytes = fresh(Math.min(Math.max(chunkBytes, 2 * rest.length), MAX_ROW_TEXT_BYTES));
        bytes.set(rest);
        length = rest.length;
        if (full.length > 0) yield full;
      }
      const count = Math.min(piece.length - at, bytes.length - length);
      bytes.set(count === piece.length ? piece : piece.subarray(at, at + count), length);
      at += count;
      length += count;
    }
  }
  yield { buffer: bytes.buffer, length, isLast: true };
}
