import { type FileHandle, open } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { ClientState, JaguarError } from '../jaguar-error.js';
import { openIfPipe } from '../open-if-pipe.js';
import type { QueryOptions } from '../options.js';

const HEADER_BYTES = 5;
const PAYLOAD_BYTES = 1 << 20;
const COPY_DATA = 0x64;

/** Whole CopyData messages. Each is valid until the next is asked for. */
export type CopyMessages = AsyncIterable<Buffer>;

/** Makes a message of the payload that follows the room left for a header. */
function frame(buffer: Buffer, payloadBytes: number): Buffer {
  buffer[0] = COPY_DATA;
  buffer.writeUInt32BE(payloadBytes + 4, 1);
  return buffer.subarray(0, HEADER_BYTES + payloadBytes);
}

export async function* messagesOf(input: NonNullable<QueryOptions['input']>): CopyMessages {
  // A string or buffer is iterable too, and nobody means it to be sent a character at a time.
  const pieces = typeof input === 'string' || input instanceof Uint8Array ? [input] : input;
  const buffer = Buffer.allocUnsafeSlow(HEADER_BYTES + PAYLOAD_BYTES);
  for await (const piece of pieces) {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
    for (let start = 0; start < bytes.length; start += PAYLOAD_BYTES) {
      const part = bytes.subarray(start, start + PAYLOAD_BYTES);
      buffer.set(part, HEADER_BYTES);
      yield frame(buffer, part.length);
    }
  }
}

function fileError(path: string, error: unknown): JaguarError {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') {
    return new JaguarError(ClientState.missingFile, `there is no file ${path}`, {
      hint: "The file is read on the client's machine, and a relative path starts at its working directory.",
    });
  }
  const reason = { EACCES: 'permission denied', EISDIR: 'it is a directory' }[code ?? ''] ?? message;
  return new JaguarError(ClientState.unreadableFile, `cannot read ${path}: ${reason}`);
}

/** The file that a `load file` statement names. */
export interface LoadFile {
  messages(onProgress: QueryOptions['onProgress']): CopyMessages;
  close(): void;
}

export async function openLoadFile(written: string): Promise<LoadFile> {
  const path = written.startsWith('~/') ? join(homedir(), written.slice(2)) : resolve(written);
  try {
    const pipe = openIfPipe(path);
    return pipe === undefined ? new PlainFile(path, await open(path, 'r')) : new Pipe(path, pipe);
  } catch (error) {
    throw fileError(path, error);
  }
}

class Pipe implements LoadFile {
  constructor(
    private readonly path: string,
    private readonly socket: Socket,
  ) {}

  async *messages(onProgress: QueryOptions['onProgress']): CopyMessages {
    let sentBytes = 0;
    for await (const message of messagesOf(this.#pieces())) {
      yield message;
      sentBytes += message.length - HEADER_BYTES;
      onProgress?.({ sentBytes, totalBytes: undefined });
    }
  }

  close(): void {
    this.socket.destroy();
  }

  async *#pieces(): AsyncGenerator<Buffer> {
    try {
      yield* this.socket;
    } catch (error) {
      throw fileError(this.path, error);
    }
  }
}

class PlainFile implements LoadFile {
  constructor(
    private readonly path: string,
    private readonly handle: FileHandle,
  ) {}

  /**
   * The kernel reads straight into the message that is sent, so no byte is copied here. Two buffers
   * take turns, so that the next read runs while the socket takes the last.
   */
  async *messages(onProgress: QueryOptions['onProgress']): CopyMessages {
    const stats = await this.handle.stat();
    const totalBytes = stats.isFile() ? stats.size : undefined;
    const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(HEADER_BYTES + PAYLOAD_BYTES));
    let reading = this.#read(buffers[0]);
    for (let turn = 0, sentBytes = 0; ; turn ^= 1) {
      const outcome = await reading;
      if (outcome instanceof JaguarError) throw outcome;
      if (outcome === 0) return;
      reading = this.#read(buffers[turn ^ 1]);
      yield frame(buffers[turn], outcome);
      sentBytes += outcome;
      onProgress?.({ sentBytes, totalBytes });
    }
  }

  /** Does not wait: a read ahead on a terminal may never return. */
  close(): void {
    this.handle.close().catch(() => undefined);
  }

  /** Never rejects, because a read ahead may be abandoned. */
  #read(buffer: Buffer): Promise<number | JaguarError> {
    return this.handle.read(buffer, HEADER_BYTES, PAYLOAD_BYTES, null).then(
      ({ bytesRead }) => bytesRead,
      (error) => fileError(this.path, error),
    );
  }
}
