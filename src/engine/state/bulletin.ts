import type { ScanLimits } from '../engine.js';

const VERSION_NUMBER = 2;
const BUFFER_BLOCKS = 3;
const BUFFER_KILOBYTES = 4;

/** The few numbers that the host shows to every thread, in shared memory. */
export class Bulletin {
  private readonly words: Int32Array;
  private readonly wide: BigInt64Array;

  constructor(readonly buffer = new SharedArrayBuffer(24)) {
    this.words = new Int32Array(buffer);
    this.wide = new BigInt64Array(buffer);
  }

  /** The last entry applied. It is raised after `versionNumber`. */
  get position(): number {
    return Number(Atomics.load(this.wide, 0));
  }

  set position(position: number) {
    Atomics.store(this.wide, 0, BigInt(position));
  }

  /** It is raised after the version has been sent to every thread. */
  get versionNumber(): number {
    return Atomics.load(this.words, VERSION_NUMBER);
  }

  set versionNumber(number: number) {
    Atomics.store(this.words, VERSION_NUMBER, number);
  }

  get scanLimits(): ScanLimits {
    return { bufferBlocks: this.words[BUFFER_BLOCKS], bufferBytes: 1024 * this.words[BUFFER_KILOBYTES] };
  }

  set scanLimits({ bufferBlocks, bufferBytes }: ScanLimits) {
    this.words[BUFFER_BLOCKS] = Math.max(1, bufferBlocks);
    // Offsets into a scan's buffer are 32-bit.
    this.words[BUFFER_KILOBYTES] = Math.min(bufferBytes, 2 ** 29) / 1024;
  }
}
