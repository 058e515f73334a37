import { type Memory, memoryOf } from '../../types/bytes.js';
import { decodeUtf8 } from '../../types/utf8.js';
import { protocolViolation } from './frontend.js';

/** Up to this many bytes, a loop finds a string's end sooner than a native call does. */
const SHORT_STRING_BYTES = 128;
const NOTHING = memoryOf(Buffer.alloc(0));

/** Reads the fields of one message's body where they lie, and never beyond it. */
export class MessageReader {
  bytes = NOTHING.bytes;
  private view = NOTHING.view;
  private at = 0;
  private end = 0;

  open(memory: Memory, start: number, end: number): this {
    this.bytes = memory.bytes;
    this.view = memory.view;
    this.at = start;
    this.end = end;
    return this;
  }

  get remaining(): number {
    return this.end - this.at;
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.view.getUint16(this.skip(2));
  }

  int32(): number {
    return this.view.getInt32(this.skip(4));
  }

  /** A string that ends with a zero byte. */
  string(): string {
    const { bytes, at: start } = this;
    const shortEnd = Math.min(this.end, start + SHORT_STRING_BYTES);
    let zero = start;
    while (zero < shortEnd && bytes[zero] !== 0) zero++;
    if (zero === shortEnd) zero = bytes.indexOf(0, zero);
    if (zero < 0 || zero >= this.end) throw protocolViolation('invalid message format: a string has no end');
    this.at = zero + 1;
    return zero === start ? '' : decodeUtf8(bytes, start, zero);
  }

  /** Passes over `count` bytes, and returns the offset of the first in `bytes`. */
  skip(count: number): number {
    const start = this.at;
    if (count < 0 || count > this.end - start) throw protocolViolation('invalid message format: it ends too soon');
    this.at = start + count;
    return start;
  }

  /** Checks that nothing follows the last field, and lets go of the memory, which may be large. */
  finish(): void {
    if (this.at !== this.end) throw protocolViolation('invalid message format: there is more after its last field');
    this.open(NOTHING, 0, 0);
  }
}
