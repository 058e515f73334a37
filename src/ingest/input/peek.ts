export type ByteStream = AsyncIterable<Uint8Array>;

export interface Peeked {
  /** The first bytes: as many as were asked for, unless that is more than there are. */
  readonly head: Buffer;
  readonly isWhole: boolean;
  /** The stream from an offset in `head` on. It can be read once. */
  from(offset: number): ByteStream;
}

/** Looks at the start of a stream. What it sees does not depend on how the stream is cut into pieces. */
export async function peek(stream: ByteStream, sizeBytes: number): Promise<Peeked> {
  const iterator = stream[Symbol.asyncIterator]();
  const pieces: Uint8Array[] = [];
  let length = 0;
  let isWhole = false;
  while (!isWhole && length <= sizeBytes) {
    const { done, value } = await iterator.next();
    isWhole = done === true;
    if (isWhole || value.length === 0) continue;
    pieces.push(Buffer.from(value));
    length += value.length;
  }
  const start = pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces);
  return { head: start.subarray(0, sizeBytes), isWhole, from: (offset) => resume(start.subarray(offset), iterator) };
}

/** Not a generator, which would add two promises to each piece: some clients send a piece for every row. */
function resume(first: Uint8Array, rest: AsyncIterator<Uint8Array>): ByteStream {
  let isStarted = false;
  const next = (): Promise<IteratorResult<Uint8Array>> => {
    if (isStarted) return rest.next();
    isStarted = true;
    return Promise.resolve({ value: first });
  };
  return { [Symbol.asyncIterator]: () => ({ next }) };
}

/** Runs work on a stream, and closes the stream however much of it was read. */
export async function consuming<T>(stream: ByteStream, work: (stream: ByteStream) => Promise<T>): Promise<T> {
  const iterator = stream[Symbol.asyncIterator]();
  try {
    return await work({ [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) });
  } finally {
    await iterator.return?.();
  }
}
