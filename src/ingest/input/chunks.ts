import { wholeLinesLength } from '../scan/characters.js';
import type { ChunkMemory } from './chunk-memory.js';
import type { ByteStream } from './peek.js';

/** Large enough to make few runs, and small enough that its rows are sorted in the processor's cache. */
export const CHUNK_BYTES = 4 * 2 ** 20;

export const MAX_ROW_TEXT_BYTES = 32 * 2 ** 20;

/**
 * A part of the input in memory of its own. That is shared with the pool and not moved to it, because V8 slows
 * every typed array of a thread for good once a buffer has been moved out of it.
 */
export interface Chunk {
  readonly buffer: SharedArrayBuffer;
  readonly length: number;
  readonly isLast: boolean;
}

/** Shared between the streams being cut on this thread, so that many loads at once take smaller chunks. */
const THREAD_BUDGET_BYTES = 4 * CHUNK_BYTES;
const MIN_SHARE_BYTES = 256 * 2 ** 10;
let streamCount = 0;

export function bytesOf({ buffer, length }: Chunk): Buffer {
  return Buffer.from(buffer, 0, length);
}

/** To or from shared memory, `set` and `copy` go a byte at a time. `fill` is a plain memcpy. */
export function copyInto(target: Buffer, at: number, source: Uint8Array): void {
  if (source.length > 0) target.fill(source, at, at + source.length);
}

/** A chunk that holds a copy of some pieces. */
export function chunkOf(memory: ChunkMemory, pieces: readonly Uint8Array[], isLast: boolean): Chunk {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const bytes = memory.take(length);
  let at = 0;
  for (const piece of pieces) {
    copyInto(bytes, at, piece);
    at += piece.length;
  }
  return { buffer: bytes.buffer, length, isLast };
}

/**
 * Gathers a stream into chunks of whole lines. The end of a line is the end of a row unless it is in quotes,
 * which only a parse from the start could tell: the reader of the chunks mends such a cut. After a line
 * longer than MAX_ROW_TEXT_BYTES, it gives `too long` and stops.
 */
export async function* cutIntoChunks(
  memory: ChunkMemory,
  stream: ByteStream,
  chunkBytes: number,
): AsyncGenerator<Chunk | 'too long'> {
  streamCount++;
  try {
    yield* cut(memory, stream, () =>
      Math.min(chunkBytes, Math.max(Math.floor(THREAD_BUDGET_BYTES / streamCount), MIN_SHARE_BYTES)),
    );
  } finally {
    streamCount--;
  }
}

async function* cut(
  memory: ChunkMemory,
  stream: ByteStream,
  chunkBytes: () => number,
): AsyncGenerator<Chunk | 'too long'> {
  let bytes = memory.take(chunkBytes());
  let length = 0;
  for await (const piece of stream) {
    for (let at = 0; at < piece.length; ) {
      if (length === bytes.length) {
        const full = { buffer: bytes.buffer, length: wholeLinesLength(bytes), isLast: false };
        const rest = bytes.subarray(full.length);
        if (rest.length >= MAX_ROW_TEXT_BYTES) return yield 'too long';
        bytes = memory.take(Math.min(Math.max(chunkBytes(), 2 * rest.length), MAX_ROW_TEXT_BYTES));
        copyInto(bytes, 0, rest);
        length = rest.length;
        if (full.length > 0) yield full;
        else memory.giveBack(full.buffer);
      }
      const count = Math.min(piece.length - at, bytes.length - length);
      copyInto(bytes, length, count === piece.length ? piece : piece.subarray(at, at + count));
      at += count;
      length += count;
    }
  }
  yield { buffer: bytes.buffer, length, isLast: true };
}
