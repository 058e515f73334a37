const HEADER_BYTES = 5;
const DATA_ROW = 0x44;
const COPY_DATA = 0x64;
const NOTHING: Buffer = Buffer.alloc(0);

/**
 * Stands between the socket and pg's parser. A cancel's answer can lie behind ten megabytes of rows in the two
 * kernels' buffers, and passing over them by their lengths is many times faster than parsing them.
 */
export class RowSkipper {
  /** The start of a header that the last chunk cut short. */
  #held = NOTHING;
  /** How much of the current message is yet to come. */
  #bytesLeft = 0;
  #isSkipping = false;

  /** `skipsRow` is asked as each row starts. */
  constructor(
    private readonly parse: (bytes: Buffer) => void,
    private readonly skipsRow: () => boolean,
  ) {}

  /** The first chunk must start a message. */
  push(chunk: Buffer): void {
    const bytes = this.#held.length === 0 ? chunk : Buffer.concat([this.#held, chunk]);
    const kept: Buffer[] = [];
    let at = this.#bytesLeft;
    let keptFrom = this.#isSkipping ? at : 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const end = at + 1 + bytes.readUInt32BE(at + 1);
      this.#isSkipping = (bytes[at] === DATA_ROW || bytes[at] === COPY_DATA) && this.skipsRow();
      if (this.#isSkipping) {
        if (keptFrom < at) kept.push(bytes.subarray(keptFrom, at));
        keptFrom = end;
      }
      at = end;
    }
    if (keptFrom < Math.min(at, bytes.length)) kept.push(bytes.subarray(keptFrom, at));
    this.#bytesLeft = Math.max(at - bytes.length, 0);
    this.#held = at < bytes.length ? bytes.subarray(at) : NOTHING;
    for (const part of kept) this.parse(part);
  }
}
